//! What every command on an app starts from.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};

use crate::app::{Files, data_folder, host_folder};
use crate::sandbox::Sandbox;
use crate::schema::{Config, Env, Report};
use crate::store::{Access, Database, Location};

#[derive(clap::Args)]
pub struct AppArg {
    /// The app's folder
    #[arg(default_value = ".")]
    pub app: PathBuf,
}

#[derive(clap::Args, Default)]
pub struct DatabaseArgs {
    /// postgres://… or sqlite:FILE. Else DATABASE_URL, else .tenter/data.db in the app
    #[arg(long, value_name = "URL")]
    pub database_url: Option<String>,
    /// The size of the pool. 10 on PostgreSQL; on SQLite, 4 readers besides the writer
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1000))]
    database_connections: Option<u32>,
}

pub struct Project {
    pub files: Files,
    pub env: Env,
}

pub fn is_app(folder: &Path) -> bool {
    folder.join("resources").is_dir()
}

impl Project {
    pub fn open(root: &Path) -> Result<Self> {
        ensure!(root.is_dir(), "there is no folder {}", root.display());
        Ok(Self::at(root))
    }

    /// As [`Self::open`], for a command that has no use for a folder with no app in it.
    pub fn open_app(root: &Path) -> Result<Self> {
        let project = Self::open(root)?;
        ensure!(
            is_app(root),
            "{0} is not an app: it has no resources folder. Run `tenter init {0}` to write one, \
             or add a resource file such as resources/notes.yaml",
            root.display()
        );
        Ok(project)
    }

    /// The folder need not be there yet.
    pub fn at(root: &Path) -> Self {
        let files = Files::new(root);
        // Loading the app reads the file again, and reports its faults with all the others.
        Self { env: files.env(&Report::default()), files }
    }

    /// `tenter.yaml` as far as it can be read, for a command that a fault or an unset variable should not stop.
    pub fn lenient_config(&self) -> Config {
        self.files.config(&self.env, &Report::default())
    }

    pub fn data_folder(&self) -> Result<PathBuf> {
        data_folder(&self.files.root)
            .with_context(|| format!("cannot make {}", self.files.root.join(".tenter").display()))
    }

    pub fn sandbox(&self) -> Result<Arc<Sandbox>> {
        let given = self.env.get("TENTER_CACHE_DIR").map(PathBuf::from);
        Ok(Sandbox::new(given.unwrap_or_else(|| self.default_cache()))?)
    }

    fn default_cache(&self) -> PathBuf {
        let root = &self.files.root;
        // An app in a folder that cannot be written still loads; the cache then says what it lacks.
        let made = if is_app(root) { host_folder(root).ok() } else { None };
        made.unwrap_or(root.join(".tenter")).join("cache")
    }

    pub fn location(&self, args: &DatabaseArgs) -> Result<Location> {
        match args.database_url.clone().or_else(|| self.env.get("DATABASE_URL")) {
            Some(url) => Ok(Location::parse(&url)?),
            None => Ok(Location::File(self.default_file(), Access::ReadWrite)),
        }
    }

    fn default_file(&self) -> PathBuf {
        self.files.root.join(".tenter/data.db")
    }

    pub async fn database(&self, args: &DatabaseArgs) -> Result<Database> {
        let location = self.location(args)?;
        if matches!(&location, Location::File(file, _) if *file == self.default_file()) {
            self.data_folder()?;
        }
        Ok(Database::open(&location, args.database_connections).await?)
    }
}

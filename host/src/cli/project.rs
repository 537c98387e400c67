//! What every command on an app starts from.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};

use crate::app::{Files, data_folder, host_folder};
use crate::sandbox::Sandbox;
use crate::schema::{Env, Report};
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

impl Project {
    pub fn open(root: &std::path::Path) -> Result<Self> {
        ensure!(root.is_dir(), "there is no folder {}", root.display());
        Ok(Self::at(root))
    }

    /// The folder need not be there yet.
    pub fn at(root: &std::path::Path) -> Self {
        let files = Files::new(root);
        // Loading the app reads the file again, and reports its faults with all the others.
        Self { env: files.env(&Report::default()), files }
    }

    pub fn data_folder(&self) -> Result<PathBuf> {
        data_folder(&self.files.root)
            .with_context(|| format!("cannot make {}", self.files.root.join(".tenter").display()))
    }

    pub fn sandbox(&self) -> Result<Arc<Sandbox>> {
        // An app in a folder that cannot be written still loads; the cache then says what it lacks.
        let root = &self.files.root;
        let own = || {
            root.join("resources")
                .is_dir()
                .then(|| host_folder(root).ok())
                .flatten()
                .unwrap_or(root.join(".tenter"))
                .join("cache")
        };
        Ok(Sandbox::new(self.env.get("TENTER_CACHE_DIR").map_or_else(own, PathBuf::from))?)
    }

    pub fn location(&self, args: &DatabaseArgs) -> Result<Location> {
        let url = args.database_url.clone().or_else(|| self.env.get("DATABASE_URL"));
        Ok(url.map_or_else(
            || Ok(Location::File(self.default_file(), Access::ReadWrite)),
            |url| Location::parse(&url),
        )?)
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

//! What every command on an app starts from.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};

use crate::app::{Files, data_folder};
use crate::sandbox::Sandbox;
use crate::schema::{Env, Report};
use crate::store::Database;

#[derive(clap::Args)]
pub struct AppArg {
    /// The app's folder
    #[arg(default_value = ".")]
    pub app: PathBuf,
}

pub struct Project {
    pub files: Files,
    pub env: Env,
}

impl Project {
    pub fn open(root: &std::path::Path) -> Result<Self> {
        ensure!(root.is_dir(), "there is no folder {}", root.display());
        let files = Files::new(root);
        // Loading the app reads the file again, and reports its faults with all the others.
        Ok(Self { env: files.env(&Report::default()), files })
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
                .then(|| self.data_folder().ok())
                .flatten()
                .unwrap_or(root.join(".tenter"))
                .join("cache")
        };
        Ok(Sandbox::new(self.env.get("TENTER_CACHE_DIR").map_or_else(own, PathBuf::from))?)
    }

    pub async fn database(&self) -> Result<Database> {
        ensure!(self.env.get("DATABASE_URL").is_none(), "DATABASE_URL is not supported yet");
        Ok(Database::open(&self.data_folder()?.join("data.db")).await?)
    }
}

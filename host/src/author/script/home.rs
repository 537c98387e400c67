//! The folder in which a machine keeps its interpreters, for all apps.

use std::env;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

pub struct Home(PathBuf);

/// A variable that is set to something.
pub fn variable(name: &str) -> Option<PathBuf> {
    env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

/// The end of a variable's name that stands for a package or an interpreter.
pub fn variable_suffix(name: &str) -> String {
    name.to_uppercase().replace(['-', '.'], "_")
}

impl Home {
    pub fn open() -> Result<Self> {
        let caches =
            || variable("XDG_CACHE_HOME").or_else(|| Some(env::home_dir()?.join(".cache")));
        let folder = variable("TENTER_INTERPRETERS_DIR")
            .or_else(|| Some(caches()?.join("tenter/interpreters")))
            .context(
                "there is no home folder to keep interpreters in; set TENTER_INTERPRETERS_DIR",
            )?;
        Ok(Self(std::path::absolute(folder)?))
    }

    pub fn path(&self, part: &str) -> PathBuf {
        self.0.join(part)
    }

    /// Gives the folder `name`, which `fill` fills unless that has been done. It appears whole or not at
    /// all, and of two processes that want it, the second waits for the first.
    pub async fn folder(
        &self,
        name: &str,
        fill: impl AsyncFnOnce(&Path) -> Result<()>,
    ) -> Result<PathBuf> {
        let folder = self.path(name);
        if folder.is_dir() {
            return Ok(folder);
        }

        let _lock = self.lock(name).await.with_context(|| {
            format!("cannot write in {}; set TENTER_INTERPRETERS_DIR to a folder", self.0.display())
        })?;
        if !folder.is_dir() {
            let partial = self.path(&format!("{name}.partial"));
            // A process that was killed may have left one.
            fs::remove_dir_all(&partial).ok();
            fs::create_dir(&partial)?;
            fill(&partial).await.inspect_err(|_| drop(fs::remove_dir_all(&partial)))?;
            fs::rename(&partial, &folder)?;
        }
        Ok(folder)
    }

    async fn lock(&self, name: &str) -> Result<File> {
        let path = self.path(&format!("{name}.lock"));
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        let file = File::create(path)?;
        if file.try_lock().is_ok() {
            return Ok(file);
        }

        tracing::info!("waiting for another process that is preparing {name}");
        Ok(tokio::task::spawn_blocking(move || file.lock().map(|()| file)).await??)
    }
}

/// Enough of a hash to tell versions apart in a folder's name.
pub fn short(hash: &str) -> &str {
    hash.get(..16).unwrap_or(hash)
}

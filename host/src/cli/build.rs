//! `tenter build`

use std::path::Path;

use anyhow::{Result, ensure};

use super::project::{AppArg, Project};
use crate::app::Files;
use crate::author::build::{self, Builder};

pub async fn run(args: AppArg) -> Result<()> {
    let files = Project::open(&args.app)?.files;
    if build::declared(&files)?.is_empty() {
        super::show("no module in tenter.yaml has a `source` or a `build` command");
    }

    all(&files, |module| super::show(format_args!("built {}", module.display()))).await
}

/// Builds each module that can be, and tells `on_built` of it.
pub async fn all(files: &Files, on_built: impl Fn(&Path)) -> Result<()> {
    let builds = build::declared(files)?;
    let mut builder = Builder::new(&files.root);
    let mut failures = Vec::new();
    for (module, build) in &builds {
        match builder.build(module, build).await.failure {
            None => on_built(module),
            Some(failure) => failures.push(failure),
        }
    }
    ensure!(failures.is_empty(), failures.join("\n"));
    Ok(())
}

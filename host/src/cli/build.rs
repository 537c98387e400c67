//! `tenter build`

use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::project::{AppArg, Project};
use crate::app::Files;
use crate::author::build;
use crate::schema::{Build, Report};

/// Each module that has a `build`. Only `tenter.yaml` is read, so a fault elsewhere stops no build.
pub fn builds(root: &std::path::Path) -> Result<Vec<(PathBuf, Build)>, Report> {
    let files = Files::new(root);
    let report = Report::default();
    let modules = files.config(&files.env(&report), &report).modules;
    let builds = modules
        .into_iter()
        .filter_map(|(path, (_, settings))| Some((path, settings.build?)))
        .collect();
    if report.has_errors() { Err(report) } else { Ok(builds) }
}

pub async fn run(args: AppArg) -> Result<()> {
    let root = Project::open(&args.app)?.files.root;
    let builds = builds(&root)?;
    if builds.is_empty() {
        super::show("no module in tenter.yaml has a `build` command");
    }

    let mut failures = Vec::new();
    for (module, build) in &builds {
        match build::run(&root, module, build).await {
            Ok(()) => super::show(format_args!("built {}", module.display())),
            Err((_, why)) => failures.push(why),
        }
    }
    ensure!(failures.is_empty(), failures.join("\n"));
    Ok(())
}

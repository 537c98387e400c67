//! `tenter build`

use anyhow::{Result, ensure};

use super::project::{AppArg, Project};
use crate::author::build::{self, Builder};

pub async fn run(args: AppArg) -> Result<()> {
    let files = Project::open(&args.app)?.files;
    let builds = build::declared(&files)?;
    if builds.is_empty() {
        super::show("no module in tenter.yaml has a `source` or a `build` command");
    }

    let mut builder = Builder::new(&files.root);
    let mut failures = Vec::new();
    for (module, build) in &builds {
        match builder.build(module, build).await.failure {
            None => super::show(format_args!("built {}", module.display())),
            Some(failure) => failures.push(failure),
        }
    }
    ensure!(failures.is_empty(), failures.join("\n"));
    Ok(())
}

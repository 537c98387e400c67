//! Builds modules. Only `tenter build` and `tenter dev` come here.
//!
//! A module has a command of its own (`command.rs`), or is a script (`../script/`). `sources.rs` says
//! which files a build depends on, and `rebuild.rs` builds again when one changes.

mod command;
mod rebuild;
mod sources;

use std::path::{Path, PathBuf};

pub use rebuild::Rebuilder;

use super::script::ScriptBuilder;
use crate::app::Files;
use crate::schema::{Build, Report, parse_builds};

/// Each module that is built. Only what `tenter.yaml` says of that is read, so a fault elsewhere stops no build.
pub fn declared(files: &Files) -> Result<Vec<(PathBuf, Build)>, Report> {
    let report = Report::default();
    let env = files.env(&report);
    let builds = match files.config_file(&report) {
        Some((name, bytes)) => parse_builds(name, &bytes, &env, &report).into_iter().collect(),
        None => Vec::new(),
    };
    if report.has_errors() { Err(report) } else { Ok(builds) }
}

/// How a build went.
#[derive(Default)]
pub struct Outcome {
    /// What it printed, which has already been shown.
    pub output: String,
    /// The files that a script was found to import, from the app's root.
    pub inputs: Vec<PathBuf>,
    pub failure: Option<String>,
}

pub struct Builder {
    root: PathBuf,
    scripts: ScriptBuilder,
}

impl Builder {
    pub fn new(root: &Path) -> Self {
        Self { root: root.into(), scripts: ScriptBuilder::default() }
    }

    pub async fn build(&mut self, module: &Path, build: &Build) -> Outcome {
        let mut outcome = Outcome::default();
        let built = match build {
            Build::Command(build) => command::run(&self.root, module, build, &mut outcome).await,
            Build::Script(script) => {
                self.scripts.build(&self.root, module, script, &mut outcome).await
            }
        };

        let failure = |why| format!("the build of {} failed: {why:#}", module.display());
        Outcome { failure: built.err().map(failure), ..outcome }
    }
}

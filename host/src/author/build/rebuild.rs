//! Builds each module again when what it is made from changes, for `tenter dev`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use super::{Builder, sources};
use crate::app::{Builds, Files, Progress, Rebuild, Stamp, Stamps};
use crate::schema::Build;

/// An editor empties a file and then writes it. Sources are built once they have stayed so for this long.
const SETTLING_TIME: Duration = Duration::from_millis(5);

pub struct Rebuilder {
    builder: Builder,
    /// The reading of `tenter.yaml` that `declared` is from.
    config: Stamps,
    declared: Vec<(PathBuf, Build)>,
    modules: BTreeMap<PathBuf, LastBuild>,
    states: Builds,
}

struct LastBuild {
    build: Build,
    inputs: Vec<PathBuf>,
    /// How the sources looked as they were read.
    sources: Stamps,
    has_failed: bool,
    /// Whether this or an earlier one succeeded.
    has_ever_worked: bool,
}

impl LastBuild {
    fn current_sources(&self, root: &Path) -> Stamps {
        match &self.build {
            Build::Command(command) => sources::of_command(root, command),
            Build::Script(script) => {
                let mut stamps = sources::of_script(root, script, &self.inputs);
                if self.has_failed {
                    stamps.extend(sources::near_script(root, script));
                }
                stamps
            }
        }
    }
}

impl Rebuilder {
    pub fn new(root: &Path) -> Self {
        Self {
            builder: Builder::new(root),
            config: Stamps::new(),
            declared: Vec::new(),
            modules: BTreeMap::new(),
            states: Builds::default(),
        }
    }

    pub fn states(&self) -> Builds {
        self.states.clone()
    }

    fn read_config(&mut self) {
        let is_unchanged = self.config.iter().all(|(file, stamp)| Stamp::of(file) == *stamp);
        if is_unchanged && !self.config.is_empty() {
            return;
        }

        let files = Files::new(&self.builder.root);
        // The reload reports a broken `tenter.yaml`.
        self.declared = super::declared(&files).unwrap_or_default();
        self.config = files.seen();
    }

    fn is_stale(&self, module: &Path, build: &Build) -> bool {
        self.modules.get(module).is_none_or(|last| {
            last.build != *build || last.current_sources(&self.builder.root) != last.sources
        })
    }

    async fn rebuild(&mut self, module: PathBuf, build: Build) {
        let root = self.builder.root.clone();
        let mut last = self.modules.remove(&module).unwrap_or_else(|| LastBuild {
            build: build.clone(),
            inputs: Vec::new(),
            sources: Stamps::new(),
            has_failed: false,
            has_ever_worked: false,
        });
        last.build = build;
        let before = settled(|| last.current_sources(&root)).await;

        let name = module.display().to_string();
        tracing::info!(module = name, "building");
        self.states.lock().insert(name.clone(), "building".into());
        let started_at = SystemTime::now();
        let started = Instant::now();
        let outcome = self.builder.build(&module, &last.build).await;

        last.has_failed = outcome.failure.is_some();
        if let Some(failure) = outcome.failure {
            tracing::error!("{failure}");
            self.states.lock().insert(name, outcome.output + &failure);
            // It may have stopped before it came to some of its imports.
            last.inputs.extend(outcome.inputs);
            last.inputs.sort();
            last.inputs.dedup();
        } else {
            tracing::info!(module = name, ms = started.elapsed().as_millis() as u64, "built");
            self.states.lock().remove(&name);
            last.inputs = outcome.inputs;
            last.has_ever_worked = true;
        }

        last.sources = match last.build {
            Build::Command(_) => before,
            Build::Script(_) => as_read(last.current_sources(&root), &before, started_at),
        };
        self.modules.insert(module, last);
    }

    /// Whether a module is older than its sources. One that has never built here may be meant to be used
    /// as it is, on a machine that lacks its toolchain.
    fn is_any_broken(&self) -> bool {
        let mut builds = self.declared.iter().filter_map(|(module, _)| self.modules.get(module));
        builds.any(|last| last.has_failed && last.has_ever_worked)
    }
}

impl Rebuild for Rebuilder {
    async fn catch_up(&mut self) -> Progress {
        self.read_config();

        let mut written = Vec::new();
        for (module, build) in self.declared.clone() {
            if self.is_stale(&module, &build) {
                written.push(self.builder.root.join(&module));
                self.rebuild(module, build).await;
            }
        }

        if !written.is_empty() {
            Progress::Built(written)
        } else if self.is_any_broken() {
            Progress::Broken
        } else {
            Progress::UpToDate
        }
    }
}

async fn settled(look: impl Fn() -> Stamps) -> Stamps {
    let mut stamps = look();
    // A log file among the sources might never settle.
    for _ in 0..20 {
        tokio::time::sleep(SETTLING_TIME).await;
        let previous = std::mem::replace(&mut stamps, look());
        if previous == stamps {
            break;
        }
    }
    stamps
}

/// How the files in `after` looked when a build read them. An import that the build first found, and
/// that was written while it ran, is given as missing, so that it is built again.
fn as_read(after: Stamps, before: &Stamps, started: SystemTime) -> Stamps {
    let ended = SystemTime::now();
    let as_read = |(file, stamp): (PathBuf, Option<Stamp>)| {
        let untouched = stamp.filter(|stamp| !stamp.is_written_between(started, ended));
        let stamp = before.get(&file).cloned().unwrap_or(untouched);
        (file, stamp)
    };
    after.into_iter().map(as_read).collect()
}

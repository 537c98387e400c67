//! Builds a module from a script, with no toolchain of the author's.
//!
//! The host knows no language. guest-sdk/interpreters has a folder for each, and its README is the
//! contract that this follows. Read `ScriptBuilder::build` first, then `engine.rs`, which prepares an
//! interpreter once for each machine.

mod adapter;
mod encoding;
mod engine;
mod home;
mod package;
mod progress;
mod registry;
mod sdk;

use std::collections::HashMap;
use std::fs;
use std::io::Write;
use std::path::{Component, Path, PathBuf};
use std::process::Stdio;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};

use self::adapter::Adapter;
use self::encoding::Ending;
use self::engine::Engine;
use super::build::Outcome;
use crate::sandbox::snapshot::{Mount, Snapshot};
use crate::schema::{Build, Code, Config, Report, Script};

/// Where an interpreter sees the app.
const APP: &str = "/app";

/// Reports each `source` that could not be built, with nothing downloaded.
pub fn check(root: &Path, config: &Config, report: &Report) {
    for (module, (at, settings)) in &config.modules {
        let Some(Build::Script(Script { source, .. })) = &settings.build else { continue };

        // A release has its modules and not their sources, and is not built again.
        if !root.join(source).exists() && root.join(module).is_file() {
            continue;
        }

        if let Err(error) = Adapter::for_source(source) {
            report.error(Code::WrongValue, at, error.to_string());
        } else if !root.join(source).is_file() {
            report.warn(at, format!("there is no {}, so this cannot be built", source.display()));
        }
    }
}

#[derive(Default)]
pub struct ScriptBuilder {
    /// By the adapter's name.
    engines: HashMap<String, Arc<Engine>>,
}

impl ScriptBuilder {
    pub async fn build(
        &mut self,
        root: &Path,
        module: &Path,
        script: &Script,
        outcome: &mut Outcome,
    ) -> Result<()> {
        let source = &script.source;
        ensure!(root.join(source).is_file(), "there is no file {}", source.display());
        let engine = self.engine(Adapter::for_source(source)?).await?;

        let work = tempfile::tempdir().context("cannot make a temporary folder")?;
        fs::write(work.path().join("source"), source.as_os_str().as_encoded_bytes())?;
        let built = async {
            bundle(&engine, root, source, work.path(), outcome).await?;
            let snapshot = snapshot(&engine, root, script, work.path()).await?;
            show(&snapshot.output, outcome);
            snapshot.module
        };
        let built = built.await;

        outcome.inputs = read_inputs(work.path());
        let ending = if built.is_ok() { Ending::Built } else { Ending::Failed };
        show(&encoding::warnings(root, source, &outcome.inputs, ending), outcome);

        write_module(&root.join(module), &built?)
            .with_context(|| format!("cannot write {}", module.display()))
    }

    async fn engine(&mut self, adapter: Adapter) -> Result<Arc<Engine>> {
        let known = self.engines.get(&adapter.name);
        if let Some(engine) = known.filter(|engine| engine.folder.is_dir()) {
            return Ok(engine.clone());
        }

        let engine = Arc::new(Engine::open(&adapter).await?);
        self.engines.insert(adapter.name, engine.clone());
        Ok(engine)
    }
}

async fn bundle(
    engine: &Engine,
    root: &Path,
    source: &Path,
    work: &Path,
    outcome: &mut Outcome,
) -> Result<()> {
    let Some(bundler) = &engine.bundler else { return Ok(()) };
    let mut command = tokio::process::Command::new("sh");
    command
        .arg(bundler)
        .current_dir(root)
        .env("SDK", &engine.sdk)
        .env("ENGINE", &engine.folder)
        .env("SOURCE", source)
        .env("WORK", work)
        .stdin(Stdio::null())
        .kill_on_drop(true);
    let ended = command.output().await.context("cannot start `sh`")?;

    show(&String::from_utf8_lossy(&[ended.stdout, ended.stderr].concat()), outcome);
    ensure!(ended.status.success(), "{} could not be bundled", source.display());
    Ok(())
}

async fn snapshot(
    engine: &Arc<Engine>,
    root: &Path,
    script: &Script,
    work: &Path,
) -> Result<Snapshot> {
    let read_only =
        |folder: &Path, seen_as| Mount { folder: folder.into(), seen_as, is_writable: false };
    let mounts = [
        read_only(root, APP),
        read_only(&engine.sdk, "/sdk"),
        read_only(&engine.folder, "/engine"),
        Mount { folder: work.into(), seen_as: "/work", is_writable: true },
    ];

    let engine = engine.clone();
    let time_limit = script.time_limit;
    let runtime = tokio::runtime::Handle::current();
    let take = move || runtime.block_on(engine.interpreter.snapshot(&mounts, time_limit));
    Ok(tokio::task::spawn_blocking(take).await?)
}

/// Prints what a step printed, with paths as the author knows them.
fn show(printed: &str, outcome: &mut Outcome) {
    let printed = without_mount(printed);
    std::io::stderr().write_all(printed.as_bytes()).ok();
    outcome.output += &printed;
}

/// Takes `/app/` off the start of each path, and leaves `src/app/` as it is.
fn without_mount(text: &str) -> String {
    let prefix = format!("{APP}/");
    let is_in_path = |before: &str| {
        before.ends_with(|last: char| last.is_alphanumeric() || "._-/".contains(last))
    };

    let mut kept = String::new();
    for piece in text.split_inclusive(&prefix) {
        match piece.strip_suffix(&prefix) {
            Some(before) if !is_in_path(before) => kept += before,
            _ => kept += piece,
        }
    }
    kept
}

/// The files in the app that the build says that it read.
fn read_inputs(work: &Path) -> Vec<PathBuf> {
    let listed = fs::read_to_string(work.join("inputs")).unwrap_or_default();
    let paths = listed.lines().filter(|line| !line.is_empty()).map(Path::new);
    let paths = paths.map(|path| path.strip_prefix(APP).unwrap_or(path));
    paths
        .map(|path| path.components().filter(|part| *part != Component::CurDir).collect())
        .collect()
}

/// A server that is watching sees the old module or the new one, and never a part.
pub fn write_module(path: &Path, bytes: &[u8]) -> std::io::Result<()> {
    let folder = path.parent().unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;

    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut file = builder.tempfile_in(folder)?;
    file.write_all(bytes)?;
    file.into_temp_path().persist(path)?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_start_of_a_path_loses_the_mount() {
        let printed = "/app/a.rb:1: in \"/app/src/app/b.rb\", from https://x.test/app/c";
        assert_eq!(
            without_mount(printed),
            "a.rb:1: in \"src/app/b.rb\", from https://x.test/app/c"
        );
    }
}

//! `tenter replay`

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};

use super::project::Project;
use super::{offline, show};
use crate::sandbox::recording::{FORMAT, Recording};
use crate::sandbox::{Module, Sandbox};

#[derive(clap::Args)]
pub struct Args {
    /// Recordings, or folders of them. By default, the app's .tenter/recordings
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The app whose modules to run. By default, the one that each recording is in
    #[arg(long)]
    app: Option<PathBuf>,
    /// Run this file in place of each recording's own module
    #[arg(long, value_name = "FILE")]
    module: Option<PathBuf>,
    /// Rewrite each recording with what its hook does now
    #[arg(long)]
    update: bool,
}

fn recordings(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let entries =
        std::fs::read_dir(path).with_context(|| format!("cannot read {}", path.display()))?;
    let mut files: Vec<_> = entries
        .flatten()
        .map(|entry| entry.path())
        .filter(|file| file.extension().is_some_and(|e| e == "json"))
        .collect();
    files.sort();
    Ok(files)
}

pub async fn run(args: Args) -> Result<()> {
    let usual = args.app.clone().unwrap_or_default().join(".tenter/recordings");
    let usual = usual.exists().then_some(usual);
    let paths = if args.paths.is_empty() { usual.as_slice() } else { &args.paths };
    let files: Vec<_> =
        paths.iter().map(|path| recordings(path)).collect::<Result<Vec<_>>>()?.concat();
    let first = files.first().context("there are no recordings")?;
    let project = |file: &Path| {
        let around = || {
            Some(
                file.canonicalize()
                    .ok()?
                    .ancestors()
                    .find(|folder| folder.join("resources").is_dir())?
                    .to_owned(),
            )
        };
        Project::open(&args.app.clone().or_else(around).unwrap_or(".".into()))
    };
    // Holding each module keeps its compiled code for the next recording.
    let (sandbox, mut modules, mut failed) = (project(first)?.sandbox()?, Vec::new(), 0);
    for file in &files {
        let passed = replay(file, &args, &project(file)?, &sandbox, &mut modules).await;
        failed += usize::from(!passed.unwrap_or_else(|error| {
            show(format_args!("FAIL  {}: {error:#}", file.display()));
            false
        }));
    }
    show(format_args!("{} passed, {failed} failed", files.len() - failed));
    ensure!(failed == 0, "{failed} of {} recordings did not pass", files.len());
    Ok(())
}

/// A recording passes if its hook does the same again; one of a failure passes once it fails no more.
async fn replay(
    file: &Path,
    args: &Args,
    project: &Project,
    sandbox: &Arc<Sandbox>,
    modules: &mut Vec<Arc<Module>>,
) -> Result<bool> {
    let document = offline::read_json(file)?;
    ensure!(
        document["format"].as_u64().is_none_or(|format| format <= FORMAT.into()),
        "it was recorded by a newer Tenter"
    );
    let recorded: Recording = serde_json::from_value(document).context("it is not a recording")?;
    let module = args.module.clone().unwrap_or_else(|| project.files.root.join(&recorded.module));
    let module = offline::load(project, sandbox, &module, &recorded).await?;
    let replayed = recorded.replay(&module, true).await.map_err(|message| anyhow!(message))?;
    modules.push(module);

    let (was, now) = (offline::behaviour(&recorded), offline::behaviour(&replayed));
    let (passed, verdict) = match (recorded.result.is_failure(), replayed.result.is_failure()) {
        (true, true) if was == now => (false, "fails as recorded"),
        (_, true) => (false, "fails, and not as recorded"),
        (true, false) => (true, "no longer fails"),
        _ if was == now => (true, "same result"),
        _ => (args.update, if args.update { "updated" } else { "differs" }),
    };
    show(format_args!(
        "{}  {}  {}: {verdict}",
        if passed { "ok  " } else { "FAIL" },
        file.display(),
        recorded.hook
    ));
    if was != now || !passed {
        was.iter()
            .filter(|line| !now.contains(line))
            .for_each(|line| show(format_args!("    - {line}")));
        now.iter().for_each(|line| {
            show(format_args!("    {} {line}", if was.contains(line) { ' ' } else { '+' }))
        });
        offline::log(&replayed).for_each(|line| show(format_args!("      {line}")));
        if recorded.reused {
            show("      It was recorded on a reused instance, whose earlier calls a replay lacks.");
        }
    }
    if args.update && passed && was != now {
        std::fs::write(file, serde_json::to_vec_pretty(&replayed)?)
            .with_context(|| format!("cannot write {}", file.display()))?;
    }
    Ok(passed)
}

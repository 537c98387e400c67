//! `tenter replay`

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};

use super::project::{Project, is_app};
use super::{offline, show};
use crate::sandbox::recording::{FORMAT, Masking, Recording};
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

/// The app that `--app` names, else the one that the recording is in, else the current folder.
fn project_for(recording: &Path, args: &Args) -> Result<Project> {
    let enclosing = || {
        let path = recording.canonicalize().ok()?;
        path.ancestors().find(|folder| is_app(folder)).map(Path::to_owned)
    };
    Project::open(&args.app.clone().or_else(enclosing).unwrap_or(".".into()))
}

pub async fn run(args: Args) -> Result<()> {
    let usual = args.app.clone().unwrap_or_default().join(".tenter/recordings");
    let usual = usual.exists().then_some(usual);
    let paths = if args.paths.is_empty() { usual.as_slice() } else { &args.paths };
    let files: Vec<_> =
        paths.iter().map(|path| recordings(path)).collect::<Result<Vec<_>>>()?.concat();
    let first = files.first().context("there are no recordings")?;
    let sandbox = project_for(first, &args)?.sandbox()?;

    // Holding each module keeps its compiled code for the next recording.
    let mut modules = Vec::new();
    let mut failed = 0;
    for file in &files {
        let project = project_for(file, &args)?;
        match replay(file, &args, &project, &sandbox, &mut modules).await {
            Ok(true) => {}
            Ok(false) => failed += 1,
            Err(error) => {
                show(format_args!("FAIL  {}: {error:#}", file.display()));
                failed += 1;
            }
        }
    }

    show(format_args!("{} passed, {failed} failed", files.len() - failed));
    ensure!(failed == 0, "{failed} of {} recordings did not pass", files.len());
    Ok(())
}

fn read_recording(file: &Path) -> Result<Recording> {
    let document = offline::read_json(file)?;
    ensure!(
        document["format"].as_u64().is_none_or(|format| format <= FORMAT.into()),
        "it was recorded by a newer Tenter"
    );
    serde_json::from_value(document).context("it is not a recording")
}

/// A recording passes if its hook does the same again; one of a failure passes once it fails no more.
async fn replay(
    file: &Path,
    args: &Args,
    project: &Project,
    sandbox: &Arc<Sandbox>,
    modules: &mut Vec<Arc<Module>>,
) -> Result<bool> {
    let recorded = read_recording(file)?;
    let module = args.module.clone().unwrap_or_else(|| project.files.root.join(&recorded.module));
    let module = offline::load(project, sandbox, &module, &recorded).await?;
    let replayed =
        recorded.replay(&module, Masking::AsRecorded).await.map_err(|message| anyhow!(message))?;
    modules.push(module);

    let was = offline::behaviour(&recorded);
    let now = offline::behaviour(&replayed);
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
        show_diff(&was, &now);
        for line in offline::log(&replayed) {
            show(format_args!("      {line}"));
        }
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

fn show_diff(was: &[String], now: &[String]) {
    for line in was.iter().filter(|line| !now.contains(line)) {
        show(format_args!("    - {line}"));
    }
    for line in now {
        let mark = if was.contains(line) { ' ' } else { '+' };
        show(format_args!("    {mark} {line}"));
    }
}

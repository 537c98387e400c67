//! An interpreter, prepared on this machine and ready to take snapshots.

use std::path::{Path, PathBuf};
use std::process::Stdio;

use anyhow::{Context, Result, ensure};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, BufReader};

use super::adapter::Adapter;
use super::home::{self, Home};
use super::package::Package;
use super::progress::Progress;
use super::sdk;
use crate::sandbox::snapshot::{Interpreter, link_statically};

const ENGINE_FILE: &str = "engine.wasm";
/// How much of what a failed `prepare` said is shown.
const QUOTED_LINES: usize = 40;

pub struct Engine {
    /// What `prepare` made.
    pub folder: PathBuf,
    pub sdk: PathBuf,
    pub bundler: Option<PathBuf>,
    pub interpreter: Interpreter,
}

impl Engine {
    pub async fn open(adapter: &Adapter) -> Result<Self> {
        let home = Home::open()?;
        let sdk = sdk::folder(&home).await?;
        let setting = format!("TENTER_ENGINE_{}", home::variable_suffix(&adapter.name));
        let folder = match home::variable(&setting) {
            Some(ready) => std::path::absolute(ready)?,
            None => prepared(adapter, &home, &sdk).await?,
        };

        let title = adapter.title.clone();
        let file = folder.join(ENGINE_FILE);
        let cache = home.path("compiled");
        let interpreter =
            tokio::task::spawn_blocking(move || Interpreter::load(&title, &file, cache)).await??;

        let bundler = Some(sdk.join(adapter.file("bundle"))).filter(|script| script.is_file());
        Ok(Self { folder, sdk, bundler, interpreter })
    }
}

/// The engine's folder, whose name changes with anything that it is made from.
async fn prepared(adapter: &Adapter, home: &Home, sdk: &Path) -> Result<PathBuf> {
    let packages = adapter.packages.iter().map(|name| Package::pinned(name));
    let packages: Vec<_> = packages.collect::<Result<_>>()?;

    let mut hasher = blake3::Hasher::new();
    for path in adapter.made_from.iter().chain([&adapter.file("prepare")]) {
        sdk::hash(path, &mut hasher);
    }
    for package in &packages {
        hasher.update(package.sha256.as_bytes());
    }
    if adapter.link_statically {
        hasher.update(b"link_statically");
    }
    let name = format!("engines/{}-{}", adapter.name, home::short(&hasher.finalize().to_hex()));

    let fill = async |folder: &Path| {
        tracing::info!("preparing {}, once for this machine", adapter.title);
        let mut command = tokio::process::Command::new("sh");
        command
            .arg(sdk.join(adapter.file("prepare")))
            .env("SDK", sdk)
            .env("ENGINE", folder)
            .env("CACHE", home.path("compilers"));
        std::fs::create_dir_all(home.path("compilers"))?;
        for package in &packages {
            let variable = format!("PACKAGE_{}", home::variable_suffix(&package.name));
            command.env(variable, package.unpacked(home).await?);
        }

        run_prepare(command, &adapter.title, home).await?;
        let file = folder.join(ENGINE_FILE);
        ensure!(file.is_file(), "`prepare` wrote no {ENGINE_FILE}");

        if adapter.link_statically {
            let linked = link_statically(&std::fs::read(&file)?);
            std::fs::write(&file, linked.context("cannot link its libraries")?)?;
        }
        Ok(())
    };
    home.folder(&name, fill).await.with_context(|| format!("cannot prepare {}", adapter.title))
}

async fn run_prepare(mut command: tokio::process::Command, title: &str, home: &Home) -> Result<()> {
    // The system's temporary folder may forbid running what is built in it.
    let scratch = tempfile::tempdir_in(home.path("engines"))?;
    command
        .current_dir(scratch.path())
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .kill_on_drop(true);
    let mut child = command.spawn().context("cannot start `sh`")?;
    let stdout = child.stdout.take().context("it has no stdout")?;
    let mut stderr = child.stderr.take().context("it has no stderr")?;

    let progress = Progress::of_steps(title);
    let show_steps = async {
        let mut steps = BufReader::new(stdout).split(b'\n');
        while let Ok(Some(step)) = steps.next_segment().await {
            progress.step(&String::from_utf8_lossy(&step));
        }
    };
    let mut complaints = Vec::new();
    let ((), read) = tokio::join!(show_steps, stderr.read_to_end(&mut complaints));
    read?;

    let status = child.wait().await?;
    let complaints = String::from_utf8_lossy(&complaints);
    let lines: Vec<_> = complaints.lines().collect();
    let last = lines[lines.len().saturating_sub(QUOTED_LINES)..].join("\n");
    ensure!(status.success(), "it ended with {status}:\n{last}");
    Ok(())
}

//! `tenter test`

use std::ffi::OsString;
use std::net::TcpListener;
use std::process::ExitStatus;

use anyhow::{Context, Result};
use futures_util::FutureExt;
use tokio::process::Command;

use super::project::{AppArg, DatabaseArgs, Project};
use super::secret::random_secret;
use super::{build, serve, signals};
use crate::app::App;
use crate::http::{self, Authenticator, Host, RateLimiter};

/// What a shell reports for a process that a signal ended, less the signal's number.
const SIGNALLED: i32 = 128;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    app: AppArg,
    /// A database that is yours to throw away afterwards. Else a SQLite file that this removes
    #[arg(long, value_name = "URL")]
    database_url: Option<String>,
    /// What to run, with TENTER_URL and JWT_SECRET set
    #[arg(last = true, required = true, value_name = "COMMAND")]
    command: Vec<OsString>,
}

/// Gives the command's exit status. `DATABASE_URL` and `REDIS_URL` are not used, since they may lead to real data.
pub async fn run(args: Args) -> Result<u8> {
    let mut project = Project::open(&args.app.app)?;
    build::all(&project.files, |built| tracing::info!("built {}", built.display())).await?;

    let scratch = tempfile::Builder::new().prefix("tenter-test-").tempdir()?;
    let throwaway = || format!("sqlite:{}", scratch.path().join("data.db").display());
    let mut database = DatabaseArgs::default();
    database.database_url = Some(args.database_url.unwrap_or_else(throwaway));
    project.files.scratch = Some(scratch.path().into());

    let sandbox = project.sandbox()?;
    let app = App::load(&project.files, &sandbox, project.location(&database)?.dialect()).await?;
    let secret = random_secret();
    let deployment = serve::deploy(&project, app, &database, sandbox, Some(&secret)).await?;
    serve::seed(&project, &deployment).await?;

    let listener = TcpListener::bind("127.0.0.1:0").context("cannot listen on loopback")?;
    let mut command = Command::new(&args.command[0]);
    command.args(&args.command[1..]).kill_on_drop(true);
    command
        .env("TENTER_URL", format!("http://{}", listener.local_addr()?))
        .env("JWT_SECRET", &secret);
    let mut child =
        command.spawn().with_context(|| format!("cannot run {}", args.command[0].display()))?;

    let interrupted = signals::stop()?;
    let ended = async move {
        tokio::select! {
            status = child.wait() => status.map_or(1, exit_code),
            () = interrupted => signals::INTERRUPTED,
        }
    };
    let ended = ended.boxed().shared();

    let worker = tokio::spawn(crate::jobs::work(deployment.clone(), ended.clone().map(drop)));
    let host = Host {
        deployment: deployment.clone(),
        authenticator: Authenticator::new(Some(&secret)),
        limiter: RateLimiter::new(None)?,
        streams: Default::default(),
        dev: None,
    };
    http::serve(listener, host, ended.clone().map(drop)).await?;

    worker.await?;
    deployment.database.close().await;
    Ok(ended.await as u8)
}

fn exit_code(status: ExitStatus) -> i32 {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return SIGNALLED + signal;
    }
    status.code().unwrap_or(1)
}

//! `tenter serve`

use std::net::TcpListener;

use anyhow::{Context, Result};

use super::project::{AppArg, Project};
use super::signals;
use crate::app::{App, Live, watch};
use crate::http::{self, Host};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    app: AppArg,
    /// The address to listen on. Port 0 picks a free one
    #[arg(long, default_value = "127.0.0.1:3000", value_name = "ADDR")]
    listen: String,
    /// Reload on SIGHUP only, not when a file changes
    #[arg(long)]
    no_watch: bool,
}

pub async fn run(args: Args) -> Result<()> {
    let hangups = signals::hangups()?;
    let project = Project::open(&args.app.app)?;
    let sandbox = project.sandbox()?;
    let app = App::load(&project.files, &sandbox).await?;
    let live = Live::start(app, project.database().await?, sandbox).await?;
    let listener = TcpListener::bind(&args.listen)
        .with_context(|| format!("cannot listen on {}", args.listen))?;
    let stop = signals::stop()?;
    let watcher = actix_web::rt::spawn(watch(live.clone(), project.files, !args.no_watch, hangups));
    println!("listening on http://{}", listener.local_addr()?);
    http::serve(listener, Host { live: live.clone() }, stop).await?;
    watcher.abort();
    live.database.close().await;
    Ok(())
}

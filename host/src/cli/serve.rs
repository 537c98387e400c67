//! `tenter serve`

use std::net::{TcpListener, ToSocketAddrs};

use anyhow::{Context, Result, anyhow, bail};

use futures_util::FutureExt;

use super::project::{AppArg, DatabaseArgs, Project};
use super::signals;
use crate::app::{App, Live, watch};
use crate::http::{self, Authenticator, Host, RateLimiter};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    app: AppArg,
    /// The address to listen on. Port 0 picks a free one
    #[arg(long, default_value = "127.0.0.1:3000", value_name = "ADDR")]
    listen: String,
    #[command(flatten)]
    database: DatabaseArgs,
    /// Reload on SIGHUP only, not when a file changes
    #[arg(long)]
    no_watch: bool,
}

pub async fn run(args: Args) -> Result<()> {
    let hangups = signals::hangups()?;
    let project = Project::open(&args.app.app)?;
    let sandbox = project.sandbox()?;
    let app =
        App::load(&project.files, &sandbox, project.location(&args.database)?.dialect()).await?;
    let cannot_listen = || format!("cannot listen on {}", args.listen);
    let addresses: Vec<_> = args.listen.to_socket_addrs().with_context(cannot_listen)?.collect();
    let secret = match project.given_secret() {
        None if app.definition.config.jwks.is_some() => None,
        None if addresses.iter().all(|address| address.ip().is_loopback()) => {
            Some(project.local_secret()?)
        }
        None => bail!(
            "other machines can reach {}, so set JWT_SECRET, or `auth.jwks_url` in tenter.yaml",
            args.listen
        ),
        given => given,
    };
    let live = Live::start(app, project.database(&args.database).await?, sandbox)
        .await
        .map_err(|setback| anyhow!(setback.reason))?;
    let listener = TcpListener::bind(&addresses[..]).with_context(cannot_listen)?;
    let limiter = RateLimiter::new(project.env.get("REDIS_URL").as_deref())?;
    let stop = signals::stop()?.shared();
    let worker = tokio::spawn(crate::jobs::work(live.clone(), stop.clone()));
    let watcher = actix_web::rt::spawn(watch(live.clone(), project.files, !args.no_watch, hangups));
    super::show(format_args!("listening on http://{}", listener.local_addr()?));
    http::serve(
        listener,
        Host { live: live.clone(), authenticator: Authenticator::new(secret.as_deref()), limiter },
        stop,
    )
    .await?;
    watcher.abort();
    worker.await?;
    live.database.close().await;
    Ok(())
}

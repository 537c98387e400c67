//! `tenter serve`

use std::net::{SocketAddr, TcpListener, ToSocketAddrs};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail};
use futures_util::FutureExt;

use super::project::{AppArg, DatabaseArgs, Project};
use super::signals;
use crate::app::{App, Deployment, Reload, Seeds, watch};
use crate::author::build::Rebuilder;
use crate::http::{self, Authenticator, Host, RateLimiter};
use crate::sandbox::Sandbox;
use crate::sandbox::recording::{Keep, Recorder};
use crate::schema::Report;

/// What to serve, where, and from which database.
#[derive(clap::Args)]
pub struct Target {
    #[command(flatten)]
    pub app: AppArg,
    /// The address to listen on. Port 0 picks a free one
    #[arg(long, default_value = "127.0.0.1:3000", value_name = "ADDR")]
    listen: String,
    #[command(flatten)]
    pub database: DatabaseArgs,
}

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    target: Target,
    /// Reload on SIGHUP only, not when a file changes
    #[arg(long)]
    no_watch: bool,
    /// Save these hook calls in .tenter/recordings, for `tenter replay`
    #[arg(long, value_enum, value_name = "WHICH")]
    record: Option<Record>,
    /// How many recordings to keep
    #[arg(long, value_name = "N", default_value_t = 100, requires = "record")]
    record_limit: usize,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Record {
    /// Calls that crash, pass a limit, or return `internal`
    Failures,
    /// Those, and calls that refuse a request
    Errors,
    All,
}

impl From<Record> for Keep {
    fn from(record: Record) -> Self {
        match record {
            Record::Failures => Self::Failures,
            Record::Errors => Self::Errors,
            Record::All => Self::All,
        }
    }
}

pub struct Options {
    pub reload: Reload,
    /// Which hook calls to record, and how many recordings to keep.
    pub record: Option<(Keep, usize)>,
    /// Present under `tenter dev`.
    pub rebuilder: Option<Rebuilder>,
}

impl Target {
    fn addresses(&self) -> Result<Vec<SocketAddr>> {
        Ok(self
            .listen
            .to_socket_addrs()
            .with_context(|| format!("cannot listen on {}", self.listen))?
            .collect())
    }

    pub fn is_loopback(&self) -> Result<bool> {
        Ok(self.addresses()?.iter().all(|address| address.ip().is_loopback()))
    }
}

pub async fn run(args: Args) -> Result<()> {
    let sandbox = Project::open(&args.target.app.app)?.sandbox()?;
    let record = args.record.map(|keep| (keep.into(), args.record_limit));
    let reload = if args.no_watch { Reload::WhenAsked } else { Reload::OnChange };
    serve(args.target, Options { reload, record, rebuilder: None }, sandbox).await
}

pub async fn serve(target: Target, options: Options, sandbox: Arc<Sandbox>) -> Result<()> {
    let hangups = signals::hangups()?;
    let project = Project::open(&target.app.app)?;
    let app =
        App::load(&project.files, &sandbox, project.location(&target.database)?.dialect()).await?;
    let secret = token_secret(&project, &app, &target)?;

    if let Some((keep, most)) = options.record {
        let folder = project.data_folder()?.join("recordings");
        sandbox.recorder.set(Recorder { folder, keep, most }).ok();
    }

    let limiter = RateLimiter::new(project.env.get("REDIS_URL").as_deref())?;
    let deployment = deploy(&project, app, &target.database, sandbox, secret.as_deref()).await?;
    if options.rebuilder.is_some() {
        seed(&project, &deployment).await?;
    }
    let listener = TcpListener::bind(&target.addresses()?[..])
        .with_context(|| format!("cannot listen on {}", target.listen))?;

    let stop = signals::stop()?.shared();
    let worker = tokio::spawn(crate::jobs::work(deployment.clone(), stop.clone()));
    let builds = options.rebuilder.as_ref().map(Rebuilder::states);
    let watcher =
        watch(deployment.clone(), project.files, options.reload, hangups, options.rebuilder);

    let address = listener.local_addr()?;
    if builds.is_some() {
        tracing::info!(
            "the inspector is at http://{address}/_tenter, and the API's reference at http://{address}/docs"
        );
    }
    super::show(format_args!("listening on http://{address}"));

    let host = Host {
        deployment: deployment.clone(),
        authenticator: Authenticator::new(secret.as_deref()),
        limiter,
        streams: Default::default(),
        dev: builds,
    };
    tokio::select! {
        served = http::serve(listener, host, stop) => served?,
        () = watcher => {}
    }

    worker.await?;
    deployment.database.close().await;
    Ok(())
}

/// Migrates the database for `app`, whose modules can then sign tokens with `secret`.
pub async fn deploy(
    project: &Project,
    app: App,
    database: &DatabaseArgs,
    sandbox: Arc<Sandbox>,
    secret: Option<&str>,
) -> Result<Arc<Deployment>> {
    if let Some(secret) = secret.map(String::from) {
        sandbox.signer.set(Arc::new(move |claims| http::sign(&secret, claims))).ok();
    }
    let starting = Deployment::start(app, project.database(database).await?, sandbox);
    starting.await.map_err(|failure| anyhow!(failure.reason))
}

pub async fn seed(project: &Project, deployment: &Deployment) -> Result<()> {
    let report = Report::default();
    let seeds = Seeds::read(&project.files, &deployment.app().definition, &report);
    Ok(report.conclude(seeds)?.insert(&deployment.database).await?)
}

/// The secret that tokens are signed with. An app with an identity provider needs none.
fn token_secret(project: &Project, app: &App, target: &Target) -> Result<Option<String>> {
    if let Some(given) = project.given_secret() {
        return Ok(Some(given));
    }
    if app.definition.config.tokens.jwks_url.is_some() {
        return Ok(None);
    }
    if !target.is_loopback()? {
        bail!(
            "other machines can reach {}, so set JWT_SECRET, or `auth.jwks_url` in tenter.yaml",
            target.listen
        );
    }
    Ok(Some(project.local_secret()?))
}

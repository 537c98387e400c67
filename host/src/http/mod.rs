//! Routing, bodies and rendering. The only room that knows actix.
//!
//! Read `entry.rs` first, which every request goes through, and then `api.rs` for an app's own routes.

mod api;
mod auth;
mod body;
mod compression;
mod cors;
mod docs;
mod download;
mod entry;
mod error_pages;
mod events;
mod filename;
mod html;
mod inspector;
mod jwks;
mod jwt;
pub mod openapi;
mod rate;
mod render;
mod retries;
mod status;
mod upload;

use std::io;
use std::net::TcpListener;
use std::sync::Arc;
use std::time::Duration;

use actix_web::{HttpServer, web};

pub use auth::{Authenticator, sign};

pub use events::Streams;
pub use rate::RateLimiter;

use crate::app::{Builds, Deployment};

/// How long a client may leave a response unread.
#[cfg(target_os = "linux")]
const SEND_TIMEOUT: Duration = Duration::from_secs(30);
/// The standard library asks for 128, which a burst of clients overflows.
const BACKLOG: i32 = 4096;
/// A balancer usually drops an idle connection after 60 s, and must be the first to.
const KEEP_ALIVE: Duration = Duration::from_secs(75);
const MAX_CONNECTIONS_PER_WORKER: usize = 4096;
const SHUTDOWN_SECS: u64 = 30;

/// What all requests share, across reloads.
pub struct Host {
    pub deployment: Arc<Deployment>,
    pub authenticator: Authenticator,
    pub limiter: RateLimiter,
    pub streams: Streams,
    /// Present under `tenter dev`, which has the inspector and shows the cause of a 500.
    pub dev: Option<Builds>,
}

/// Serves until `stop`, and then gives the requests in flight 30 s to finish.
pub async fn serve(
    listener: TcpListener,
    host: Host,
    stop: impl Future<Output = ()> + Send + 'static,
) -> io::Result<()> {
    // actix would wait for ever on a client that stops reading. Accepted sockets inherit this.
    #[cfg(target_os = "linux")]
    socket2::SockRef::from(&listener).set_tcp_user_timeout(Some(SEND_TIMEOUT))?;
    socket2::SockRef::from(&listener).listen(BACKLOG)?;

    // Each connection takes a file, and the usual limit of 1,024 is only where a process starts.
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        let maximum = getrlimit(Resource::Nofile).maximum;
        setrlimit(Resource::Nofile, Rlimit { current: maximum, maximum }).ok();
    }

    let app = host.deployment.app();
    let streams =
        if app.router.watches.is_empty() { 0 } else { app.definition.config.limits.streams };
    drop(app);

    let host = web::Data::new(host);
    let stopping = host.clone();
    let stop = async move {
        stop.await;
        stopping.close_streams();
    };
    // One service takes every request: routes can then change, and actix has no refusal of its own to make.
    let service =
        move || actix_web::App::new().app_data(host.clone()).default_service(web::to(entry::enter));
    HttpServer::new(service)
        .keep_alive(KEEP_ALIVE)
        .max_connections(MAX_CONNECTIONS_PER_WORKER + streams)
        .tcp_nodelay(true)
        .shutdown_signal(stop)
        .shutdown_timeout(SHUTDOWN_SECS)
        .listen(listener)?
        .run()
        .await
}

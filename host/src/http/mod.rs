//! Routing, bodies and rendering. The only room that knows actix.

mod api;
mod auth;
mod body;
mod cors;
mod docs;
mod download;
mod entry;
mod error_pages;
mod html;
mod inspector;
mod jwks;
mod jwt;
pub mod openapi;
mod rate;
mod render;
mod status;
mod upload;

use std::io;
use std::net::TcpListener;
use std::sync::Arc;
use std::time::Duration;

use actix_web::{HttpServer, web};

pub use auth::{Authenticator, sign};

pub use inspector::Builds;
pub use rate::RateLimiter;

use crate::app::Deployment;

pub struct Host {
    pub deployment: Arc<Deployment>,
    pub authenticator: Authenticator,
    pub limiter: RateLimiter,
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
    socket2::SockRef::from(&listener).set_tcp_user_timeout(Some(Duration::from_secs(30)))?;
    // The standard library asks for a backlog of 128, which a burst of clients overflows.
    socket2::SockRef::from(&listener).listen(4096)?;
    let host = web::Data::new(host);
    // One service takes every request: routes can then change, and actix has no refusal of its own to make.
    let service =
        move || actix_web::App::new().app_data(host.clone()).default_service(web::to(entry::enter));
    // A balancer usually drops an idle connection after 60 s, and must be the first to.
    HttpServer::new(service)
        .keep_alive(Duration::from_secs(75))
        .max_connections(4096)
        .tcp_nodelay(true)
        .shutdown_signal(stop)
        .shutdown_timeout(30)
        .listen(listener)?
        .run()
        .await
}

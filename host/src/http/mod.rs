//! Routing, bodies and rendering. The only room that knows actix.

mod api;
mod body;
mod entry;
mod render;

use std::io;
use std::net::TcpListener;

use actix_web::{HttpServer, web};

use crate::app::App;
use crate::store::Database;

pub struct Host {
    pub app: App,
    pub database: Database,
}

/// Serves until the process is told to stop, and lets the requests in flight finish.
pub async fn serve(listener: TcpListener, host: Host) -> io::Result<()> {
    let host = web::Data::new(host);
    // One service takes every request, so actix has no refusal of its own to make.
    let service =
        move || actix_web::App::new().app_data(host.clone()).default_service(web::to(entry::enter));
    HttpServer::new(service).tcp_nodelay(true).listen(listener)?.run().await
}

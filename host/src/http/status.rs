//! `/health`, `/ready` and `/metrics`.

use std::time::Duration;

use actix_web::HttpResponse;
use serde_json::json;

use super::Host;
use crate::error::{Error, Kind, Result};
use crate::metrics::METRICS;

/// A probe that hangs is worse than one that fails.
const READY_TIME: Duration = Duration::from_secs(2);

pub fn health() -> HttpResponse {
    HttpResponse::Ok().json(json!({"status": "ok"}))
}

/// A failed reload is a flag and not a failure, since the last good version still serves.
pub async fn ready(host: &Host) -> Result<HttpResponse> {
    let ping = tokio::time::timeout(READY_TIME, host.deployment.database.ping()).await;
    ping.map_err(|_| Error::unavailable("the database did not answer"))?.map_err(|error| {
        if error.is(Kind::Unavailable) { error } else { Error::unavailable(error) }
    })?;
    Ok(HttpResponse::Ok().json(json!({"status": "ready", "database": "ok", "reload_failed": host.deployment.reload_failure().is_some()})))
}

pub fn metrics() -> HttpResponse {
    HttpResponse::Ok()
        .content_type("application/openmetrics-text; version=1.0.0; charset=utf-8")
        .body(METRICS.text())
}

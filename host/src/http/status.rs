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
    match ping {
        Ok(Ok(())) => {}
        Ok(Err(error)) if error.is(Kind::Unavailable) => return Err(error),
        Ok(Err(error)) => return Err(Error::unavailable(error)),
        Err(_) => return Err(Error::unavailable("the database did not answer")),
    }

    let reload_failed = host.deployment.reload_failure().is_some();
    let body = json!({"status": "ready", "database": "ok", "reload_failed": reload_failed});
    Ok(HttpResponse::Ok().json(body))
}

pub fn metrics() -> HttpResponse {
    HttpResponse::Ok()
        .content_type("application/openmetrics-text; version=1.0.0; charset=utf-8")
        .body(METRICS.text())
}

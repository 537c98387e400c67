//! `/_tenter`, under `tenter dev`: recent requests, and the state of modules and jobs.

use std::net::IpAddr;

use actix_web::http::header::HOST;
use actix_web::{HttpRequest, HttpResponse};
use serde_json::{Value, json};

use super::entry::Exchange;
use super::html;
use crate::app::Builds;
use crate::error::{Error, Kind, Result};
use crate::schema::Isolation;
use crate::timeline;

const SCRIPT: &str = include_str!("../../assets/pages/inspector.js");

/// The name counts too: any site can point one of its own at 127.0.0.1, and a proxy can pass one on.
fn is_local(request: &HttpRequest) -> bool {
    let host = request
        .headers()
        .get(HOST)
        .and_then(|host| url::Url::parse(&format!("http://{}", host.to_str().ok()?)).ok());
    let named = |name: &str| {
        name == "localhost"
            || name.trim_matches(['[', ']']).parse::<IpAddr>().is_ok_and(|ip| ip.is_loopback())
    };
    let has = |name: &&str| request.headers().contains_key(*name);

    request.peer_addr().is_some_and(|peer| peer.ip().to_canonical().is_loopback())
        && host.is_some_and(|url| url.host_str().is_some_and(named))
        && !["origin", "forwarded", "x-forwarded-for"].iter().any(has)
}

pub async fn answer(exchange: &Exchange, builds: &Builds, path: &str) -> Result<HttpResponse> {
    let found = match path.trim_matches('/') {
        _ if !is_local(&exchange.request) => None,
        "" => return Ok(html::page("Tenter inspector", "", &[html::DOM, SCRIPT].concat())),
        "state" => Some(state(exchange, builds).await?),
        number => timeline::recent()
            .into_iter()
            .find(|entry| entry["number"].as_u64() == number.parse().ok())
            .map(|entry| Value::clone(&entry)),
    };
    found.map(|body| HttpResponse::Ok().json(body)).ok_or_else(|| Error::new(Kind::NotFound))
}

async fn state(exchange: &Exchange, builds: &Builds) -> Result<Value> {
    let deployment = &exchange.host.deployment;
    let recent = timeline::recent().into_iter().map(
        |entry| json!({"number": entry["number"], "ms": entry["ms"], "summary": entry["summary"]}),
    );
    let modules = exchange.app.modules.iter().map(|(module, hooks)| {
        let is_fresh = module.settings.isolation == Isolation::Fresh;
        json!({
            "name": module.name,
            "hooks": hooks,
            "isolation": if is_fresh { "fresh" } else { "reuse" },
            "build": builds.lock().get(&module.name),
        })
    });

    let (jobs, failed_jobs) = deployment.database.queue_overview().await?;
    let config = &exchange.app.definition.config;
    let schedules = crate::jobs::next_runs(&deployment.database, config).await?;

    Ok(json!({
        "recent": recent.collect::<Value>(),
        "modules": modules.collect::<Value>(),
        "reload_failure": deployment.reload_failure(),
        "streams": exchange.host.streams.count(),
        "schedules": schedules,
        "jobs": jobs,
        "failed_jobs": failed_jobs,
    }))
}

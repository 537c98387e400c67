//! A request to one of the app's own routes.

use std::sync::Arc;

use actix_web::{HttpRequest, HttpResponse, web};

use super::entry::Exchange;
use super::{body, render};
use crate::app::App;
use crate::error::Result;
use crate::pipeline::{self, Request, Route};
use crate::sandbox::Facts;
use crate::schema::Action;

pub async fn answer(exchange: &Exchange, mut payload: web::Payload) -> Result<HttpResponse> {
    let Exchange { host, request, .. } = exchange;
    let (mut route, mut facts) = admit(exchange, &exchange.app).await?;
    let mut bytes = Vec::new();
    if route.endpoint.takes_body() {
        bytes = body::read(&mut payload, route.limits.body_bytes).await?;
    }

    // Only now is the version fixed, so that a slow client cannot hold up a migration.
    let (app, _in_flight) = host.live.enter().await;
    if !Arc::ptr_eq(&app, &exchange.app) {
        (route, facts) = admit(exchange, &app).await?;
    }
    let has_body = route.endpoint.takes_body()
        && !(route.endpoint.action == Action::Custom && bytes.is_empty());
    let body =
        has_body.then(|| body::json(request, &bytes, route.limits.body_depth)).transpose()?;
    drop(bytes);
    pipeline::run(&host.live.database, &route, Request { facts: Arc::new(facts), body })
        .await
        .map(render::reply)
}

/// Routes and authenticates, so that a caller who will be refused is refused before their body is read.
async fn admit(exchange: &Exchange, app: &App) -> Result<(Arc<Route>, Facts)> {
    let Exchange { host, request, id, .. } = exchange;
    let (route, path_params) = app.router.find(request.method().as_str(), request.path())?;
    exchange.route.get_or_init(|| route.clone());
    let user = host
        .authenticator
        .user(request, &route.endpoint.auth, app.definition.config.jwks.as_ref())
        .await?;
    route.admit(user.as_deref())?;
    let facts = Facts {
        user,
        request_id: id.into(),
        now: chrono::Utc::now(),
        resource: route.table.resource.name.clone(),
        action: route.endpoint.name.clone(),
        method: route.endpoint.method.name(),
        path: request.path().into(),
        path_params,
        query: form_urlencoded::parse(request.query_string().as_bytes()).into_owned().collect(),
        headers: headers(request),
    };
    Ok((route.clone(), facts))
}

/// Each header once, with the values of a repeated one joined.
fn headers(request: &HttpRequest) -> Vec<(String, String)> {
    let headers = request.headers();
    let joined = |name| {
        let values: Vec<_> =
            headers.get_all(name).map(|value| String::from_utf8_lossy(value.as_bytes())).collect();
        values.join(if name == "cookie" { "; " } else { ", " })
    };
    headers.keys().map(|name| (name.to_string(), joined(name))).collect()
}

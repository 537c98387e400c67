//! A request to one of the app's own routes.

use std::sync::Arc;

use actix_web::{HttpRequest, HttpResponse, web};

use super::entry::Exchange;
use super::{body, render};
use crate::error::Result;
use crate::pipeline::{self, Request};
use crate::sandbox::Facts;

pub async fn answer(exchange: &Exchange, mut payload: web::Payload) -> Result<HttpResponse> {
    let Exchange { host, app, request, id, .. } = exchange;
    let (route, path_params) = app.router.find(request.method().as_str(), request.path())?;
    exchange.route.get_or_init(|| route.clone());
    let limits = app.config.limits;
    let body = match route.takes_body() {
        true => Some(body::json(
            request,
            &body::read(&mut payload, limits.body_bytes).await?,
            limits.body_depth,
        )?),
        false => None,
    };
    let facts = Facts {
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
    pipeline::run(&host.live.database, route, Request { facts: Arc::new(facts), body })
        .await
        .map(render::reply)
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

//! A request to one of the app's own routes.

use std::sync::Arc;

use actix_web::{HttpRequest, HttpResponse, web};

use super::{Host, body, render};
use crate::error::Result;
use crate::pipeline::{self, Request};
use crate::sandbox::Facts;

pub async fn answer(
    host: &Host,
    request: &HttpRequest,
    mut payload: web::Payload,
    id: &str,
) -> Result<HttpResponse> {
    let (route, path_params) = host.app.router.find(request.method().as_str(), request.path())?;
    let body = if route.takes_body() {
        Some(body::json(request, &body::read(&mut payload).await?)?)
    } else {
        None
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
    pipeline::run(&host.database, route, Request { facts: Arc::new(facts), body })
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

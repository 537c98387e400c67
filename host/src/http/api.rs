//! A request to one of the app's own routes.

use std::sync::Arc;

use actix_web::{HttpRequest, HttpResponse, web};

use super::entry::Exchange;
use super::upload::Form;
use super::{body, events, render, retries};
use crate::app::App;
use crate::error::{Detail, Error, Result};
use crate::pipeline::{self, Content, Request, Route};
use crate::sandbox::Facts;
use crate::schema::{Row, TokenRules, Upload, json};
use crate::store::Access;
use crate::timeline;

/// A body that has been received, and not yet held against a route.
enum Received {
    Bytes(Vec<u8>),
    Form { fields: Row, file: Row, digest: Option<blake3::Hash> },
}

pub async fn answer(exchange: &Exchange, mut payload: web::Payload) -> Result<HttpResponse> {
    let Exchange { host, app, request, .. } = exchange;
    let (route, facts) = route_and_authenticate(exchange, app).await?;
    host.limiter
        .check(&route, facts.user.as_deref(), request, &app.definition.config.trusted_proxies)
        .await?;

    if let Some(upload) = &route.endpoint.upload
        && !body::is_json(request)
        && !(route.endpoint.takes_forms() && body::is_form(request))
    {
        return Box::pin(answer_upload(exchange, &route, facts, upload, payload)).await;
    }
    if !route.endpoint.takes_body() {
        return run(exchange, route, facts, Received::Bytes(Vec::new())).await;
    }
    let (bytes, _buffered) =
        body::read(&mut payload, route.limits.body_bytes, &app.capacity).await?;
    run(exchange, route, facts, Received::Bytes(bytes)).await
}

async fn answer_upload(
    exchange: &Exchange,
    route: &Arc<Route>,
    facts: Facts,
    upload: &Upload,
    payload: web::Payload,
) -> Result<HttpResponse> {
    let mut form = Form::default();
    let outcome = match form.read(exchange, route, upload, payload).await {
        Ok(()) => {
            let Form { fields, file, digest, .. } = form;
            run(exchange, route.clone(), facts, Received::Form { fields, file, digest }).await
        }
        Err(error) => Err(error),
    };

    // The database says whether a row took the file, which holds even if the commit's answer was lost.
    let database = &exchange.host.deployment.database;
    if let Some(key) = &form.key
        && database.abandon_file(key).await.unwrap_or(false)
    {
        exchange.app.storages.remove(database, upload.storage, key).await;
    }
    outcome
}

async fn run(
    exchange: &Exchange,
    mut route: Arc<Route>,
    mut facts: Facts,
    received: Received,
) -> Result<HttpResponse> {
    let capacity = &exchange.app.capacity;
    let _reserved = capacity.reserve_request()?;
    let _room =
        if let Received::Bytes(bytes) = &received { capacity.work_on(bytes).await? } else { None };

    // Only now is the version fixed, so that a slow client cannot hold up a migration.
    let deployment = &exchange.host.deployment;
    let (app, in_flight) = deployment.enter().await;
    if !Arc::ptr_eq(&app, &exchange.app) {
        (route, facts) = route_and_authenticate(exchange, &app).await?;
    }

    facts.now = chrono::Utc::now();
    let request = parse(exchange, &route, facts, received)?;
    timeline::note_request("query", || request.facts.query.iter().cloned().collect());
    timeline::note_request("body", || request.body.value().cloned().unwrap_or_default());
    timeline::mention(|| headers(&exchange.request).into_iter().collect());

    if route.endpoint.watches {
        return Box::pin(events::open(exchange, &app, &route, request)).await;
    }
    let reply = pipeline::run(&deployment.database, &route, request).await?;
    drop(in_flight);

    for (storage, key) in reply.commit.dropped_files() {
        app.storages.remove(&deployment.database, storage, &key).await;
    }
    render::reply(reply, &app, &exchange.request).await
}

fn parse(exchange: &Exchange, route: &Route, facts: Facts, received: Received) -> Result<Request> {
    let endpoint = &route.endpoint;
    let mut request = Request {
        facts,
        preconditions: retries::preconditions(&exchange.request, endpoint),
        ..Request::default()
    };

    let mut file_digest = None;
    match received {
        Received::Form { fields, file, digest } => {
            request.body = Content::Read(fields.into());
            request.file = file;
            file_digest = digest;
        }
        Received::Bytes(_) if !endpoint.takes_body() => {}
        Received::Bytes(bytes) => {
            request.body = body::parse(&exchange.request, &bytes, route)?;
            request.facts.body = (!endpoint.accepts.is_empty()).then(|| bytes.into());
        }
    }

    if endpoint.writes() && exchange.host.deployment.database.access() == Access::ReadWrite {
        request.key = retries::key(&exchange.request, request.facts.user.as_deref(), |hasher| {
            hash_content(&request, file_digest, hasher)
        })?;
    }
    Ok(request)
}

/// All that a request's body says, however its JSON was laid out. A body that was not parsed counts as it came.
fn hash_content(request: &Request, file_digest: Option<blake3::Hash>, hasher: &mut blake3::Hasher) {
    let mut body = request.body.value().cloned().unwrap_or_default();
    json::canonicalise(&mut body);
    hasher.update(format!("{body}{file_digest:?}").as_bytes());

    if let Some(raw) = request.facts.body.as_deref().filter(|_| body.is_null()) {
        hasher.update(raw);
    }
}

/// Routes and authenticates, so that a caller who will be refused is refused before their body is read.
async fn route_and_authenticate(exchange: &Exchange, app: &App) -> Result<(Arc<Route>, Facts)> {
    let Exchange { host, request, id, .. } = exchange;
    let (route, path_params) = app.router.find(request.method().as_str(), request.path())?;
    exchange.route.get_or_init(|| route.clone());

    let config = &app.definition.config;
    let user = host.authenticator.user(request, &route.endpoint.auth, config).await?;
    route.authorize(user.as_deref()).map_err(|error| name_claim(error, &config.tokens))?;

    let facts = Facts {
        user,
        request_id: id.into(),
        resource: route.table.resource.name.clone(),
        action: route.endpoint.name.clone(),
        method: route.endpoint.method.name(),
        path: request.path().into(),
        path_params,
        query: form_urlencoded::parse(request.query_string().as_bytes()).into_owned().collect(),
        // Only a hook reads them.
        headers: if route.may_run_hooks() { headers(request) } else { Vec::new() },
        ..Facts::default()
    };
    Ok((route.clone(), facts))
}

/// Tells the log which claim of a good token kept its caller out.
fn name_claim(error: Error, rules: &TokenRules) -> Error {
    match (error.detail(), error.cause()) {
        (Detail::Role { required, .. }, _) => {
            let cause =
                format!("the claim `{}` has none of the roles {required}", rules.role_claim);
            error.because(cause)
        }
        (_, Some(_)) => error.because(format!("by the claim `{}`", rules.tenant_claim)),
        _ => error,
    }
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

//! What every request goes through: its id, its span, the one rendering of errors, and its log line.

use std::cell::OnceCell;
use std::pin::pin;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

use actix_web::http::Method;
use actix_web::http::header::{HeaderName, HeaderValue, LOCATION};
use actix_web::{HttpRequest, HttpResponse, web};
use serde_json::{Value, json};
use tracing::Instrument;

use super::{Host, api, cors, docs, error_pages, inspector, render, status};
use crate::app::App;
use crate::error::{Detail, Error, Kind, Result};
use crate::metrics::{METRICS, label};
use crate::pipeline::Route;
use crate::sandbox::recording::mask_notes;
use crate::{timeline, trace};

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
const MAX_REQUEST_ID_BYTES: usize = 128;

/// One request, and the version of the app that it arrived at.
pub struct Exchange {
    pub host: web::Data<Host>,
    pub app: Arc<App>,
    pub request: HttpRequest,
    pub id: String,
    /// Set once the request is routed.
    pub route: OnceCell<Arc<Route>>,
}

pub async fn enter(
    host: web::Data<Host>,
    request: HttpRequest,
    payload: web::Payload,
) -> HttpResponse {
    let started = Instant::now();
    let id = request_id(&request);
    // At the level of errors, so that no log filter parts an error from its request id.
    let span = tracing::error_span!(
        "request",
        request_id = %id,
        method = %request.method(),
        path = request.path(),
        trace_id = tracing::field::Empty,
    );
    let header = |name: &str| request.headers().get(name)?.to_str().ok();
    let exported = match ["/health", "/ready", "/metrics"].contains(&request.path()) {
        true => tracing::Span::none(),
        false => trace::request(request.method().as_str(), header, &span),
    };
    let exchange =
        Rc::new(Exchange { app: host.deployment.app(), host, request, id, route: OnceCell::new() });

    // In a task of its own, a request is not dropped midway when its client leaves, and a panic
    // costs that request alone. The future is large, and in a box it is not copied at each step.
    let work = Box::pin(dispatch(exchange.clone(), payload));
    let outcome =
        actix_web::rt::spawn(work.instrument(exported.clone()).instrument(span.clone())).await;
    let outcome =
        outcome.unwrap_or_else(|panic| Err(Error::crash(format!("the host failed: {panic}"))));
    span.in_scope(|| log_and_count(&exchange, &outcome, started));

    let route = exchange
        .route
        .get()
        .map(|route| (route.endpoint.method.name(), route.endpoint.path.as_str()));
    let code = outcome.as_ref().err().map(Error::code);
    trace::end_request(&exported, route, status_of(&exchange, &outcome), code);

    let mut response = outcome.unwrap_or_else(|error| render::error(&error, &exchange));
    cors::mark(&mut response, &exchange.request, &exchange.app.definition.config);
    if let Ok(id) = HeaderValue::try_from(&exchange.id) {
        response.headers_mut().insert(REQUEST_ID, id);
    }
    response
}

async fn dispatch(exchange: Rc<Exchange>, payload: web::Payload) -> Result<HttpResponse> {
    if let Some(response) = cors::preflight(&exchange.request, &exchange.app.definition.config.cors)
    {
        return Ok(response);
    }

    // An app's own word wins over the host's pages, and they win over a parameter of the app's.
    let path = exchange.request.path();
    if !exchange.app.router.has_root_of(path)
        && let Some(page) = Box::pin(own_page(&exchange)).await
    {
        return page;
    }

    let answer = pin!(api::answer(&exchange, payload));
    timeline::observe(answer, |outcome, notes| {
        mask_notes(notes, &exchange.app.definition.config.secrets);
        exchange.app.router.has_root_of(path).then(|| summary(&exchange, outcome))
    })
    .await
}

async fn own_page(exchange: &Exchange) -> Option<Result<HttpResponse>> {
    let path = exchange.request.path();
    let path = path.strip_suffix('/').filter(|rest| !rest.is_empty()).unwrap_or(path);
    let is_read = matches!(*exchange.request.method(), Method::GET | Method::HEAD);
    if is_read
        && let Some(builds) = &exchange.host.dev
        && let Some(rest) = path.strip_prefix("/_tenter")
    {
        return Some(inspector::answer(exchange, builds, rest).await);
    }

    Some(match path {
        "/" if is_read => Ok(HttpResponse::Found().insert_header((LOCATION, "/docs")).finish()),
        "/health" | "/ready" | "/metrics" | "/openapi.json" | "/docs/openapi.json" | "/docs"
            if !is_read =>
        {
            Err(Error::new(Kind::MethodNotAllowed).with(Detail::Allow("GET, HEAD".into())))
        }
        "/health" => Ok(status::health()),
        "/ready" => status::ready(&exchange.host).await,
        "/metrics" => Ok(status::metrics()),
        "/openapi.json" | "/docs/openapi.json" => docs::document(exchange).await,
        "/docs" if is_read => docs::page(exchange).await,
        "/errors" if is_read => Ok(error_pages::index(&exchange.app.definition)),
        _ if is_read && let Some(slug) = path.strip_prefix("/errors/") => {
            error_pages::one(&exchange.app.definition, slug)
        }
        _ => return None,
    })
}

fn status_of(exchange: &Exchange, outcome: &Result<HttpResponse>) -> u16 {
    let style = &exchange.app.definition.config.style;
    outcome
        .as_ref()
        .map_or_else(|error| style.status(error.class()), |response| response.status().as_u16())
}

fn summary(exchange: &Exchange, outcome: &Result<HttpResponse>) -> Value {
    let request = &exchange.request;
    let error = outcome.as_ref().err().map(Error::to_string);
    json!({
        "method": request.method().as_str(),
        "path": request.path(),
        "request_id": exchange.id,
        "status": status_of(exchange, outcome),
        "error": error,
    })
}

/// Leaves out the host's own pages, which probes ask for all day, unless they fail.
fn log_and_count(exchange: &Exchange, outcome: &Result<HttpResponse>, started: Instant) {
    let elapsed = started.elapsed();
    let ms = elapsed.as_micros() as f64 / 1000.0;
    let status = status_of(exchange, outcome);
    let endpoint = exchange.route.get().map(|route| &route.endpoint);

    match outcome {
        Ok(_) if endpoint.is_none() => return,
        Ok(_) => tracing::info!(status, ms, "answered"),
        Err(error) if status >= 500 => {
            tracing::error!(status, code = error.code(), ms, cause = error.cause(), "failed")
        }
        Err(error) => {
            tracing::info!(status, code = error.code(), ms, cause = error.cause(), "refused")
        }
    }

    if let Err(error) = outcome {
        METRICS.errors.get_or_create(&[label("code", error.code())]).inc();
    }
    let method = label("method", endpoint.map_or("", |endpoint| endpoint.method.name()));
    let route = label("route", endpoint.map_or("", |endpoint| endpoint.path.as_str()));
    METRICS
        .request_seconds
        .get_or_create(&[method.clone(), route.clone()])
        .observe(elapsed.as_secs_f64());
    METRICS.requests.get_or_create(&[method, route, ("status", status.to_string())]).inc();
}

/// The caller's id, if it is safe to put in a log and a header as it stands.
fn request_id(request: &HttpRequest) -> String {
    let sane = |id: &&str| {
        (1..=MAX_REQUEST_ID_BYTES).contains(&id.len())
            && id.bytes().all(|b| b.is_ascii_alphanumeric() || b"-_.:/+=".contains(&b))
    };
    let given =
        request.headers().get(REQUEST_ID).and_then(|value| value.to_str().ok()).filter(sane);
    given.map_or_else(|| format!("req-{:016x}", rand::random::<u64>()), String::from)
}

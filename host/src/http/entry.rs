//! What every request goes through: its id, its span, the one rendering of errors, and its log line.

use std::time::Instant;

use actix_web::http::header::{HeaderName, HeaderValue};
use actix_web::{HttpRequest, HttpResponse, web};
use tracing::Instrument;

use super::{Host, api, render};
use crate::error::Error;

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

pub async fn enter(
    host: web::Data<Host>,
    request: HttpRequest,
    payload: web::Payload,
) -> HttpResponse {
    let (started, id) = (Instant::now(), request_id(&request));
    // At the level of errors, so that no log filter parts an error from its request id.
    let span = tracing::error_span!("request", request_id = %id, method = %request.method(), path = request.path());
    let work = {
        let (request, id) = (request.clone(), id.clone());
        async move { api::answer(&host, &request, payload, &id).await }
    };
    // In a task of its own, a request is not dropped midway when its client leaves, and a panic
    // costs that request alone.
    let outcome = actix_web::rt::spawn(work.instrument(span.clone())).await;
    let outcome =
        outcome.unwrap_or_else(|panic| Err(Error::internal(format!("the host failed: {panic}"))));
    let _entered = span.enter();
    let ms = (started.elapsed().as_micros() as f64) / 1000.0;
    match &outcome {
        Ok(response) => tracing::info!(status = response.status().as_u16(), ms, "answered"),
        Err(e) if e.status() >= 500 => {
            tracing::error!(status = e.status(), code = e.code(), ms, cause = e.cause(), "failed")
        }
        Err(e) => {
            tracing::info!(status = e.status(), code = e.code(), ms, cause = e.cause(), "refused")
        }
    }
    let mut response = outcome.unwrap_or_else(|error| render::error(&error, &id));
    if let Ok(id) = HeaderValue::try_from(id) {
        response.headers_mut().insert(REQUEST_ID, id);
    }
    response
}

/// The caller's id, if it is safe to put in a log and a header as it stands.
fn request_id(request: &HttpRequest) -> String {
    let sane = |id: &&str| {
        (1..=128).contains(&id.len())
            && id.bytes().all(|b| b.is_ascii_alphanumeric() || b"-_.:/+=".contains(&b))
    };
    let given =
        request.headers().get(REQUEST_ID).and_then(|value| value.to_str().ok()).filter(sane);
    given.map_or_else(|| format!("req-{:016x}", rand::random::<u64>()), String::from)
}

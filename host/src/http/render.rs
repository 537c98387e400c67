//! Replies and errors as HTTP responses.

use actix_web::body::SizedStream;
use actix_web::http::StatusCode;
use actix_web::http::header::{
    ACCEPT, ALLOW, CONTENT_TYPE, HeaderName, HeaderValue, RETRY_AFTER, VARY, WWW_AUTHENTICATE,
};
use actix_web::{HttpRequest, HttpResponse, HttpResponseBuilder};
use bytes::Bytes;
use futures_util::{StreamExt, TryStreamExt};
use serde_json::Value;

use super::download;
use super::entry::Exchange;
use crate::app::{App, Share};
use crate::error::{Detail, Error, Format, Result};
use crate::pipeline::{Body, Reply};

const PIECE_BYTES: usize = 32 << 10;

fn with_status(status: u16) -> HttpResponseBuilder {
    HttpResponse::build(StatusCode::from_u16(status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR))
}

pub async fn reply(reply: Reply, app: &App) -> Result<HttpResponse> {
    let Reply { status, mut body, headers, commit } = reply;
    let mut response = with_status(status);
    append_hook_headers(&mut response, &headers);

    // Each kind of body is sent, or is turned into a plainer one.
    loop {
        body = match body {
            Body::Empty => return Ok(response.finish()),
            Body::Json(json) => {
                if !has_header(&headers, "content-type") {
                    response.insert_header((
                        CONTENT_TYPE,
                        HeaderValue::from_static("application/json"),
                    ));
                }
                Body::Bytes(serde_json::to_vec(&json).map_err(Error::internal)?.into())
            }
            Body::Bytes(bytes) => {
                // A request that has been stored must not be told that it failed, however full the buffers are.
                let mut share = None;
                match app.capacity.buffer(&mut share, bytes.len()) {
                    Err(error) if !commit.has_written => return Err(error),
                    _ if share.is_none() => return Ok(response.body(bytes)),
                    _ => in_pieces(bytes, share),
                }
            }
            Body::File(file) => {
                Box::pin(download::open(&file, &app.storages, &mut response)).await?
            }
            Body::Stream { size, chunks } => {
                return Ok(
                    response.body(SizedStream::new(size, chunks.map_err(std::io::Error::other)))
                );
            }
        };
    }
}

fn append_hook_headers(response: &mut HttpResponseBuilder, headers: &Value) {
    for (name, values) in headers.as_object().into_iter().flatten() {
        for value in values.as_array().map_or(std::slice::from_ref(values), Vec::as_slice) {
            let value = HeaderValue::from_bytes(value.as_str().unwrap_or_default().as_bytes());
            if let (Ok(name), Ok(value)) = (HeaderName::try_from(name), value) {
                response.append_header((name, value));
            }
        }
    }
}

fn has_header(headers: &Value, wanted: &str) -> bool {
    headers
        .as_object()
        .is_some_and(|headers| headers.keys().any(|name| name.eq_ignore_ascii_case(wanted)))
}

/// Given the whole, actix would copy it to a buffer of its own, which nothing counts. `share` is held
/// until the last piece has gone.
fn in_pieces(mut rest: Bytes, share: Share) -> Body {
    let size = rest.len() as u64;
    let pieces = std::iter::from_fn(move || {
        let _held = &share;
        let piece = rest.split_to(rest.len().min(PIECE_BYTES));
        (!piece.is_empty()).then_some(Ok(piece))
    });
    Body::Stream { size, chunks: futures_util::stream::iter(pieces).boxed() }
}

pub fn error(error: &Error, exchange: &Exchange) -> HttpResponse {
    let own = &exchange.app.definition.config.style;
    let mut style =
        if asks_for_problem(&exchange.request) { own.only(Format::Problem) } else { own.clone() };
    style.expose_internal |= exchange.host.dev.is_some();
    let mut response = with_status(style.status(error.class()));
    response.content_type(style.media_type(error.class())).insert_header((VARY, "Accept"));
    if style.status(error.class()) == 401 {
        response.insert_header((WWW_AUTHENTICATE, "Bearer"));
    }
    if let Detail::Allow(methods) = error.detail() {
        response.insert_header((ALLOW, methods.as_str()));
    }
    if let Some(seconds) = error.retry_after() {
        response.insert_header((RETRY_AFTER, seconds));
    }
    response.body(style.body(error, &exchange.id).to_string())
}

fn asks_for_problem(request: &HttpRequest) -> bool {
    let mut ranges = request
        .headers()
        .get_all(ACCEPT)
        .filter_map(|value| value.to_str().ok())
        .flat_map(|value| value.split(','));
    ranges.any(|range| {
        let mut parts = range.split(';').map(str::trim);
        let refuses = |parameter: &str| {
            parameter.strip_prefix("q=").is_some_and(|weight| weight.parse() == Ok(0.0))
        };
        parts.next().is_some_and(|name| name.eq_ignore_ascii_case("application/problem+json"))
            && !parts.any(refuses)
    })
}

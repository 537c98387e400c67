//! Replies and errors as HTTP responses.

use actix_web::body::SizedStream;
use actix_web::http::StatusCode;
use actix_web::http::header::{
    ACCEPT, ALLOW, CONTENT_RANGE, CONTENT_TYPE, HeaderName, HeaderValue, RETRY_AFTER, VARY,
    WWW_AUTHENTICATE,
};
use actix_web::{HttpRequest, HttpResponse, HttpResponseBuilder};
use bytes::Bytes;
use futures_util::Stream;

use super::entry::Exchange;
use super::{compression, download};
use crate::app::{App, Share};
use crate::error::{Detail, Error, Format, Result};
use crate::pipeline::{Body, Reply};

const PIECE_BYTES: usize = 32 << 10;

fn with_status(status: u16) -> HttpResponseBuilder {
    HttpResponse::build(StatusCode::from_u16(status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR))
}

pub fn append_headers(response: &mut HttpResponseBuilder, headers: &[(String, String)]) {
    for (name, value) in headers {
        let value = HeaderValue::from_bytes(value.as_bytes());
        if let (Ok(name), Ok(value)) = (HeaderName::try_from(name), value) {
            response.append_header((name, value));
        }
    }
}

pub async fn reply(reply: Reply, app: &App, request: &HttpRequest) -> Result<HttpResponse> {
    let mut response = with_status(reply.status);
    append_headers(&mut response, &reply.headers);

    let bytes = match &reply.body {
        Body::Empty => return Ok(response.finish()),
        Body::File(file) => {
            let range = download::wanted_range(request, reply.header("etag"));
            return Box::pin(download::send(file, range, &app.storages, response)).await;
        }
        Body::Bytes(bytes) => bytes.clone(),
    };
    let media_type = reply.header("content-type").unwrap_or_else(|| {
        response.insert_header((CONTENT_TYPE, HeaderValue::from_static("application/json")));
        "application/json"
    });
    let bytes = compression::encode(request, media_type, bytes, &mut response).await;

    // A request that has been stored must not be told that it failed, however full the buffers are.
    let mut share = None;
    match app.capacity.buffer(&mut share, bytes.len()) {
        Err(error) if !reply.commit.has_written => Err(error),
        _ if share.is_none() => Ok(response.body(bytes)),
        _ => Ok(response.body(in_pieces(bytes, share))),
    }
}

/// Given the whole, actix would copy it to a buffer of its own, which nothing counts. `share` is held
/// until the last piece has gone.
fn in_pieces(
    mut rest: Bytes,
    share: Share,
) -> SizedStream<impl Stream<Item = std::io::Result<Bytes>>> {
    let size = rest.len() as u64;
    let pieces = std::iter::from_fn(move || {
        let _held = &share;
        let piece = rest.split_to(rest.len().min(PIECE_BYTES));
        (!piece.is_empty()).then_some(Ok(piece))
    });
    SizedStream::new(size, futures_util::stream::iter(pieces))
}

pub fn error(error: &Error, exchange: &Exchange) -> HttpResponse {
    let own = &exchange.app.definition.config.style;
    let mut style =
        if asks_for_problem(&exchange.request) { own.only(Format::Problem) } else { own.clone() };
    style.expose_internal |= exchange.host.dev.is_some();

    let status = style.status(error.class());
    let mut response = with_status(status);
    response.content_type(style.media_type(error.class())).insert_header((VARY, "Accept"));

    if status == 401 {
        response.insert_header((WWW_AUTHENTICATE, "Bearer"));
    }
    if let Detail::Allow(methods) = error.detail() {
        response.insert_header((ALLOW, methods.as_str()));
    }
    if let Detail::FileSize(size) = error.detail() {
        response.insert_header((CONTENT_RANGE, format!("bytes */{size}")));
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

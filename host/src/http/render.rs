//! Replies and errors as HTTP responses.

use std::convert::Infallible;

use actix_web::body::SizedStream;
use actix_web::http::StatusCode;
use actix_web::http::header::{
    ACCEPT, ALLOW, ContentType, HeaderName, HeaderValue, RETRY_AFTER, VARY, WWW_AUTHENTICATE,
};
use actix_web::{HttpRequest, HttpResponse, HttpResponseBuilder, web};

use super::entry::Exchange;
use crate::app::Capacity;
use crate::error::{Detail, Error, Format, Result};
use crate::pipeline::Reply;

fn with_status(status: u16) -> HttpResponseBuilder {
    HttpResponse::build(StatusCode::from_u16(status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR))
}

/// The status, and the headers that hooks set.
pub fn head(reply: &Reply) -> HttpResponseBuilder {
    let mut response = with_status(reply.status);
    for (name, values) in reply.headers.as_object().into_iter().flatten() {
        for value in values.as_array().map_or(std::slice::from_ref(values), Vec::as_slice) {
            let value = HeaderValue::from_bytes(value.as_str().unwrap_or_default().as_bytes());
            if let (Ok(name), Ok(value)) = (HeaderName::try_from(name), value) {
                response.append_header((name, value));
            }
        }
    }
    response
}

pub fn reply(reply: Reply, capacity: &Capacity) -> Result<HttpResponse> {
    let mut response = head(&reply);
    let Some(body) = reply.body else { return Ok(response.finish()) };
    let (bytes, mut share) = (serde_json::to_vec(&body).map_err(Error::internal)?, None);
    capacity
        .buffer(&mut share, bytes.len())
        .or_else(|error| if reply.has_committed { Ok(()) } else { Err(error) })?;
    if !reply
        .headers
        .as_object()
        .is_some_and(|headers| headers.keys().any(|name| name.eq_ignore_ascii_case("content-type")))
    {
        response.insert_header(ContentType::json());
    }
    let Some(share) = share else { return Ok(response.body(bytes)) };
    // In pieces, or actix would copy the whole to a buffer of its own, which nothing counts.
    let (size, mut rest) = (bytes.len() as u64, web::Bytes::from(bytes));
    let pieces = std::iter::from_fn(move || {
        let _held = &share;
        Some(rest.split_to(rest.len().min(32 << 10)))
            .filter(|piece| !piece.is_empty())
            .map(Ok::<_, Infallible>)
    });
    Ok(response.body(SizedStream::new(size, futures_util::stream::iter(pieces))))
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

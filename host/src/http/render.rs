//! Replies and errors as HTTP responses.

use actix_web::http::StatusCode;
use actix_web::http::header::{ALLOW, HeaderName, HeaderValue, RETRY_AFTER, WWW_AUTHENTICATE};
use actix_web::{HttpResponse, HttpResponseBuilder};

use super::entry::Exchange;
use crate::error::{Detail, Error};
use crate::pipeline::Reply;

fn with_status(status: u16) -> HttpResponseBuilder {
    HttpResponse::build(StatusCode::from_u16(status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR))
}

pub fn reply(reply: Reply) -> HttpResponse {
    let mut response = with_status(reply.status);
    for (name, values) in reply.headers.as_object().into_iter().flatten() {
        for value in values.as_array().map_or(std::slice::from_ref(values), Vec::as_slice) {
            let value = HeaderValue::from_bytes(value.as_str().unwrap_or_default().as_bytes());
            if let (Ok(name), Ok(value)) = (HeaderName::try_from(name), value) {
                response.append_header((name, value));
            }
        }
    }
    match reply.body {
        Some(body) => response.json(body),
        None => response.finish(),
    }
}

pub fn error(error: &Error, exchange: &Exchange) -> HttpResponse {
    let mut response = with_status(error.status());
    if error.status() == 401 {
        response.insert_header((WWW_AUTHENTICATE, "Bearer"));
    }
    if let Detail::Allow(methods) = error.detail() {
        response.insert_header((ALLOW, methods.as_str()));
    }
    if let Some(seconds) = error.retry_after() {
        response.insert_header((RETRY_AFTER, seconds));
    }
    response.json(error.envelope(&exchange.id))
}

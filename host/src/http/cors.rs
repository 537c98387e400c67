//! Lets the browsers of `cors.origins` in.

use actix_web::http::Method;
use actix_web::http::header::{self, HeaderName, HeaderValue};
use actix_web::{HttpRequest, HttpResponse};

use crate::schema::{Config, Cors};

const PREFLIGHT_MAX_AGE_SECS: u32 = 600;

fn allowed_origin<'a>(request: &'a HttpRequest, cors: &Cors) -> Option<&'a HeaderValue> {
    let origin = request.headers().get(header::ORIGIN)?;
    cors.origins.iter().any(|known| known == "*" || origin == known).then_some(origin)
}

/// The answer to a preflight from an allowed origin. Routing is left to the real request, whose
/// error the page can then read.
pub fn preflight(request: &HttpRequest, cors: &Cors) -> Option<HttpResponse> {
    let is_preflight = allowed_origin(request, cors).is_some()
        && request.method() == Method::OPTIONS
        && request.headers().contains_key(header::ACCESS_CONTROL_REQUEST_METHOD);
    if !is_preflight {
        return None;
    }

    let mut response = HttpResponse::NoContent();
    response.insert_header((header::ACCESS_CONTROL_ALLOW_METHODS, "GET, POST, PUT, PATCH, DELETE"));
    response.insert_header((header::ACCESS_CONTROL_MAX_AGE, PREFLIGHT_MAX_AGE_SECS));
    if let Some(names) = request.headers().get(header::ACCESS_CONTROL_REQUEST_HEADERS) {
        response.insert_header((header::ACCESS_CONTROL_ALLOW_HEADERS, names.clone()));
    }
    Some(response.finish())
}

/// Adds the CORS and `Vary` headers to any response.
pub fn mark(response: &mut HttpResponse, request: &HttpRequest, config: &Config) {
    if !config.cors.origins.is_empty() {
        vary_by(response, "Origin");
    }
    // A cache knows that `Authorization` makes a response private, but not that a cookie does.
    if config.tokens.cookie.is_some() {
        vary_by(response, "Cookie");
    }

    let Some(origin) = allowed_origin(request, &config.cors) else { return };
    let headers = response.headers_mut();
    let mut exposed = HeaderValue::from_static("X-Request-Id, Retry-After, *");
    if config.cors.credentials {
        // With credentials, `*` is only a name.
        let names: Vec<_> =
            headers.keys().map(HeaderName::as_str).chain(["x-request-id"]).collect();
        exposed = HeaderValue::from_str(&names.join(", ")).unwrap_or(exposed);
        headers.insert(header::ACCESS_CONTROL_ALLOW_CREDENTIALS, HeaderValue::from_static("true"));
    }
    headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, origin.clone());
    headers.insert(header::ACCESS_CONTROL_EXPOSE_HEADERS, exposed);
}

/// As one line, since some caches read only the first.
fn vary_by(response: &mut HttpResponse, name: &str) {
    let headers = response.headers_mut();
    let mut names: Vec<_> = headers.get_all(header::VARY).map(HeaderValue::as_bytes).collect();
    names.push(name.as_bytes());
    if let Ok(value) = HeaderValue::from_bytes(&names.join(&b", "[..])) {
        headers.insert(header::VARY, value);
    }
}

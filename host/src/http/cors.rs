//! Lets the browsers of `cors.origins` in. Callers use bearer tokens, so cookies are not allowed.

use actix_web::http::Method;
use actix_web::http::header::{self, HeaderValue};
use actix_web::{HttpRequest, HttpResponse};

fn allowed<'a>(request: &'a HttpRequest, origins: &[String]) -> Option<&'a HeaderValue> {
    request
        .headers()
        .get(header::ORIGIN)
        .filter(|origin| origins.iter().any(|known| known == "*" || *origin == known))
}

/// The answer to a preflight from an allowed origin. Routing is left to the real request, whose
/// error the page can then read.
pub fn preflight(request: &HttpRequest, origins: &[String]) -> Option<HttpResponse> {
    allowed(request, origins).filter(|_| request.method() == Method::OPTIONS)?;
    request.headers().get(header::ACCESS_CONTROL_REQUEST_METHOD)?;
    let mut response = HttpResponse::NoContent();
    response.insert_header((header::ACCESS_CONTROL_ALLOW_METHODS, "GET, POST, PUT, PATCH, DELETE"));
    response.insert_header((header::ACCESS_CONTROL_MAX_AGE, 600));
    if let Some(names) = request.headers().get(header::ACCESS_CONTROL_REQUEST_HEADERS) {
        response.insert_header((header::ACCESS_CONTROL_ALLOW_HEADERS, names.clone()));
    }
    Some(response.finish())
}

pub fn mark(response: &mut HttpResponse, request: &HttpRequest, origins: &[String]) {
    let headers = response.headers_mut();
    if !origins.is_empty() {
        // As one line, since some caches read only the first.
        let mut names: Vec<_> = headers.get_all(header::VARY).map(HeaderValue::as_bytes).collect();
        names.push(b"Origin");
        if let Ok(value) = HeaderValue::from_bytes(&names.join(&b", "[..])) {
            headers.insert(header::VARY, value);
        }
    }
    if let Some(origin) = allowed(request, origins) {
        headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, origin.clone());
        headers.insert(
            header::ACCESS_CONTROL_EXPOSE_HEADERS,
            HeaderValue::from_static("X-Request-Id, Retry-After, *"),
        );
    }
}

//! Reads a request's body, within limits: as JSON, as a form, or as it is.

use std::time::Duration;

use actix_web::http::header::{CONTENT_ENCODING, CONTENT_TYPE};
use actix_web::mime::Mime;
use actix_web::{HttpRequest, web};
use encoding_rs::Encoding;
use futures_util::StreamExt;
use serde_json::Value;

use crate::app::{Capacity, Share};
use crate::error::{Error, FieldError, Kind, Result};
use crate::pipeline::{Content, Route};
use crate::schema::{Action, Endpoint, MAX_ERRORS, Row, covers_media, decimal, form, json, text};

/// A client that trickles its body holds memory for no longer than this.
const READ_TIME: Duration = Duration::from_secs(30);

fn unreadable(message: impl Into<String>) -> Error {
    Error::unreadable("body", "json", message)
}

/// The whole body, and the share of the host's buffers that it holds.
pub async fn read(
    payload: &mut web::Payload,
    limit: usize,
    capacity: &Capacity,
) -> Result<(Vec<u8>, Share)> {
    let read = async {
        let mut bytes = Vec::new();
        let mut share = None;
        while let Some(chunk) = payload.next().await {
            let chunk =
                chunk.map_err(|error| unreadable("the body could not be read").because(error))?;
            if bytes.len() + chunk.len() > limit {
                return Err(Error::too_large("body", limit as u64));
            }
            capacity.buffer(&mut share, bytes.len() + chunk.len())?;
            bytes.extend_from_slice(&chunk);
        }
        Ok((bytes, share))
    };
    tokio::time::timeout(READ_TIME, read)
        .await
        .unwrap_or_else(|_| Err(unreadable("the body did not arrive in time")))
}

/// The request's `Content-Type`. HTTP allows white space round a `;`, and an empty parameter, but the
/// parser does not.
pub fn media_type(request: &HttpRequest) -> Option<Mime> {
    let text = request.headers().get(CONTENT_TYPE)?.to_str().ok()?;
    text.parse().ok().or_else(|| {
        let parts: Vec<_> =
            text.split(';').map(str::trim).filter(|part| !part.is_empty()).collect();
        parts.join(";").parse().ok()
    })
}

fn names_json(media: &Mime) -> bool {
    media.essence_str() == "application/json"
        || media.suffix().is_some_and(|suffix| suffix == "json")
}

pub fn is_json(request: &HttpRequest) -> bool {
    media_type(request).is_some_and(|media| names_json(&media))
}

pub fn is_form(request: &HttpRequest) -> bool {
    media_type(request).is_some_and(|media| media.essence_str() == Endpoint::FORM)
}

fn unsupported(message: impl Into<String>) -> Error {
    Error::new(Kind::UnsupportedMediaType).saying(message)
}

/// Reads a body by its media type, if the endpoint takes that.
pub fn parse(request: &HttpRequest, bytes: &[u8], route: &Route) -> Result<Content> {
    let endpoint = &route.endpoint;
    let media = media_type(request);
    let essence = media.as_ref().map_or("application/octet-stream", Mime::essence_str);

    let as_json = endpoint.takes_json() && media.as_ref().is_some_and(names_json);
    let as_form = endpoint.takes_forms() && essence == Endpoint::FORM;
    let is_parsed = as_json || as_form;
    if !is_parsed && endpoint.accepts.iter().any(|pattern| covers_media(pattern, essence)) {
        return Ok(Content::Unread);
    }

    if bytes.is_empty() && endpoint.action == Action::Custom {
        return match endpoint.wrap.input().filter(|_| !as_form) {
            Some(wrapper) => unwrap(Row::new().into(), wrapper, route).map(Content::Read),
            None => Ok(Content::Nothing),
        };
    }
    if bytes.is_empty() && !as_form {
        return Err(unreadable("the body is empty, and must be JSON"));
    }

    if !is_parsed {
        let accepted = match &endpoint.accepts[..] {
            [] => "application/json".into(),
            patterns => patterns.join(" or "),
        };
        return Err(unsupported(format!("Content-Type must be {accepted}")));
    }
    if request.headers().get(CONTENT_ENCODING).is_some_and(|coding| coding != "identity") {
        return Err(unsupported(format!("The body must be {essence} with no Content-Encoding")));
    }

    match media.filter(|_| as_json) {
        Some(media) => parse_json(&media, bytes, route).map(Content::Read),
        None => parse_form(bytes, route).map(Content::Read),
    }
}

/// Adds one value of a form, be it a part of a multipart body, to `fields`.
pub fn add_to_form(fields: &mut Row, route: &Route, name: &str, text: &str) -> Result<()> {
    let endpoint = &route.endpoint;
    let entry = form::Entry::new(name, text, endpoint.wrap.input());
    let name = entry.name;
    let field = match &endpoint.body {
        Some(declared) => declared.member(name),
        None => route.resource().fields.get(name).filter(|_| endpoint.input.is_some()),
    };

    let format = if endpoint.upload.is_some() { "multipart" } else { "form" };
    form::add(fields, field, entry, route.limits.body_depth).map_err(|refusal| {
        let message = match refusal {
            form::Refusal::Repeated => "the form has the same field twice".into(),
            form::Refusal::InvalidJson(error) => format!("invalid JSON in {name}: {error}"),
        };
        Error::unreadable("body", format, message)
    })
}

fn parse_form(bytes: &[u8], route: &Route) -> Result<Value> {
    // The library would put a replacement character for each byte that is not text.
    let decode = |part: &[u8]| {
        let spaced: Vec<_> =
            part.iter().map(|&byte| if byte == b'+' { b' ' } else { byte }).collect();
        let text = String::from_utf8(percent_encoding::percent_decode(&spaced).collect());
        text.map_err(|_| Error::unreadable("body", "form", "the form is not in UTF-8"))
    };

    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let mut fields = Row::new();
    for pair in bytes.split(|&byte| byte == b'&').filter(|pair| !pair.is_empty()) {
        let mut parts = pair.splitn(2, |&byte| byte == b'=');
        let name = decode(parts.next().unwrap_or_default())?;
        add_to_form(&mut fields, route, &name, &decode(parts.next().unwrap_or_default())?)?;
    }
    Ok(fields.into())
}

fn parse_json(media: &Mime, bytes: &[u8], route: &Route) -> Result<Value> {
    let charset = media.get_param("charset").map(|label| {
        Encoding::for_label(label.as_str().as_bytes())
            .ok_or_else(|| unsupported("The charset is unknown; send application/json in UTF-8"))
    });

    let text = text::decode(bytes, charset.transpose()?)
        .map_err(|fault| unreadable(format!("line {} of the body {}", fault.line, fault.reason)))?;
    let mut body = json::parse(&text, route.limits.body_depth)
        .map_err(|error| unreadable(format!("invalid JSON: {error}")))?;

    let endpoint = &route.endpoint;
    let restore_decimals = |value: &mut Value, text: &str| match (&endpoint.body, endpoint.action) {
        (_, Action::Delete) => route.resource().restore_id_digits(value, text),
        (Some(declared), _) => declared.restore_decimals(value, text),
        _ if endpoint.input.is_some() => route.resource().restore_decimals(value, text),
        _ => {}
    };

    let is_bare = endpoint.action == Action::Delete || endpoint.bulk && body.is_array();
    match endpoint.wrap.input().filter(|_| !is_bare) {
        Some(wrapper) => {
            decimal::for_each_child(&mut body, &text, |_, inner, text| {
                restore_decimals(inner, text)
            });
            unwrap(body, wrapper, route)
        }
        None => {
            restore_decimals(&mut body, &text);
            Ok(body)
        }
    }
}

/// A handler that declares no input may be sent none.
fn unwrap(body: Value, wrapper: &str, route: &Route) -> Result<Value> {
    let Value::Object(mut members) = body else {
        return Err(Error::field("body", "invalid_type", "must be an object"));
    };
    let is_needed = route.endpoint.input.is_some() || route.endpoint.body.is_some();
    let inner = members.shift_remove(wrapper);

    let mut errors = Vec::new();
    match &inner {
        None if is_needed => errors.push(FieldError::required(wrapper)),
        Some(inner) if is_needed && !route.endpoint.bulk && !inner.is_object() => {
            errors.push(FieldError::new(wrapper, "invalid_type", "must be an object"))
        }
        _ => {}
    }
    if !route.limits.ignore_unknown_fields {
        let unknown = |name| FieldError::new(name, "unknown_field", "is not accepted here");
        errors.extend(members.keys().take(MAX_ERRORS).map(unknown));
    }

    Error::unless_empty(errors)?;
    Ok(inner.unwrap_or_else(|| Row::new().into()))
}

//! Reads a request's body, within limits, as JSON.

use std::time::Duration;

use actix_web::http::header::{CONTENT_ENCODING, CONTENT_TYPE};
use actix_web::mime::Mime;
use actix_web::{HttpRequest, web};
use encoding_rs::Encoding;
use futures_util::StreamExt;
use serde_json::Value;

use crate::app::{Capacity, Share};
use crate::error::{Error, Kind, Result};
use crate::pipeline::Route;
use crate::schema::{Action, json, text};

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

pub fn json(request: &HttpRequest, bytes: &[u8], route: &Route) -> Result<Value> {
    let unsupported = |message: &str| Error::new(Kind::UnsupportedMediaType).saying(message);
    if bytes.is_empty() {
        return Err(unreadable("the body is empty, and must be JSON"));
    }

    let media = media_type(request)
        .filter(names_json)
        .ok_or_else(|| unsupported("Content-Type must be application/json"))?;
    if request.headers().get(CONTENT_ENCODING).is_some_and(|coding| coding != "identity") {
        return Err(unsupported("The body must be application/json with no Content-Encoding"));
    }
    let charset = media.get_param("charset").map(|label| {
        Encoding::for_label(label.as_str().as_bytes())
            .ok_or_else(|| unsupported("The charset is unknown; send application/json in UTF-8"))
    });

    let text = text::decode(bytes, charset.transpose()?)
        .map_err(|fault| unreadable(format!("line {} of the body {}", fault.line, fault.reason)))?;
    let mut body = json::parse(&text, route.limits.body_depth)
        .map_err(|error| unreadable(format!("invalid JSON: {error}")))?;

    match route.endpoint.action {
        Action::Delete => route.resource().restore_id_digits(&mut body, &text),
        _ if route.endpoint.input.is_some() => route.resource().restore_decimals(&mut body, &text),
        _ => {}
    }
    Ok(body)
}

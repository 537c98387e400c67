//! Compresses a body for a client that asks. actix's own middleware would also take tiny bodies, ranges
//! of files and streams of events, and would cost every request something.

use std::io::Write;

use actix_web::http::header::{AcceptEncoding, CONTENT_ENCODING, Encoding, Header, VARY};
use actix_web::{HttpRequest, HttpResponseBuilder};
use bytes::Bytes;
use flate2::Compression;
use flate2::write::GzEncoder;

/// Less than this fits one packet anyway.
const MIN_BYTES: usize = 860;
/// More than this would hold up the other requests of a thread.
const MAX_INLINE_BYTES: usize = 64 << 10;

fn is_text(media_type: &str) -> bool {
    let essence = media_type.split(';').next().unwrap_or_default().trim();
    essence.starts_with("text/")
        || ["json", "xml", "javascript", "yaml"].iter().any(|end| essence.ends_with(end))
}

fn wants_gzip(request: &HttpRequest) -> bool {
    let offered = [Encoding::gzip(), Encoding::identity()];
    let wishes = AcceptEncoding::parse(request).ok().filter(|wishes| !wishes.is_empty());
    wishes.and_then(|wishes| wishes.negotiate(offered.iter())) == Some(Encoding::gzip())
}

fn gzip(bytes: &[u8]) -> Option<Bytes> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).ok()?;
    encoder.finish().ok().map(Bytes::from)
}

/// The bytes to send for a body, whose headers go to `response`.
pub async fn encode(
    request: &HttpRequest,
    media_type: &str,
    body: Bytes,
    response: &mut HttpResponseBuilder,
) -> Bytes {
    if body.len() < MIN_BYTES || !is_text(media_type) {
        return body;
    }
    response.append_header((VARY, "Accept-Encoding"));
    if !wants_gzip(request) {
        return body;
    }

    let compressed = if body.len() <= MAX_INLINE_BYTES {
        gzip(&body)
    } else {
        let body = body.clone();
        tokio::task::spawn_blocking(move || gzip(&body)).await.ok().flatten()
    };
    if compressed.is_some() {
        response.insert_header((CONTENT_ENCODING, "gzip"));
    }
    compressed.unwrap_or(body)
}

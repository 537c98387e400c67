//! Sends a row's file. It is always an attachment, so that nothing a user uploaded runs as this site.

use actix_web::body::SizedStream;
use actix_web::http::StatusCode;
use actix_web::http::header::{
    ACCEPT_RANGES, ByteRangeSpec, CONTENT_DISPOSITION, CONTENT_RANGE, CONTENT_TYPE, Header,
    HeaderValue, IF_RANGE, Range, X_CONTENT_TYPE_OPTIONS,
};
use actix_web::{HttpRequest, HttpResponse, HttpResponseBuilder};
use futures_util::TryStreamExt;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use crate::error::{Detail, Error, Kind, Result};
use crate::pipeline::StoredFile;
use crate::storage::Storages;

/// The one range that the client asks for, of the file that it has a part of. For anything else, HTTP
/// allows sending the whole.
pub fn wanted_range(request: &HttpRequest, etag: Option<&str>) -> Option<ByteRangeSpec> {
    let is_same_file =
        request.headers().get(IF_RANGE).is_none_or(|known| etag.is_some_and(|etag| known == etag));
    match Range::parse(request) {
        Ok(Range::Bytes(mut ranges)) if ranges.len() == 1 && is_same_file => ranges.pop(),
        _ => None,
    }
}

pub async fn send(
    file: &StoredFile,
    range: Option<ByteRangeSpec>,
    storages: &Storages,
    mut response: HttpResponseBuilder,
) -> Result<HttpResponse> {
    let mut part = None;
    if let Some(range) = range {
        let size = storages.size(file.storage, &file.key).await?;
        let beyond = || Error::new(Kind::RangeNotSatisfiable).with(Detail::FileSize(size));
        let (first, last) = range.to_satisfiable_range(size).ok_or_else(beyond)?;

        response.status(StatusCode::PARTIAL_CONTENT);
        response.insert_header((CONTENT_RANGE, format!("bytes {first}-{last}/{size}")));
        part = Some(first..last + 1);
    }
    let (size, chunks) = storages.read(file.storage, &file.key, part).await?;

    let media_type = file.media_type.as_ref().and_then(|text| HeaderValue::from_str(text).ok());
    response
        .insert_header((
            CONTENT_TYPE,
            media_type.unwrap_or(HeaderValue::from_static("application/octet-stream")),
        ))
        .insert_header((CONTENT_DISPOSITION, disposition(&file.name)))
        .insert_header((ACCEPT_RANGES, "bytes"))
        .insert_header((X_CONTENT_TYPE_OPTIONS, "nosniff"));
    Ok(response.body(SizedStream::new(size, chunks.map_err(std::io::Error::other))))
}

/// The name in plain ASCII for old clients, and whole for the rest.
fn disposition(name: &str) -> String {
    let plain = name.replace(|c: char| !c.is_ascii_alphanumeric() && !" .-_".contains(c), "_");
    format!(
        "attachment; filename=\"{plain}\"; filename*=UTF-8''{}",
        utf8_percent_encode(name, NON_ALPHANUMERIC)
    )
}

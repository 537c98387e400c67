//! Sends a row's file. It is always an attachment, so that nothing a user uploaded runs as this site.

use actix_web::body::SizedStream;
use actix_web::http::header::{
    CONTENT_DISPOSITION, CONTENT_TYPE, HeaderValue, X_CONTENT_TYPE_OPTIONS,
};
use actix_web::{HttpResponse, HttpResponseBuilder};
use futures_util::TryStreamExt;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use crate::error::Result;
use crate::pipeline::StoredFile;
use crate::storage::Storages;

pub async fn send(
    file: &StoredFile,
    storages: &Storages,
    mut response: HttpResponseBuilder,
) -> Result<HttpResponse> {
    let (size, chunks) = storages.read(file.storage, &file.key).await?;

    let media_type = file.media_type.as_ref().and_then(|text| HeaderValue::from_str(text).ok());
    response
        .insert_header((
            CONTENT_TYPE,
            media_type.unwrap_or(HeaderValue::from_static("application/octet-stream")),
        ))
        .insert_header((CONTENT_DISPOSITION, disposition(&file.name)))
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

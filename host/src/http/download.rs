//! Sends a row's file. It is always an attachment, so that nothing a user uploaded runs as this site.

use actix_web::HttpResponse;
use actix_web::body::SizedStream;
use actix_web::http::header::{
    CONTENT_DISPOSITION, CONTENT_TYPE, HeaderValue, X_CONTENT_TYPE_OPTIONS,
};
use futures_util::TryStreamExt;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::render;
use crate::error::Result;
use crate::pipeline::Reply;
use crate::schema::Upload;
use crate::storage::Storages;

pub async fn send(storages: &Storages, upload: &Upload, mut reply: Reply) -> Result<HttpResponse> {
    let body = reply.body.take().unwrap_or_default();
    let (row, [name, media_type, _]) = (&body["data"], Upload::companions(&upload.field));
    let key = row[&upload.field].as_str().unwrap_or_default();
    let (size, chunks) = storages.read(upload.storage, key).await?;

    let name = row[name].as_str().or(key.rsplit('/').next()).unwrap_or_default();
    let plain = name.replace(|c: char| !c.is_ascii_alphanumeric() && !" .-_".contains(c), "_");
    let disposition = format!(
        "attachment; filename=\"{plain}\"; filename*=UTF-8''{}",
        utf8_percent_encode(name, NON_ALPHANUMERIC)
    );
    let media_type = row[media_type].as_str().and_then(|text| HeaderValue::from_str(text).ok());
    Ok(render::head(&reply)
        .insert_header((
            CONTENT_TYPE,
            media_type.unwrap_or(HeaderValue::from_static("application/octet-stream")),
        ))
        .insert_header((CONTENT_DISPOSITION, disposition))
        .insert_header((X_CONTENT_TYPE_OPTIONS, "nosniff"))
        .body(SizedStream::new(size, chunks.map_err(std::io::Error::other))))
}

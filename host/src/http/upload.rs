//! Reads a `multipart/form-data` body, and streams its file to storage.

use std::io;
use std::pin::pin;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use actix_web::{HttpRequest, web};
use bytes::Bytes;
use futures_util::{StreamExt, TryStreamExt};
use multer::{Field, Multipart};
use serde_json::Value;
use tokio::sync::mpsc;

use super::entry::Exchange;
use super::filename;
use crate::app::Share;
use crate::error::{Error, Kind, Result};
use crate::pipeline::Route;
use crate::schema::{Row, Upload, text};
use crate::storage::{bytes_held, new_key};

const TOTAL_TIMEOUT: Duration = Duration::from_secs(3600);
const IDLE_TIMEOUT: Duration = Duration::from_secs(30);
/// What the parser may be fed beyond the body limit without giving any of the file back.
const SLACK: usize = 1 << 20;

#[derive(Default)]
pub struct Form {
    pub fields: Row,
    /// The file's key and companions.
    pub file: Row,
    /// Of the file's name and content, if the request has an `Idempotency-Key`.
    pub digest: Option<blake3::Hash>,
    /// Set before anything is stored, so that the caller can clear up whatever happens.
    pub key: Option<String>,
    /// The memory that it holds: its text fields, and a few parts of its file. It grows as they arrive.
    share: Share,
    text_bytes: usize,
}

fn unreadable(message: impl Into<String>) -> Error {
    Error::unreadable("body", "multipart", message)
}

fn malformed(error: multer::Error) -> Error {
    unreadable("the multipart body is malformed or cut short, or its lines do not end in CRLF")
        .because(error)
}

fn too_much_text(limit: usize) -> Error {
    Error::too_large("form, without its file,", limit as u64)
}

fn boundary(request: &HttpRequest) -> Result<String> {
    let media = super::body::media_type(request)
        .filter(|media| media.essence_str() == "multipart/form-data");
    let media = media.ok_or_else(|| {
        Error::new(Kind::UnsupportedMediaType)
            .saying("Content-Type must be multipart/form-data or application/json")
    })?;

    let boundary = media
        .get_param("boundary")
        .ok_or_else(|| unreadable("the multipart body has no boundary"))?;
    Ok(boundary.to_string())
}

/// Passes the body on to the parser. That buffers what it cannot yet place, so `held` counts all
/// that has gone in and has not come out as the file.
async fn feed_parser(
    payload: &mut web::Payload,
    parser: mpsc::Sender<io::Result<Bytes>>,
    held: &AtomicUsize,
    limit: usize,
) -> Result<()> {
    while let Some(chunk) = tokio::time::timeout(IDLE_TIMEOUT, payload.next())
        .await
        .map_err(|_| unreadable("the body did not arrive in time"))?
    {
        let chunk =
            chunk.map_err(|error| unreadable("the body could not be read").because(error))?;
        if held.fetch_add(chunk.len(), Ordering::Relaxed) > limit + SLACK {
            return Err(too_much_text(limit));
        }
        if parser.send(Ok(chunk)).await.is_err() {
            break;
        }
    }
    Ok(())
}

impl Form {
    pub async fn read(
        &mut self,
        exchange: &Exchange,
        route: &Route,
        upload: &Upload,
        mut payload: web::Payload,
    ) -> Result<()> {
        let boundary = boundary(&exchange.request)?;
        let (sender, mut receiver) = mpsc::channel(1);
        let chunks = futures_util::stream::poll_fn(move |cx| receiver.poll_recv(cx));
        let parts = Multipart::new(chunks, boundary);
        let held = AtomicUsize::new(0);

        // When the feeder stops, the parser meets the end of its input, and the write is aborted in good order.
        let mut feed = pin!(async {
            let feed = feed_parser(&mut payload, sender, &held, route.limits.body_bytes);
            tokio::time::timeout(TOTAL_TIMEOUT, feed)
                .await
                .unwrap_or_else(|_| Err(unreadable("the upload took too long")))
        });
        let mut parse = pin!(self.read_parts(exchange, route, upload, parts, &held));
        tokio::select! {
            fed = &mut feed => fed.and(parse.await),
            parsed = &mut parse => parsed,
        }
    }

    async fn read_parts(
        &mut self,
        exchange: &Exchange,
        route: &Route,
        upload: &Upload,
        mut parts: Multipart<'static>,
        held: &AtomicUsize,
    ) -> Result<()> {
        while let Some(part) = parts.next_field().await.map_err(malformed)? {
            let name =
                part.name().ok_or_else(|| unreadable("a part of the body has no name"))?.to_owned();

            match filename::of(&part).as_deref() {
                // What a browser sends when no file was chosen.
                Some("") => {}
                Some(_) if name != upload.field => {
                    return Err(Error::field(&name, "unknown_field", "does not take a file"));
                }
                Some(_) if self.key.is_some() => {
                    return Err(Error::field(&name, "invalid_type", "takes one file"));
                }
                Some(_) => self.store(exchange, route, upload, part, held).await?,
                None => self.add_text(exchange, route, &name, part).await?,
            }
        }
        Ok(())
    }

    async fn add_text(
        &mut self,
        exchange: &Exchange,
        route: &Route,
        name: &str,
        part: Field<'static>,
    ) -> Result<()> {
        let bytes = part.bytes().await.map_err(malformed)?;
        self.text_bytes += bytes.len();
        if self.text_bytes > route.limits.body_bytes {
            return Err(too_much_text(route.limits.body_bytes));
        }
        exchange.app.capacity.buffer(&mut self.share, self.text_bytes)?;

        let text = text::decode(&bytes, None)
            .map_err(|fault| unreadable(format!("a field of the form {}", fault.reason)))?;
        super::body::add_to_form(&mut self.fields, route, name, &text)
    }

    async fn store(
        &mut self,
        exchange: &Exchange,
        route: &Route,
        upload: &Upload,
        part: Field<'static>,
        held: &AtomicUsize,
    ) -> Result<()> {
        let filename = filename::clean(&filename::of(&part).unwrap_or_default());
        let media_type = part
            .content_type()
            .map_or("application/octet-stream", |media| media.essence_str())
            .to_lowercase();
        if !upload.allows(&filename, &media_type) {
            return Err(Error::field(
                &upload.field,
                "invalid_format",
                format!("must be one of: {}", upload.types.join(", ")),
            ));
        }

        let key = self.key.insert(new_key(&route.resource().name, &filename));
        exchange.host.deployment.database.expect_file(upload.storage, key).await?;

        let is_keyed = exchange.request.headers().contains_key("idempotency-key");
        let mut digest = is_keyed.then(|| Box::new(blake3::Hasher::new_derive_key(&filename)));

        let mut size = 0;
        let chunks = part.map_err(malformed).map(|chunk| {
            let chunk = chunk?;
            held.fetch_sub(chunk.len(), Ordering::Relaxed);
            if let Some(digest) = &mut digest {
                digest.update(&chunk);
            }

            size += chunk.len() as u64;
            if size > upload.max_bytes {
                return Err(Error::too_large("file", upload.max_bytes));
            }

            let in_memory = self.text_bytes + bytes_held(upload.storage, size);
            exchange.app.capacity.buffer(&mut self.share, in_memory)?;
            Ok(chunk)
        });
        let size = exchange.app.storages.write(upload.storage, key, chunks).await?;
        self.digest = digest.map(|digest| digest.finalize());

        let described = Upload::companions(&upload.field).into_iter().zip([
            filename.into(),
            media_type.into(),
            Value::from(size),
        ]);
        self.file =
            described.filter(|(name, _)| route.resource().fields.contains_key(name)).collect();
        self.file.insert(upload.field.clone(), key.as_str().into());
        Ok(())
    }
}

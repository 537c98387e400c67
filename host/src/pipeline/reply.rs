//! What a request that succeeded sends back.

use bytes::Bytes;
use futures_util::stream::BoxStream;
use serde_json::{Value, json};

use super::Route;
use super::intake::Intake;
use super::query::Query;
use crate::error::{Error, Result};
use crate::sandbox::Context;
use crate::schema::{Action, Row, Storage, Upload, json};
use crate::store::Commit;

pub struct Reply {
    pub status: u16,
    pub body: Body,
    /// From hooks, and already checked: names to a text or a list of texts.
    pub headers: Value,
    pub commit: Commit,
}

/// `http::render` turns JSON into bytes, and a file or many bytes into a stream.
pub enum Body {
    Empty,
    Json(Value),
    Bytes(Bytes),
    File(StoredFile),
    Stream { size: u64, chunks: BoxStream<'static, Result<Bytes>> },
}

/// An upload, as its row describes it.
pub struct StoredFile {
    pub storage: Storage,
    pub key: String,
    pub name: String,
    pub media_type: Option<String>,
}

/// What came of the request, or of one item of a bulk one.
pub struct Outcome {
    pub data: Value,
    meta: Option<Value>,
    /// The members of `data` that hooks added, which `fields=` leaves alone.
    extras: Vec<String>,
}

/// The row that `data` is, or the rows that it lists.
pub fn rows(data: &mut Value) -> impl Iterator<Item = &mut Row> {
    let values =
        if let Value::Array(items) = data { &mut items[..] } else { std::slice::from_mut(data) };
    values.iter_mut().filter_map(Value::as_object_mut)
}

impl Outcome {
    /// The context's data with its extras, and without what is sensitive.
    pub fn take(route: &Route, context: &mut Context, meta: Option<Value>) -> Result<Self> {
        let mut data = context.data.take();
        let extras =
            context.response_extras.as_object_mut().map(std::mem::take).unwrap_or_default();
        if data.is_null() && !extras.is_empty() {
            data = json!({});
        }

        let copies = rows(&mut data).count().saturating_sub(1);
        if copies * json::row_footprint(&extras) > json::MAX_FOOTPRINT / 8 {
            return Err(Error::internal("`/response_extras` is too large to add to every row"));
        }
        for row in rows(&mut data) {
            row.extend(extras.clone());
        }

        route.resource().remove_hidden_fields(&mut data);
        Ok(Self { data, meta, extras: extras.into_iter().map(|(name, _)| name).collect() })
    }

    pub fn of_bulk(rows: Vec<Value>) -> Self {
        Self { meta: Some(json!({"total": rows.len()})), data: rows.into(), extras: Vec::new() }
    }

    /// `{data, meta}`, with only the fields that the query asks for.
    fn into_json(self, query: &Query) -> Value {
        let Self { mut data, meta, extras } = self;
        if let Some(fields) = &query.fields {
            let is_included =
                |name: &String| query.includes.iter().any(|include| include.name == *name);
            for row in rows(&mut data) {
                row.retain(|name, _| {
                    fields.contains(name) || extras.contains(name) || is_included(name)
                });
            }
        }
        [("data", data)].into_iter().chain(meta.map(|meta| ("meta", meta))).collect()
    }
}

impl StoredFile {
    fn of(row: &Value, upload: &Upload) -> Self {
        let [name, media_type, _] = Upload::companions(&upload.field);
        let key = row[&upload.field].as_str().unwrap_or_default();
        Self {
            storage: upload.storage,
            key: key.into(),
            name: row[name].as_str().or(key.rsplit('/').next()).unwrap_or_default().into(),
            media_type: row[media_type].as_str().map(String::from),
        }
    }
}

impl Reply {
    pub(super) fn new(
        intake: &Intake,
        outcome: Outcome,
        context: &mut Context,
        commit: Commit,
    ) -> Self {
        let endpoint = &intake.route.endpoint;
        let status = match endpoint.action {
            Action::Create if !endpoint.bulk => 201,
            Action::Delete if !endpoint.bulk => 204,
            _ => context.status.unwrap_or(200),
        };

        let body = match &endpoint.download {
            Some(upload) => Body::File(StoredFile::of(&outcome.data, upload)),
            None if matches!(status, 204 | 205) => Body::Empty,
            None => Body::Json(outcome.into_json(&intake.query)),
        };
        Self { status, body, headers: context.response_headers.take(), commit }
    }
}

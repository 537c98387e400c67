//! What a request that succeeded sends back.

use base64::prelude::{BASE64_STANDARD, Engine};
use bytes::Bytes;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::Route;
use super::etag::Tag;
use super::intake::Intake;
use super::query::Query;
use crate::error::{Error, Result};
use crate::sandbox::Context;
use crate::schema::{Action, Row, Storage, Upload, json};
use crate::store::Commit;

pub struct Reply {
    pub status: u16,
    pub body: Body,
    /// Those from hooks have been checked.
    pub headers: Vec<(String, String)>,
    pub commit: Commit,
}

pub enum Body {
    Empty,
    Bytes(Bytes),
    File(StoredFile),
}

/// A reply as it is kept for an `Idempotency-Key`. This is part of the stored format.
#[derive(Serialize, Deserialize)]
struct Stored {
    status: u16,
    headers: Vec<(String, String)>,
    /// In Base64.
    body: Option<String>,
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
    /// Of the stored row.
    pub tag: Option<Tag>,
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
        Ok(Self {
            data,
            tag: None,
            meta,
            extras: extras.into_iter().map(|(name, _)| name).collect(),
        })
    }

    pub fn of_bulk(rows: Vec<Value>) -> Self {
        Self {
            meta: Some(json!({"total": rows.len()})),
            data: rows.into(),
            tag: None,
            extras: Vec::new(),
        }
    }

    /// Drops the fields that the query does not ask for.
    fn narrow(&mut self, query: &Query) {
        let Some(fields) = &query.fields else { return };
        for row in rows(&mut self.data) {
            row.retain(|name, _| {
                fields.contains(name) || self.extras.contains(name) || query.expansion.adds(name)
            });
        }
    }

    /// The tag of the response, which has more to it if the body may be other than the stored row.
    fn whole_tag(&mut self, intake: &Intake) -> Option<Tag> {
        let is_plain = intake.route.hooks().next().is_none()
            && intake.query.fields.is_none()
            && intake.query.expansion.steps.is_empty();
        self.tag.take().map(|tag| if is_plain { tag } else { tag.shown_as(&self.data) })
    }

    fn into_json(self) -> Value {
        [("data", self.data)].into_iter().chain(self.meta.map(|meta| ("meta", meta))).collect()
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
    pub(super) fn new(intake: &Intake, mut outcome: Outcome, context: &Context) -> Result<Self> {
        let endpoint = &intake.route.endpoint;
        let status = match endpoint.action {
            Action::Create if !endpoint.bulk => 201,
            Action::Delete if !endpoint.bulk => 204,
            _ => context.status.unwrap_or(200),
        };
        let headers = header_lines(&context.response_headers);
        let mut reply = Self { status, body: Body::Empty, headers, commit: Commit::default() };

        outcome.narrow(&intake.query);
        if let Some(tag) = outcome.whole_tag(intake).filter(|_| !reply.has_header("etag")) {
            reply.headers.push(("etag".into(), tag.header()));
            if intake.preconditions.has(&tag) {
                return Ok(Self { status: 304, ..reply });
            }
        }

        match &endpoint.download {
            Some(upload) => reply.body = Body::File(StoredFile::of(&outcome.data, upload)),
            None if matches!(status, 204 | 205) => {}
            None => {
                let json = serde_json::to_vec(&outcome.into_json()).map_err(Error::internal)?;
                reply.body = Body::Bytes(json.into());
            }
        }
        Ok(reply)
    }

    pub fn has_header(&self, wanted: &str) -> bool {
        self.headers.iter().any(|(name, _)| name.eq_ignore_ascii_case(wanted))
    }

    pub(super) fn stored(&self) -> String {
        let body = match &self.body {
            Body::Bytes(bytes) => Some(BASE64_STANDARD.encode(bytes)),
            Body::Empty | Body::File(_) => None,
        };
        json!(Stored { status: self.status, headers: self.headers.clone(), body }).to_string()
    }

    pub(super) fn replay(stored: &str) -> Result<Self> {
        let Stored { status, mut headers, body } =
            serde_json::from_str(stored).map_err(Error::internal)?;
        let body = match body {
            Some(text) => {
                Body::Bytes(BASE64_STANDARD.decode(text).map_err(Error::internal)?.into())
            }
            None => Body::Empty,
        };

        headers.push(("idempotent-replayed".into(), "true".into()));
        Ok(Self { status, body, headers, commit: Commit::default() })
    }
}

/// `/response_headers` has a text, or a list of them, for each name.
fn header_lines(headers: &Value) -> Vec<(String, String)> {
    let mut lines = Vec::new();
    for (name, values) in headers.as_object().into_iter().flatten() {
        let values = values.as_array().map_or(std::slice::from_ref(values), Vec::as_slice);
        lines
            .extend(values.iter().filter_map(|value| Some((name.clone(), value.as_str()?.into()))));
    }
    lines
}

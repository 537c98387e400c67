//! What a request that succeeded sends back.

use base64::prelude::{BASE64_STANDARD, Engine};
use bytes::Bytes;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::etag::Tag;
use super::intake::Intake;
use super::query::Query;
use super::{Route, response};
use crate::error::{Error, Result};
use crate::sandbox::Context;
use crate::schema::{Row, Storage, Upload, json};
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
    pub page: Option<Page>,
    /// The members of `data` that hooks added, which `fields=` leaves alone.
    extras: Vec<String>,
}

/// Where the rows of a list stand among the others.
pub struct Page {
    /// The cursor of the next page, if there is one.
    pub next: Option<String>,
    pub total: Option<u64>,
}

/// The row that `data` is, or the rows that it lists.
pub fn rows(data: &mut Value) -> impl Iterator<Item = &mut Row> {
    let values =
        if let Value::Array(items) = data { &mut items[..] } else { std::slice::from_mut(data) };
    values.iter_mut().filter_map(Value::as_object_mut)
}

impl Outcome {
    /// The context's data with its extras, and without what is sensitive.
    pub fn take(route: &Route, context: &mut Context) -> Result<Self> {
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

        let is_replaced = !context.response.is_null()
            || context.status.is_some_and(|status| status >= 300 || status == 204);
        if is_replaced && route.endpoint.action == crate::schema::Action::Custom {
            data = Value::Null;
        } else {
            route.make_presentable(&mut data)?;
        }
        Ok(Self {
            data,
            tag: None,
            page: None,
            extras: extras.into_iter().map(|(name, _)| name).collect(),
        })
    }

    pub fn of_bulk(rows: Vec<Value>) -> Self {
        let page = Page { next: None, total: Some(rows.len() as u64) };
        Self { page: Some(page), data: rows.into(), tag: None, extras: Vec::new() }
    }

    /// Drops the fields that the query does not ask for.
    pub fn narrow(&mut self, query: &Query) {
        let Some(fields) = &query.fields else { return };
        for row in rows(&mut self.data) {
            row.retain(|name, _| {
                fields.contains(name) || self.extras.contains(name) || query.expansion.adds(name)
            });
        }
    }

    /// The tag of the response, which has more to it if the body may be other than the stored row.
    fn whole_tag(&mut self, intake: &Intake, own_response: &Value) -> Option<Tag> {
        let is_plain = intake.route.hooks().next().is_none()
            && intake.route.endpoint.output.is_none()
            && intake.query.fields.is_none()
            && intake.query.expansion.steps.is_empty();
        let body = if own_response.is_null() { &self.data } else { own_response };
        self.tag.take().map(|tag| if is_plain { tag } else { tag.shown_as(body) })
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
        let status = context.status.unwrap_or(endpoint.success_status());
        let headers = header_lines(&context.response_headers);
        let mut reply = Self { status, body: Body::Empty, headers, commit: Commit::default() };

        if status >= 300 && status != 304 && !reply.has_header("location") {
            return Err(Error::internal(format!(
                "`/status` is {status}, and there is no Location header"
            )));
        }
        let link = outcome.page.as_ref().and_then(|page| response::next_link(intake, page));
        reply.headers.extend(link.map(|link| ("link".into(), link)));

        outcome.narrow(&intake.query);
        let tag = outcome.whole_tag(intake, &context.response);
        if let Some(tag) = tag.filter(|_| !reply.has_header("etag")) {
            reply.headers.push(("etag".into(), tag.header()));
            if intake.preconditions.has(&tag) {
                return Ok(Self { status: 304, ..reply });
            }
        }

        match &endpoint.download {
            Some(upload) => reply.body = Body::File(StoredFile::of(&outcome.data, upload)),
            None if !context.response.is_null() => {
                reply.send_own(response::own(endpoint, &context.response)?)
            }
            None if matches!(status, 204 | 205 | 300..) => {}
            None => {
                let json = response::wrapped(intake, outcome.data, outcome.page.as_ref());
                reply.body =
                    Body::Bytes(serde_json::to_vec(&json).map_err(Error::internal)?.into());
            }
        }
        Ok(reply)
    }

    fn send_own(&mut self, (content_type, bytes): (String, Bytes)) {
        let own = [("content-type", content_type), ("x-content-type-options", "nosniff".into())];
        self.headers.retain(|(name, _)| own.iter().all(|(set, _)| !name.eq_ignore_ascii_case(set)));
        self.headers.extend(own.map(|(name, value)| (name.into(), value)));

        // A delete has no body, unless a hook gives it one.
        if self.status == 204 {
            self.status = 200;
        }
        self.body = Body::Bytes(bytes);
    }

    pub fn header(&self, wanted: &str) -> Option<&str> {
        let found = self.headers.iter().find(|(name, _)| name.eq_ignore_ascii_case(wanted));
        found.map(|(_, value)| value.as_str())
    }

    fn has_header(&self, wanted: &str) -> bool {
        self.header(wanted).is_some()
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
pub fn header_lines(headers: &Value) -> Vec<(String, String)> {
    let mut lines = Vec::new();
    for (name, values) in headers.as_object().into_iter().flatten() {
        let values = values.as_array().map_or(std::slice::from_ref(values), Vec::as_slice);
        lines
            .extend(values.iter().filter_map(|value| Some((name.clone(), value.as_str()?.into()))));
    }
    lines
}

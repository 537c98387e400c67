//! What a request that succeeded sends back.

use serde_json::{Value, json};

use super::Route;
use super::intake::Intake;
use crate::error::{Error, Result};
use crate::sandbox::{Context, Scope};
use crate::schema::{Action, Row, Storage, json};

pub struct Reply {
    pub status: u16,
    pub body: Option<Value>,
    /// From hooks, and already checked: names to a text or a list of texts.
    pub headers: Value,
    /// Whether anything was stored, so that the request can no longer be said to have failed.
    pub has_committed: bool,
    pub dropped_files: Vec<(Storage, String)>,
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
        if rows(&mut data).count() * json::row_footprint(&extras)
            > json::MAX_FOOTPRINT / 8 + json::row_footprint(&extras)
        {
            return Err(Error::internal("`/response_extras` is too large to add to every row"));
        }
        rows(&mut data).for_each(|row| row.extend(extras.clone()));
        route.resource().remove_hidden_fields(&mut data);
        Ok(Self { data, meta, extras: extras.into_iter().map(|(name, _)| name).collect() })
    }
}

impl Reply {
    pub(super) fn new(
        intake: &Intake,
        mut outcomes: Vec<Outcome>,
        Scope { context, session, .. }: Scope,
    ) -> Self {
        let (endpoint, query) = (&intake.route.endpoint, &intake.query);
        let status = match endpoint.action {
            Action::Create if !endpoint.bulk => 201,
            Action::Delete if !endpoint.bulk => 204,
            _ => context.status.unwrap_or(200),
        };
        let (data, meta) = match outcomes.pop_if(|_| !endpoint.bulk) {
            Some(Outcome { mut data, meta, extras }) => {
                if let Some(fields) = &query.fields {
                    let wanted = |name: &String| {
                        fields.contains(name)
                            || extras.contains(name)
                            || query.includes.iter().any(|i| i.name == *name)
                    };
                    rows(&mut data).for_each(|row| row.retain(|name, _| wanted(name)));
                }
                (data, meta)
            }
            None => {
                let meta = json!({"total": outcomes.len()});
                (outcomes.into_iter().map(|outcome| outcome.data).collect(), Some(meta))
            }
        };
        let members = [("data", data)].into_iter().chain(meta.map(|meta| ("meta", meta)));
        Self {
            status,
            body: (!matches!(status, 204 | 205)).then(|| members.collect()),
            headers: context.response_headers,
            has_committed: session.has_committed || endpoint.writes(),
            dropped_files: session.dropped_files,
        }
    }
}

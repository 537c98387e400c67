//! The request as guests see it: one JSON document, addressed by JSON Pointer.

mod load;
mod write;

use std::borrow::Cow;
use std::sync::Arc;

use chrono::{DateTime, Utc};
use serde_json::{Value, json};

use crate::schema::{ModuleSettings, User, format_timestamp};
use crate::store::Origin;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Phase {
    #[default]
    Before,
    Handler,
    Job,
    After,
}

impl Phase {
    pub fn name(self) -> &'static str {
        match self {
            Phase::Before => "before",
            Phase::Handler => "handler",
            Phase::Job => "job",
            Phase::After => "after",
        }
    }
}

/// What no hook can change.
#[derive(Clone, Debug, Default)]
pub struct Facts {
    pub user: Option<Arc<User>>,
    pub request_id: String,
    pub now: DateTime<Utc>,
    pub resource: String,
    pub action: String,
    pub method: &'static str,
    pub path: String,
    pub path_params: Vec<(String, String)>,
    pub query: Vec<(String, String)>,
    pub headers: Vec<(String, String)>,
    pub job: Value,
}

impl Facts {
    /// What a job that is queued now keeps of this request.
    pub fn origin(&self, event: Option<String>) -> Origin {
        let (request_id, resource, action) =
            (self.request_id.clone(), self.resource.clone(), self.action.clone());
        Origin { request_id, user: self.user.as_deref().cloned(), resource, action, event }
    }
}

#[derive(Debug, Default)]
pub struct Context {
    pub facts: Option<Arc<Facts>>,
    pub phase: Phase,
    pub input: Value,
    pub data: Value,
    pub existing: Value,
    pub session: Value,
    pub response_headers: Value,
    pub response_extras: Value,
    pub status: Option<u16>,
    /// The bytes written since the whole was last weighed.
    unweighed: usize,
}

const MEMBERS: &str = "input data existing session response_headers response_extras status user tenant_id request_id \
                       now phase resource action method path path_params query headers config job";
pub const CREDENTIALS: [&str; 4] = ["authorization", "proxy-authorization", "cookie", "x-api-key"];

impl Context {
    /// The whole, as a module with these settings sees it.
    pub fn to_json(&self, settings: &ModuleSettings) -> Value {
        MEMBERS
            .split_whitespace()
            .filter_map(|name| Some((name, self.member(name, settings)?.into_owned())))
            .collect()
    }

    pub fn new(facts: Arc<Facts>) -> Self {
        Self {
            facts: Some(facts),
            session: json!({}),
            response_headers: json!({}),
            response_extras: json!({}),
            ..Self::default()
        }
    }

    /// Starts on a request, or on the next item of a bulk one, which keeps the session and the headers.
    pub fn begin(&mut self, input: Value) {
        (self.phase, self.input, self.data, self.existing) =
            (Phase::Before, input, Value::Null, Value::Null);
    }

    /// A top member, as a module with these settings may see it.
    pub(in crate::sandbox) fn member<'a>(
        &'a self,
        name: &str,
        settings: &'a ModuleSettings,
    ) -> Option<Cow<'a, Value>> {
        let granted = |name: &String| {
            !CREDENTIALS.contains(&name.as_str()) || settings.headers.contains(name)
        };
        let facts = self.facts.as_deref()?;
        let object = |pairs: &[(String, String)]| pairs.iter().cloned().collect();
        Some(Cow::Owned(match name {
            "input" => return Some(Cow::Borrowed(&self.input)),
            "data" => return Some(Cow::Borrowed(&self.data)),
            "existing" => return Some(Cow::Borrowed(&self.existing)),
            "session" => return Some(Cow::Borrowed(&self.session)),
            "response_headers" => return Some(Cow::Borrowed(&self.response_headers)),
            "response_extras" => return Some(Cow::Borrowed(&self.response_extras)),
            "status" => json!(self.status),
            "user" => {
                let mut user = json!(facts.user);
                if let Some(role) =
                    user.get_mut("role").filter(|role| role.is_null() && settings.needs_text_role)
                {
                    *role = "".into();
                }
                user
            }
            "tenant_id" => json!(facts.user.as_ref().map(|user| &user.tenant_id)),
            "job" => return Some(Cow::Borrowed(&facts.job)),
            "config" => return Some(Cow::Borrowed(&settings.config)),
            "request_id" => json!(facts.request_id),
            "now" => json!(format_timestamp(facts.now)),
            "phase" => json!(self.phase.name()),
            "resource" => json!(facts.resource),
            "action" => json!(facts.action),
            "method" => json!(facts.method),
            "path" => json!(facts.path),
            "path_params" => object(&facts.path_params),
            "query" => object(&facts.query),
            "headers" => facts.headers.iter().filter(|(name, _)| granted(name)).cloned().collect(),
            _ => return None,
        }))
    }

    /// The JSON text at `pointer`. Only that part is serialised.
    pub fn get(&self, pointer: &str, settings: &ModuleSettings) -> Option<String> {
        if pointer.is_empty() {
            return Some(self.to_json(settings).to_string());
        }
        let (name, rest) = split(pointer)?;
        let member = self.member(name, settings)?;
        let found = rest.split('/').skip(1).try_fold(&*member, |parent, token| match parent {
            Value::Array(items) => items.get(index(token)?),
            parent => parent.get(&*unescape(token)),
        });
        serde_json::to_string(found?).ok()
    }
}

/// The top member that `pointer` names, and the pointer within it.
fn split(pointer: &str) -> Option<(&str, &str)> {
    let pointer = pointer.strip_prefix('/')?;
    Some(pointer.split_at(pointer.find('/').unwrap_or(pointer.len())))
}

fn unescape(token: &str) -> Cow<'_, str> {
    if token.contains('~') {
        token.replace("~1", "/").replace("~0", "~").into()
    } else {
        token.into()
    }
}

/// As RFC 6901 spells one: no sign, and no leading zero.
fn index(token: &str) -> Option<usize> {
    token.parse().ok().filter(|index: &usize| index.to_string() == token)
}

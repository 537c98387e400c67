//! The request as guests see it: one JSON document, addressed by JSON Pointer.
//!
//! This file has the document and reads it; start here. `write.rs` says what a guest may change.

mod load;
mod pointer;
mod write;

use std::borrow::Cow;
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use chrono::{DateTime, Utc};
use serde_json::{Value, json};

use crate::schema::{ModuleSettings, User, format_timestamp};
use crate::store::Origin;

/// When a hook runs, which decides what it may write.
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
    /// The query with its types and defaults, if the endpoint declares one.
    pub checked_query: Option<Value>,
    pub headers: Vec<(String, String)>,
    /// As it came, if the endpoint has `accepts`.
    pub body: Option<bytes::Bytes>,
    pub job: Value,
}

impl Facts {
    /// What a job that is queued now keeps of this request.
    pub fn origin(&self, event: Option<String>) -> Origin {
        Origin {
            request_id: self.request_id.clone(),
            user: self.user.as_deref().cloned(),
            resource: self.resource.clone(),
            action: self.action.clone(),
            event,
            traceparent: crate::trace::current_parent(),
            ..Origin::default()
        }
    }

    /// The caller, as a module with these settings sees it.
    fn user_json(&self, settings: &ModuleSettings) -> Value {
        let mut user = json!(self.user);
        if settings.needs_text_role
            && let Some(role @ Value::Null) = user.get_mut("role")
        {
            *role = "".into();
        }
        user
    }

    /// One spelling of the raw body: `text` or `base64`.
    fn body_as(&self, spelling: &str) -> Option<Value> {
        let body = self.body.as_deref();
        match spelling {
            "text" => Some(body.and_then(|bytes| str::from_utf8(bytes).ok()).into()),
            "base64" => Some(body.map(|bytes| BASE64_STANDARD.encode(bytes)).into()),
            _ => None,
        }
    }

    pub fn body_json(&self) -> Value {
        json!(
            self.body
                .as_ref()
                .map(|_| json!({"text": self.body_as("text"), "base64": self.body_as("base64")}))
        )
    }

    /// The headers, less the credentials that the module was not granted.
    fn headers_json(&self, settings: &ModuleSettings) -> Value {
        let granted = |name: &String| {
            !CREDENTIALS.contains(&name.as_str()) || settings.headers.contains(name)
        };
        self.headers.iter().filter(|(name, _)| granted(name)).cloned().collect()
    }
}

#[derive(Clone, Debug, Default)]
pub struct Context {
    /// `None` outside a request or a job.
    pub facts: Option<Arc<Facts>>,
    pub phase: Phase,
    pub input: Value,
    pub data: Value,
    pub existing: Value,
    pub session: Value,
    pub response_headers: Value,
    pub response_extras: Value,
    pub status: Option<u16>,
    /// What narrows a list further, or null.
    pub filter: Value,
    /// What to send in place of JSON, or null.
    pub response: Value,
    /// Whether a guest has read that header, and so may be seeing to it.
    pub has_shown_if_match: bool,
    /// The bytes written since the whole was last measured.
    unmeasured_bytes: usize,
}

const MEMBERS: &str = "input data existing session response_headers response_extras status user tenant_id request_id \
                       now phase resource action method path path_params query headers config job";
/// Those that the whole context has only if they are set. `body` is given only when it is asked for.
const OCCASIONAL_MEMBERS: [&str; 2] = ["filter", "response"];
/// The headers that a module sees only with a grant.
pub const CREDENTIALS: [&str; 4] = ["authorization", "proxy-authorization", "cookie", "x-api-key"];

impl Context {
    /// The whole, as a module with these settings sees it.
    pub fn to_json(&self, settings: &ModuleSettings) -> Value {
        let is_set =
            |name: &&str| self.member(name, settings).is_some_and(|member| !member.is_null());
        MEMBERS
            .split_whitespace()
            .chain(OCCASIONAL_MEMBERS.into_iter().filter(is_set))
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
        self.phase = Phase::Before;
        self.input = input;
        self.data = Value::Null;
        self.existing = Value::Null;
    }

    /// A top member, as a module with these settings may see it.
    pub(in crate::sandbox) fn member<'a>(
        &'a self,
        name: &str,
        settings: &'a ModuleSettings,
    ) -> Option<Cow<'a, Value>> {
        let facts = self.facts.as_deref()?;
        let object = |pairs: &[(String, String)]| pairs.iter().cloned().collect();

        Some(match name {
            "input" => Cow::Borrowed(&self.input),
            "data" => Cow::Borrowed(&self.data),
            "existing" => Cow::Borrowed(&self.existing),
            "session" => Cow::Borrowed(&self.session),
            "response_headers" => Cow::Borrowed(&self.response_headers),
            "response_extras" => Cow::Borrowed(&self.response_extras),
            "filter" => Cow::Borrowed(&self.filter),
            "response" => Cow::Borrowed(&self.response),
            "body" => Cow::Owned(facts.body_json()),
            "query" if let Some(checked) = &facts.checked_query => Cow::Borrowed(checked),
            "job" => Cow::Borrowed(&facts.job),
            "config" => Cow::Borrowed(&settings.config),
            "status" => Cow::Owned(json!(self.status)),
            "user" => Cow::Owned(facts.user_json(settings)),
            "tenant_id" => Cow::Owned(json!(facts.user.as_ref().map(|user| &user.tenant_id))),
            "request_id" => Cow::Owned(json!(facts.request_id)),
            "now" => Cow::Owned(json!(format_timestamp(facts.now))),
            "phase" => Cow::Owned(json!(self.phase.name())),
            "resource" => Cow::Owned(json!(facts.resource)),
            "action" => Cow::Owned(json!(facts.action)),
            "method" => Cow::Owned(json!(facts.method)),
            "path" => Cow::Owned(json!(facts.path)),
            "path_params" => Cow::Owned(object(&facts.path_params)),
            "query" => Cow::Owned(object(&facts.query)),
            "headers" => Cow::Owned(facts.headers_json(settings)),
            _ => return None,
        })
    }

    /// The JSON text at `pointer`. Only that part is serialised.
    pub fn get(&self, pointer: &str, settings: &ModuleSettings) -> Option<String> {
        if pointer.is_empty() {
            return Some(self.to_json(settings).to_string());
        }

        if let Some(spelling) = pointer.strip_prefix("/body/") {
            return Some(self.facts.as_ref()?.body_as(spelling)?.to_string());
        }

        let (name, rest) = pointer::split(pointer)?;
        let member = self.member(name, settings)?;
        serde_json::to_string(pointer::find(&member, rest)?).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pointer_starts_with_a_member() {
        let settings = ModuleSettings::default();
        let mut context = Context::new(Arc::default());
        context.begin(json!({"tags": ["a"]}));

        assert_eq!(context.get("/input/tags", &settings).as_deref(), Some(r#"["a"]"#));
        assert_eq!(context.get("/data", &settings).as_deref(), Some("null"));
        assert_eq!(context.get("/tags", &settings), None);
        assert_eq!(context.get("input", &settings), None);
    }

    #[test]
    fn a_credential_header_needs_a_grant() {
        let headers = vec![("cookie".into(), "a=1".into()), ("accept".into(), "*/*".into())];
        let context = Context::new(Arc::new(Facts { headers, ..Facts::default() }));
        let plain = ModuleSettings::default();
        let granted = ModuleSettings { headers: vec!["cookie".into()], ..plain.clone() };

        assert_eq!(context.get("/headers", &plain).as_deref(), Some(r#"{"accept":"*/*"}"#));
        assert_eq!(context.get("/headers/cookie", &granted).as_deref(), Some(r#""a=1""#));
    }
}

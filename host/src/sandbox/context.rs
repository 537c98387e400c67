//! The request as guests see it: one JSON document, addressed by JSON Pointer.

use std::borrow::Cow;
use std::sync::Arc;

use chrono::{DateTime, Utc};
use serde_json::{Map, Value, json};

use crate::schema::text::suggestion;
use crate::schema::{
    Method, ModuleSettings, User, format_timestamp, json, parse_timestamp, spelling,
};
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
    /// The weight of the writable members. Found at a call's first write, and kept up by the rest.
    pub(super) weight: Option<usize>,
}

const MEMBERS: &str = "input data existing session response_headers response_extras status user tenant_id request_id \
                       now phase resource action method path path_params query headers config job";
pub(super) const CREDENTIALS: [&str; 4] =
    ["authorization", "proxy-authorization", "cookie", "x-api-key"];
/// The host's own headers, and those that say where a message ends.
const RESERVED_HEADERS: &str = "connection content-encoding content-length keep-alive proxy-connection te trailer \
                                transfer-encoding upgrade x-request-id";

impl Context {
    /// A context from the JSON that a guest would see. Any member may be left out; `config` is the module's.
    pub fn from_json(document: &Value) -> Result<Self, String> {
        let members = document.as_object().ok_or("the context must be a JSON object")?;
        if let Some(name) =
            members.keys().find(|name| !MEMBERS.split_whitespace().any(|known| known == *name))
        {
            return Err(format!(
                "the context has no member `{name}`{}",
                suggestion(name, MEMBERS.split_whitespace())
            ));
        }
        let text = |name: &str| document[name].as_str().unwrap_or_default().to_owned();
        let pairs = |name: &str| {
            document[name]
                .as_object()
                .into_iter()
                .flatten()
                .map(|(name, value)| (name.clone(), spelling(value)))
                .collect()
        };
        let mut user: Option<User> = serde_json::from_value(document["user"].clone())
            .map_err(|error| format!("in `user`: {error}"))?;
        user.iter_mut().for_each(|user| {
            user.tenant_id =
                user.tenant_id.take().or(document["tenant_id"].as_str().map(String::from))
        });
        let now = document["now"]
            .as_str()
            .map_or(Some(Utc::now()), parse_timestamp)
            .ok_or("`now` must be an RFC 3339 timestamp")?;
        let mut context = Self::new(Arc::new(Facts {
            user: user.map(Arc::new),
            request_id: text("request_id"),
            now,
            resource: text("resource"),
            action: text("action"),
            method: Method::NAMES
                .iter()
                .map(|(name, _)| *name)
                .find(|name| document["method"] == *name)
                .unwrap_or_default(),
            path: text("path"),
            path_params: pairs("path_params"),
            query: pairs("query"),
            headers: pairs("headers"),
            job: document["job"].clone(),
        }));
        // With no phase named, a row to look at means that the statement has run.
        let phase = document["phase"].as_str().unwrap_or(if document["data"].is_null() {
            "before"
        } else {
            "after"
        });
        let phases = [Phase::Before, Phase::Handler, Phase::Job, Phase::After];
        context.phase = phases
            .into_iter()
            .find(|known| known.name() == phase)
            .ok_or("`phase` is before, after, handler or job")?;
        context.status = document["status"].as_u64().map(|status| status as u16);
        context.input = json!({});
        for (name, member) in [
            ("input", &mut context.input),
            ("data", &mut context.data),
            ("existing", &mut context.existing),
            ("session", &mut context.session),
            ("response_headers", &mut context.response_headers),
            ("response_extras", &mut context.response_extras),
        ] {
            members.get(name).inspect(|given| member.clone_from(given));
        }
        Ok(context)
    }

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
    pub(super) fn member<'a>(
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
            "user" => json!(facts.user),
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
        serde_json::to_string(self.member(name, settings)?.pointer(rest)?).ok()
    }

    /// Writes or removes the value at `pointer`, and gives the context's new weight. A refusal
    /// changes nothing, and says why without quoting the value.
    pub fn set(&mut self, pointer: &str, text: Option<&str>) -> Result<usize, String> {
        let (name, rest) = split(pointer).ok_or("a pointer starts with `/`")?;
        let depth = json::MAX_DEPTH
            .checked_sub(rest.matches('/').count())
            .ok_or("the pointer is too deep")?;
        let value = text
            .map(|text| json::parse(text, depth))
            .transpose()
            .map_err(|error| format!("invalid JSON: {error}"))?;
        let before = *self.weight.get_or_insert_with(|| {
            [&self.input, &self.data, &self.session, &self.response_headers, &self.response_extras]
                .map(json::weight)
                .iter()
                .sum()
        });
        let member = match (name, self.phase) {
            ("input", Phase::Before) => &mut self.input,
            ("data", Phase::After | Phase::Handler) => &mut self.data,
            ("status", Phase::Handler) => {
                let success = |value: Value| {
                    value.as_u64().filter(|status| rest.is_empty() && (200..300).contains(status))
                };
                self.status = value
                    .map(|value| {
                        success(value)
                            .map(|status| status as u16)
                            .ok_or("it must be from 200 to 299")
                    })
                    .transpose()?;
                return Ok(before);
            }
            ("session", _) => &mut self.session,
            ("response_extras", _) => &mut self.response_extras,
            ("response_headers", _) => {
                value.as_ref().map_or(Ok(()), |value| check_headers(rest, value))?;
                &mut self.response_headers
            }
            _ => return Err(format!("it is not writable in the {} phase", self.phase.name())),
        };
        let added = value.as_ref().map_or(0, json::weight);
        let (removed, keys) = match (rest, value) {
            ("", value) if name == "data" => {
                (Some(std::mem::replace(member, value.unwrap_or_default())), 0)
            }
            ("", value @ (None | Some(Value::Object(_)))) => {
                (Some(std::mem::replace(member, value.unwrap_or(json!({})))), 0)
            }
            ("", _) => return Err("it must be an object".into()),
            (_, value) => (put(member, rest, value)?, rest.len()),
        };
        let removed = removed.map_or(0, |old| json::weight(&old) + keys);
        Ok(*self.weight.insert((before + added + keys).saturating_sub(removed)))
    }
}

/// The top member that `pointer` names, and the pointer within it.
fn split(pointer: &str) -> Option<(&str, &str)> {
    let pointer = pointer.strip_prefix('/')?;
    Some(pointer.split_at(pointer.find('/').unwrap_or(pointer.len())))
}

/// Gives the value that was replaced or removed. Missing parents become objects.
fn put(parent: &mut Value, pointer: &str, value: Option<Value>) -> Result<Option<Value>, String> {
    let (token, rest) = split(pointer).ok_or("a pointer starts with `/`")?;
    let key = token.replace("~1", "/").replace("~0", "~");
    if parent.is_null() && value.is_some() {
        *parent = Value::Object(Map::new());
    }
    match (parent, value) {
        (Value::Object(map), Some(value)) if rest.is_empty() => Ok(map.insert(key, value)),
        (Value::Object(map), None) if rest.is_empty() => Ok(map.shift_remove(&key)),
        (Value::Object(map), None) => {
            map.get_mut(&key).map_or(Ok(None), |child| put(child, rest, None))
        }
        (Value::Object(map), value) => put(map.entry(key).or_insert(Value::Null), rest, value),
        (Value::Array(items), value) => {
            let index = if key == "-" {
                items.len()
            } else {
                key.parse().map_err(|_| "an array's index is a number or `-`")?
            };
            match (items.len().cmp(&index), value) {
                (std::cmp::Ordering::Greater, value) if !rest.is_empty() => {
                    put(&mut items[index], rest, value)
                }
                (std::cmp::Ordering::Greater, Some(value)) => {
                    Ok(Some(std::mem::replace(&mut items[index], value)))
                }
                (std::cmp::Ordering::Greater, None) => Ok(Some(items.remove(index))),
                (std::cmp::Ordering::Equal, Some(value)) if rest.is_empty() => {
                    items.push(value);
                    Ok(None)
                }
                (_, None) => Ok(None),
                _ => Err("the index is past the array's end".into()),
            }
        }
        (_, None) => Ok(None),
        _ => Err("its parent is neither an object nor an array".into()),
    }
}

/// Checks a write of `value` at `pointer` within `/response_headers`.
fn check_headers(pointer: &str, value: &Value) -> Result<(), String> {
    let check = |name: &str, value: &Value| {
        let is_token =
            name.bytes().all(|b| b.is_ascii_alphanumeric() || b"!#$%&'*+-.^_`|~".contains(&b));
        let is_line = |value: &Value| {
            value.as_str().is_some_and(|text| !text.contains(|c: char| c.is_control() && c != '\t'))
        };
        if !is_token || !(1..=256).contains(&name.len()) {
            Err("a header's name is malformed".to_owned())
        } else if RESERVED_HEADERS
            .split_whitespace()
            .any(|reserved| reserved.eq_ignore_ascii_case(name))
        {
            Err(format!("the header `{name}` is the host's to set"))
        } else if !value.as_array().map_or(is_line(value), |values| values.iter().all(is_line)) {
            Err(format!("the header `{name}` must be one line of text, or a list of such"))
        } else {
            Ok(())
        }
    };
    match pointer.strip_prefix('/') {
        Some(name) => check(name, value),
        None => {
            value.as_object().into_iter().flatten().try_for_each(|(name, value)| check(name, value))
        }
    }
}

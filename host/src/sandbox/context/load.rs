//! A context from a file, for `tenter call` and `tenter replay`.

use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use chrono::Utc;
use serde_json::{Map, Value, json};

use super::{Context, Facts, MEMBERS, OCCASIONAL_MEMBERS, Phase};
use crate::schema::text::suggestion;
use crate::schema::{Method, User, as_text, parse_timestamp};

impl Context {
    /// A context from the JSON that a guest would see. Any member may be left out; `config` is the module's.
    pub fn from_json(document: &Value) -> Result<Self, String> {
        let members = document.as_object().ok_or("the context must be a JSON object")?;
        check_names(members)?;

        let facts = parse_facts(document)?;
        let member = |name: &str, default: Value| members.get(name).cloned().unwrap_or(default);
        Ok(Self {
            facts: Some(Arc::new(facts)),
            phase: parse_phase(document)?,
            input: member("input", json!({})),
            data: member("data", Value::Null),
            existing: member("existing", Value::Null),
            session: member("session", json!({})),
            response_headers: member("response_headers", json!({})),
            response_extras: member("response_extras", json!({})),
            filter: member("filter", Value::Null),
            response: member("response", Value::Null),
            status: document["status"].as_u64().map(|status| status as u16),
            ..Self::default()
        })
    }
}

fn check_names(members: &Map<String, Value>) -> Result<(), String> {
    let known = || MEMBERS.split_whitespace().chain(OCCASIONAL_MEMBERS).chain(["body"]);
    for name in members.keys() {
        if !known().any(|known| known == name) {
            let hint = suggestion(name, MEMBERS.split_whitespace());
            return Err(format!("the context has no member `{name}`{hint}"));
        }
    }
    Ok(())
}

fn parse_facts(document: &Value) -> Result<Facts, String> {
    let user = parse_user(document)?;
    let now = match document["now"].as_str() {
        Some(text) => parse_timestamp(text).ok_or("`now` must be an RFC 3339 timestamp")?,
        None => Utc::now(),
    };
    let method =
        Method::NAMES.iter().map(|(name, _)| *name).find(|name| document["method"] == *name);

    let text = |name: &str| document[name].as_str().unwrap_or_default().to_owned();
    let pairs = |name: &str| {
        let members = document[name].as_object().into_iter().flatten();
        members.map(|(name, value)| (name.clone(), as_text(value))).collect()
    };
    Ok(Facts {
        user: user.map(Arc::new),
        request_id: text("request_id"),
        now,
        resource: text("resource"),
        action: text("action"),
        method: method.unwrap_or_default(),
        path: text("path"),
        path_params: pairs("path_params"),
        query: pairs("query"),
        checked_query: document.get("query").filter(|query| query.is_object()).cloned(),
        headers: pairs("headers"),
        body: parse_body(&document["body"]),
        job: document["job"].clone(),
    })
}

/// A masked body is no longer Base64, and stands for as many stars.
fn parse_body(body: &Value) -> Option<bytes::Bytes> {
    let decoded = || {
        let text = body["base64"].as_str()?;
        Some(BASE64_STANDARD.decode(text).unwrap_or_else(|_| vec![b'*'; text.len() / 4 * 3]))
    };
    body["text"].as_str().map(|text| text.as_bytes().to_vec()).or_else(decoded).map(Into::into)
}

/// The tenant may be given in the user or beside it.
fn parse_user(document: &Value) -> Result<Option<User>, String> {
    let mut user: Option<User> = serde_json::from_value(document["user"].clone())
        .map_err(|error| format!("in `user`: {error}"))?;

    if let Some(user) = &mut user
        && user.tenant_id.is_none()
    {
        user.tenant_id = document["tenant_id"].as_str().map(String::from);
    }
    Ok(user)
}

fn parse_phase(document: &Value) -> Result<Phase, &'static str> {
    let Some(name) = document["phase"].as_str() else {
        // With no phase named, a row to look at means that the statement has run.
        return Ok(if document["data"].is_null() { Phase::Before } else { Phase::After });
    };

    [Phase::Before, Phase::Handler, Phase::Job, Phase::After]
        .into_iter()
        .find(|phase| phase.name() == name)
        .ok_or("`phase` is before, after, handler or job")
}

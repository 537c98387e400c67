//! A context from a file, for `tenter call` and `tenter replay`.

use std::sync::Arc;

use chrono::Utc;
use serde_json::{Value, json};

use super::{Context, Facts, MEMBERS, Phase};
use crate::schema::text::suggestion;
use crate::schema::{Method, User, as_text, parse_timestamp};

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
                .map(|(name, value)| (name.clone(), as_text(value)))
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
}

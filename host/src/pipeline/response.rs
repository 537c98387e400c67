//! The body of a success: the data in its wrapping, or what a hook has given in place of that.

use base64::prelude::{BASE64_STANDARD, Engine};
use bytes::Bytes;
use serde_json::{Value, json};

use super::intake::Intake;
use super::reply::Page;
use crate::error::{Error, Result};
use crate::schema::{Endpoint, covers_media};

pub fn wrapped(intake: &Intake, data: Value, page: Option<&Page>) -> Value {
    let endpoint = &intake.route.endpoint;
    let wrap = &endpoint.wrap;
    let Some(name) = (if endpoint.gives_many() { wrap.many() } else { wrap.one() }) else {
        return data;
    };

    let selection = &intake.query.selection;
    let beside = page.map(|Page { next, total }| match wrap.total() {
        Some(name) => (name, json!(total)),
        None if endpoint.bulk => ("meta", json!({"total": total})),
        None if intake.query.by_offset => {
            ("meta", json!({"offset": selection.offset, "limit": selection.limit, "total": total}))
        }
        None => ("meta", json!({"cursor": next, "has_more": next.is_some()})),
    });
    [(name, data)].into_iter().chain(beside).collect()
}

/// The `Link` header of a list that has more, and no `meta` to say so.
pub fn next_link(intake: &Intake, page: &Page) -> Option<String> {
    let cursor = page.next.as_ref().filter(|_| !intake.route.endpoint.wrap.has_meta())?;
    let selection = &intake.query.selection;

    let mut query = form_urlencoded::Serializer::new(String::new());
    let kept = intake.facts.query.iter().filter(|(name, _)| name != "after" && name != "offset");
    query.extend_pairs(kept);
    match intake.query.by_offset {
        true => query.append_pair(
            "offset",
            &selection.offset.saturating_add(selection.limit as u64).to_string(),
        ),
        false => query.append_pair("after", cursor),
    };

    let path = intake.facts.path.replace('<', "%3C").replace('>', "%3E");
    Some(format!("<{path}?{}>; rel=\"next\"", query.finish()))
}

/// The media type and the bytes of a hook's `/response`.
pub fn own(endpoint: &Endpoint, response: &Value) -> Result<(String, Bytes)> {
    let unfit = |why: &str| Error::internal(format!("`/response` {why}"));
    let content_type = response["content_type"]
        .as_str()
        .filter(|text| {
            text.bytes().all(|byte| byte.is_ascii_graphic() || byte == b' ') && !text.contains(',')
        })
        .ok_or_else(|| unfit("needs a `content_type`, which is one media type"))?;

    let essence = content_type.split(';').next().unwrap_or_default().trim().to_ascii_lowercase();
    if !endpoint.produces.iter().any(|pattern| covers_media(pattern, &essence)) {
        return Err(unfit(&format!(
            "is {essence:.100}, which is not in the endpoint's `produces`"
        )));
    }

    let bytes = match (&response["text"], &response["base64"]) {
        (Value::String(text), Value::Null) => text.as_bytes().to_vec(),
        (Value::Null, Value::String(text)) => {
            BASE64_STANDARD.decode(text).map_err(|_| unfit("has a `base64` that is not Base64"))?
        }
        _ => return Err(unfit("needs either `text` or `base64`, as a string")),
    };
    Ok((content_type.into(), bytes.into()))
}

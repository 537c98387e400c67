//! Masks what the inspector shows of a request, as its recordings are.

use serde_json::Value;

use super::mask::Mask;
use crate::schema::{Secrets, as_text};
use crate::timeline::Notes;

/// The inspector keeps the last 200 requests, so it keeps no more than this of any text.
const MAX_TEXT_CHARS: usize = 2000;
const MAX_ITEMS: usize = 200;

pub fn mask_notes(notes: &mut Notes, secrets: &Secrets) {
    let mut mask = Mask::new(secrets);

    // A parameter has no name, and a short secret is not searched for, so those are compared whole.
    let mut hidden = Vec::new();
    for mut mention in std::mem::take(&mut notes.mentions) {
        let plain = mention.clone();
        mask.by_name(&mut mention);
        let members = plain.as_object().into_iter().flatten();
        hidden.extend(
            members
                .filter(|(name, value)| mention[*name] != **value)
                .map(|(_, value)| as_text(value)),
        );
    }

    let params =
        notes.steps.iter_mut().filter_map(|step| step.get_mut("params")?.as_array_mut()).flatten();
    let mut parts: Vec<_> = notes.request.values_mut().chain(params).collect();
    for part in &mut parts {
        match hidden.contains(&as_text(part)) {
            true => mask.hide(part),
            false => mask.by_name(part),
        }
    }
    for part in parts {
        mask.by_value(part);
        shorten(part);
    }
}

fn shorten(value: &mut Value) {
    match value {
        Value::String(text) if text.chars().nth(MAX_TEXT_CHARS).is_some() => {
            *text = format!("{text:.MAX_TEXT_CHARS$}…");
        }
        Value::Array(items) => {
            items.truncate(MAX_ITEMS);
            items.iter_mut().for_each(shorten);
        }
        Value::Object(members) => members.values_mut().for_each(shorten),
        _ => {}
    }
}

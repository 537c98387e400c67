//! An app's own body for an error.

use serde_json::{Value, json};

use super::{Occurrence, list, object, one_of, text};

/// Fills in strings after the JSON is parsed, so no message can change the body's shape.
pub fn body(template: &Value, occurrence: &Occurrence) -> Value {
    match template {
        Value::String(text) if text == "{fields}" => {
            super::messages_by_field(occurrence.error.fields())
        }
        Value::String(text) if text == "{messages}" => match occurrence.error.fields() {
            [] => json!([occurrence.message()]),
            fields => {
                fields.iter().map(|error| format!("{} {}", error.field, error.message)).collect()
            }
        },
        Value::String(text) => {
            let pieces: Vec<_> = text
                .split("{message}")
                .map(|piece| piece.replace("{request_id}", occurrence.request_id))
                .collect();
            pieces.join(&occurrence.message()).into()
        }
        Value::Array(items) => items.iter().map(|item| body(item, occurrence)).collect(),
        Value::Object(members) => {
            members.iter().map(|(name, member)| (name, body(member, occurrence))).collect()
        }
        fixed => fixed.clone(),
    }
}

pub fn schema(template: &Value) -> Value {
    match template {
        Value::String(whole) if whole == "{fields}" => {
            json!({"type": "object", "additionalProperties": list(text())})
        }
        Value::String(whole) if whole == "{messages}" => list(text()),
        Value::String(filled)
            if filled.contains("{message}") || filled.contains("{request_id}") =>
        {
            text()
        }
        Value::String(fixed) => one_of("string", &[fixed]),
        Value::Number(fixed) => one_of(if fixed.is_f64() { "number" } else { "integer" }, &[fixed]),
        Value::Bool(fixed) => one_of("boolean", &[fixed]),
        Value::Null => json!({"type": "null"}),
        Value::Array(items) if items.is_empty() => json!({"type": "array", "maxItems": 0}),
        Value::Array(items) => {
            json!({"type": "array", "items": {"anyOf": items.iter().map(schema).collect::<Value>()}})
        }
        Value::Object(members) => {
            object(members.iter().map(|(name, member)| (name.as_str(), schema(member))))
        }
    }
}

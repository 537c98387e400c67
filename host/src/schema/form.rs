//! The values of a form or a query, which all come as text, read as the types of their fields.

use serde_json::Value;

use super::{Field, Kind, Row};

/// A field that takes one value was given two.
pub struct Repeated;

/// What does not parse stays text, for validation to refuse.
fn typed(kind: Kind, text: &str) -> Value {
    match (kind, text.to_ascii_lowercase().as_str()) {
        (Kind::Boolean, "on" | "true" | "1" | "yes") => true.into(),
        (Kind::Boolean, "off" | "false" | "0" | "no") => false.into(),
        _ => kind.parse(text).unwrap_or_else(|| text.into()),
    }
}

/// The field's name in `tags[]`, or in `user[name]` if the body is wrapped in `user`.
pub fn field_name<'a>(name: &'a str, wrapper: Option<&str>) -> &'a str {
    let name = name.strip_suffix("[]").unwrap_or(name);
    let inside = || name.strip_prefix(wrapper?)?.strip_prefix('[')?.strip_suffix(']');
    inside().unwrap_or(name)
}

/// A browser sends a box that was left empty too. That is a value only where empty text can be one.
fn is_left_empty(field: &Field) -> bool {
    let has_form = field.rules.format.is_some()
        || field.rules.min.as_ref().is_some_and(|min| *min != 0.into());
    field.kind() != Kind::String || has_form && !field.required
}

pub fn add(row: &mut Row, field: Option<&Field>, name: &str, text: &str) -> Result<(), Repeated> {
    let Some(field) = field else {
        add_untyped(row, name, text);
        return Ok(());
    };

    let value = match (field.kind(), &field.rules.items) {
        (Kind::File, _) if text.is_empty() => Value::Null,
        _ if text.is_empty() && is_left_empty(field) => return Ok(()),
        // An array comes as JSON, or as one value for each item.
        (_, Some(items)) if !typed(Kind::Json, text).is_array() => {
            if let Value::Array(list) = row.entry(name).or_insert(Value::Array(Vec::new())) {
                list.push(typed(items.kind, text));
            }
            return Ok(());
        }
        (kind, _) => typed(kind, text),
    };

    // A form may have a hidden `0` before a box of the same name, since an unticked box sends nothing.
    let was_there = row.insert(name.into(), value).is_some();
    if was_there && field.kind() != Kind::Boolean { Err(Repeated) } else { Ok(()) }
}

/// Text, or a list of it for a name that comes again.
fn add_untyped(row: &mut Row, name: &str, text: &str) {
    match row.get_mut(name) {
        None => drop(row.insert(name.into(), text.into())),
        Some(Value::Array(list)) => list.push(text.into()),
        Some(first) => *first = Value::Array(vec![first.take(), text.into()]),
    }
}

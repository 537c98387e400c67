//! The values of a form or a query, which all come as text, read as the types of their fields.

use serde_json::Value;

use super::{Field, Kind, Row, json};

/// One `name=text` of a form.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    /// The field's name, with no brackets.
    pub name: &'a str,
    /// Whether the name ended in `[]`, so that the text is one item of a list.
    pub is_item: bool,
    pub text: &'a str,
}

pub enum Refusal {
    /// A field that takes one value was given two.
    Repeated,
    InvalidJson(serde_json::Error),
}

impl<'a> Entry<'a> {
    /// Finds the field's name in `tags[]`, or in `user[name]` if the body is wrapped in `user`.
    pub fn new(name: &'a str, text: &'a str, wrapper: Option<&str>) -> Self {
        let list = name.strip_suffix("[]");
        let name = list.unwrap_or(name);
        let inside = || name.strip_prefix(wrapper?)?.strip_prefix('[')?.strip_suffix(']');
        Self { name: inside().unwrap_or(name), is_item: list.is_some(), text }
    }

    fn is_whole_list(&self, depth: usize) -> bool {
        !self.is_item && json::parse(self.text, depth).is_ok_and(|value| value.is_array())
    }
}

/// What does not parse stays text, for validation to refuse. A `json` field would accept the text, so
/// what was meant as an array or an object is refused here.
fn typed(kind: Kind, text: &str, depth: usize) -> Result<Value, Refusal> {
    if kind == Kind::Json && text.trim_start().starts_with(['[', '{']) {
        return json::parse(text, depth).map_err(Refusal::InvalidJson);
    }

    Ok(match (kind, text.to_ascii_lowercase().as_str()) {
        (Kind::Boolean, "on" | "true" | "1" | "yes") => true.into(),
        (Kind::Boolean, "off" | "false" | "0" | "no") => false.into(),
        _ => kind.parse(text).unwrap_or_else(|| text.into()),
    })
}

/// A browser sends a box that was left empty too. That is a value only where empty text can be one.
fn is_left_empty(field: &Field) -> bool {
    let has_form = field.rules.format.is_some()
        || field.rules.min.as_ref().is_some_and(|min| *min != 0.into());
    field.kind() != Kind::String || has_form && !field.required
}

/// `depth` is how deeply a value that is JSON may nest.
pub fn add(
    row: &mut Row,
    field: Option<&Field>,
    entry: Entry,
    depth: usize,
) -> Result<(), Refusal> {
    let Entry { name, text, .. } = entry;
    let Some(field) = field else {
        add_untyped(row, name, text);
        return Ok(());
    };

    let value = match (field.kind(), &field.rules.items) {
        (Kind::File, _) if text.is_empty() => Value::Null,
        _ if text.is_empty() && is_left_empty(field) => return Ok(()),
        // An array comes as JSON, or as one value for each item.
        (_, Some(items)) if !entry.is_whole_list(depth) => {
            if let Value::Array(list) = row.entry(name).or_insert(Value::Array(Vec::new())) {
                list.push(typed(items.kind, text, depth)?);
            }
            return Ok(());
        }
        (_, Some(_)) => typed(Kind::Json, text, depth)?,
        (kind, None) => typed(kind, text, depth)?,
    };

    // A form may have a hidden `0` before a box of the same name, since an unticked box sends nothing.
    let was_there = row.insert(name.into(), value).is_some();
    if was_there && field.kind() != Kind::Boolean { Err(Refusal::Repeated) } else { Ok(()) }
}

/// Text, or a list of it for a name that comes again.
fn add_untyped(row: &mut Row, name: &str, text: &str) {
    match row.get_mut(name) {
        None => drop(row.insert(name.into(), text.into())),
        Some(Value::Array(list)) => list.push(text.into()),
        Some(first) => *first = Value::Array(vec![first.take(), text.into()]),
    }
}

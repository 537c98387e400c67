//! A place in an order, as text for a URL: the order's name, then the last row's values in it.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use serde_json::Value;

use super::select::Key;
use super::statement::commas;
use crate::error::{Error, Result};
use crate::schema::{Row, json, spelling};

/// Past this a URL is not safe with every proxy, so the cursor holds just the row's id.
const MAX_BYTES: usize = 1500;

#[derive(Debug, PartialEq)]
pub enum Place {
    Values(Vec<Value>),
    Row(Value),
}

pub fn invalid() -> Error {
    Error::unreadable("query", "cursor", "invalid cursor")
}

fn name(keys: &[Key]) -> Value {
    let order =
        commas(keys.iter().map(|(field, descending)| format!("{descending}{}", field.name)));
    blake3::hash(order.as_bytes()).to_hex()[..6].into()
}

pub fn encode(row: &Row, keys: &[Key]) -> String {
    let text = |shown: &[Key]| {
        Value::from_iter(
            [name(keys)].into_iter().chain(shown.iter().map(|(field, _)| row[&field.name].clone())),
        )
        .to_string()
    };
    let whole = text(keys);
    BASE64_URL_SAFE_NO_PAD.encode(if whole.len() > MAX_BYTES {
        text(&keys[keys.len() - 1..])
    } else {
        whole
    })
}

/// `keys` ends with the primary key.
pub fn decode(text: &str, keys: &[Key]) -> Result<Place> {
    let decoded = || {
        let parts =
            json::parse(str::from_utf8(&BASE64_URL_SAFE_NO_PAD.decode(text).ok()?).ok()?, 1)
                .ok()?;
        let (_, values) =
            parts.as_array()?.split_first().filter(|(order, _)| **order == name(keys))?;
        let fit = |((field, _), value): (&Key, &Value)| match value {
            Value::Null => field.admits_null.then_some(Value::Null),
            value => field.kind().parse(&spelling(value)),
        };
        match values {
            _ if values.len() == keys.len() => {
                keys.iter().zip(values).map(fit).collect::<Option<_>>().map(Place::Values)
            }
            [id] => fit((keys.last()?, id)).map(Place::Row),
            _ => None,
        }
    };
    decoded().ok_or_else(invalid)
}

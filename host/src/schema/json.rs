//! JSON as the host reads it from clients, guests and the database: bounded in depth, and with no
//! key twice, since either of two values could be the one that was meant.

use std::fmt;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

/// No value in the host is deeper than this, so that recursion over one is safe.
pub const MAX_DEPTH: usize = 100;

/// The most memory that the rows of one statement, or of one response, may take: a full page of the
/// largest default bodies of text, and some.
pub const MAX_FOOTPRINT: usize = 128 << 20;

/// About what a map spends on each member, beyond its key's text and its value.
const MEMBER_OVERHEAD: usize = 64;

/// A whole float at least this large may be spelled with an exponent.
const LARGE_FLOAT: f64 = 1e15;

/// Reads `text`, in which arrays and objects may nest `depth` levels deep.
pub fn parse(text: &str, depth: usize) -> serde_json::Result<Value> {
    let mut reader = serde_json::Deserializer::from_str(text);
    let value = Bounded { limit: depth, level: 0 }.deserialize(&mut reader)?;
    reader.end()?;
    Ok(value)
}

/// About the length of `value` as JSON text, found without reading its strings.
pub fn weight(value: &Value) -> usize {
    match value {
        Value::String(text) => text.len() + 2,
        Value::Array(items) => items.iter().map(|item| weight(item) + 1).sum::<usize>() + 2,
        Value::Object(map) => {
            map.iter().map(|(key, item)| key.len() + weight(item) + 4).sum::<usize>() + 2
        }
        _ => 1,
    }
}

/// About the memory that `value` takes, which for `[0,0,…]` is 36 times its text.
pub fn footprint(value: &Value) -> usize {
    size_of::<Value>()
        + match value {
            Value::String(text) => text.len(),
            Value::Array(items) => items.iter().map(footprint).sum(),
            Value::Object(map) => row_footprint(map),
            _ => 0,
        }
}

pub fn row_footprint(row: &Map<String, Value>) -> usize {
    row.iter().map(|(key, value)| key.len() + MEMBER_OVERHEAD + footprint(value)).sum()
}

/// Makes the changes that PostgreSQL's `jsonb` would, so that SQLite returns the same: keys lose
/// their order, zero its sign, and a whole number with an exponent its exponent.
pub fn canonicalise(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(canonicalise),
        Value::Object(map) => {
            map.sort_keys();
            map.values_mut().for_each(canonicalise);
        }
        Value::Number(number) if number.is_f64() => {
            let float = number.as_f64().unwrap_or_default();
            if float.abs() >= LARGE_FLOAT
                && float.fract() == 0.0
                && let Some(whole) = serde_json::Number::from_i128(float as i128)
            {
                *value = Value::Number(whole);
            } else {
                *value = (float + 0.0).into();
            }
        }
        _ => {}
    }
}

#[derive(Clone, Copy)]
struct Bounded {
    limit: usize,
    level: usize,
}

impl Bounded {
    fn inside<E: de::Error>(self) -> Result<Self, E> {
        if self.level >= self.limit {
            return Err(E::custom(format!("nested deeper than {} levels", self.limit)));
        }
        Ok(Self { level: self.level + 1, ..self })
    }
}

impl<'de> DeserializeSeed<'de> for Bounded {
    type Value = Value;

    fn deserialize<D: de::Deserializer<'de>>(self, reader: D) -> Result<Value, D::Error> {
        reader.deserialize_any(self)
    }
}

macro_rules! scalars {
    ($($visit:ident($kind:ty)),*) => {
        $(fn $visit<E>(self, value: $kind) -> Result<Value, E> { Ok(value.into()) })*
    };
}

impl<'de> Visitor<'de> for Bounded {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("JSON")
    }

    scalars!(visit_bool(bool), visit_i64(i64), visit_u64(u64), visit_f64(f64), visit_str(&str));

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<Value, A::Error> {
        let inner = self.inside()?;
        let mut items = Vec::new();
        while let Some(item) = access.next_element_seed(inner)? {
            items.push(item);
        }
        Ok(Value::Array(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Value, A::Error> {
        let inner = self.inside()?;
        let mut map = Map::new();
        while let Some(key) = access.next_key::<String>()? {
            if map.insert(key, access.next_value_seed(inner)?).is_some() {
                return Err(de::Error::custom("an object has the same key twice"));
            }
        }
        Ok(Value::Object(map))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nesting_stops_at_the_limit() {
        assert!(parse(r#"[{"a": 1}]"#, 2).is_ok());
        let error = parse(r#"[{"a": []}]"#, 2).unwrap_err();
        assert!(error.to_string().starts_with("nested deeper than 2 levels"));
    }

    #[test]
    fn a_key_may_not_come_twice_however_it_is_escaped() {
        let error = parse(r#"{"a": 1, "\u0061": 2}"#, 1).unwrap_err();
        assert!(error.to_string().starts_with("an object has the same key twice"));
    }

    #[test]
    fn nothing_may_follow_the_value() {
        assert!(parse("{} {}", 1).is_err());
    }

    #[test]
    fn canonical_json_is_what_jsonb_would_return() {
        let mut value = parse(r#"{"b": [-0.0, 1e16, 1.5], "a": {"d": 1, "c": 2}}"#, 2).unwrap();
        canonicalise(&mut value);
        assert_eq!(value.to_string(), r#"{"a":{"c":2,"d":1},"b":[0.0,10000000000000000,1.5]}"#);
    }
}

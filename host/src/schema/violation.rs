//! What a client is told of a value that breaks a rule: a code, a message, and Pydantic's name for the
//! rule, which the `flat` format shows.

use chrono::NaiveDateTime;
use serde_json::{Number, Value};

use super::field::{Format, Kind};
use super::json;
use crate::error::{BrokenRule, FieldError};

/// An error does not quote a value that is longer than this.
const MAX_QUOTED_BYTES: usize = 1024;

/// A broken rule, before it is tied to a field.
pub struct Violation {
    code: &'static str,
    message: String,
    broken_rule: Box<BrokenRule>,
}

impl Violation {
    /// The error of the field `name`, which wants a `kind` and was given `value`.
    pub fn into_error(self, name: &str, kind: Kind, value: &Value) -> FieldError {
        let Self { code, message, mut broken_rule } = self;
        if code == "invalid_type" {
            broken_rule.types = Some((kind.name(), json_type(value)));
        }
        if json::weight(value) <= MAX_QUOTED_BYTES {
            broken_rule.input = Some(value.clone());
        }
        FieldError { broken_rule: Some(broken_rule), ..FieldError::new(name, code, message) }
    }
}

/// `rule`, and the name in `bound`, are Pydantic's.
pub fn violation<T>(
    code: &'static str,
    rule: &'static str,
    bound: Option<(&'static str, Value)>,
    message: impl Into<String>,
) -> Result<T, Violation> {
    Err(Violation {
        code,
        message: message.into(),
        broken_rule: Box::new(BrokenRule { rule, bound, ..BrokenRule::default() }),
    })
}

pub fn bound(name: &'static str, bound: &Number) -> Option<(&'static str, Value)> {
    Some((name, bound.clone().into()))
}

pub fn too_small<T>(min: &Number) -> Result<T, Violation> {
    violation(
        "too_small",
        "greater_than_equal",
        bound("ge", min),
        format!("must be at least {min}"),
    )
}

pub fn too_large<T>(max: &Number) -> Result<T, Violation> {
    violation("too_large", "less_than_equal", bound("le", max), format!("must be at most {max}"))
}

pub fn wrong_format(format: Format) -> Result<(), Violation> {
    let (rule, name) = match format {
        Format::Email => ("value_error", "email address"),
        Format::Url => ("url_parsing", "http or https URL"),
        Format::Uuid => ("uuid_parsing", "UUID"),
    };
    violation("invalid_format", rule, None, format!("must be a valid {name}"))
}

pub fn malformed(kind: Kind, text: &str) -> Result<(), Violation> {
    let (rule, message) = match kind {
        Kind::Uuid => ("uuid_parsing", "must be a valid UUID"),
        Kind::Date => ("date_parsing", "must be a date as YYYY-MM-DD"),
        _ if text.replace(' ', "T").parse::<NaiveDateTime>().is_ok() => {
            ("timezone_aware", "has no UTC offset: end it with Z or one like +02:00")
        }
        _ => ("datetime_parsing", "must be an RFC 3339 timestamp, like 2030-01-31T09:30:00Z"),
    };
    violation("invalid_format", rule, None, message)
}

pub fn wrong_type(wanted: Kind) -> Result<(), Violation> {
    let (rule, words) = match wanted {
        Kind::Integer => ("int_type", "an integer"),
        Kind::Number => ("float_type", "a number"),
        Kind::Decimal => ("decimal_type", "a decimal, as a string or a number"),
        Kind::Boolean => ("bool_type", "a boolean"),
        Kind::Array => ("list_type", "an array"),
        Kind::Uuid => ("uuid_type", "a string"),
        Kind::Timestamp => ("datetime_type", "a string"),
        Kind::Date => ("date_type", "a string"),
        _ => ("string_type", "a string"),
    };
    violation("invalid_type", rule, None, format!("must be {words}"))
}

fn json_type(value: &Value) -> &'static str {
    match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(number) if number.is_f64() => "number",
        Value::Number(_) => "integer",
        Value::String(_) => "string",
        Value::Array(_) => "array",
        Value::Object(_) => "object",
    }
}

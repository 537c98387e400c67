//! Checks one value against its rules, and gives it the one spelling that both databases return.

use std::cmp::Ordering;

use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, SecondsFormat, SubsecRound, Utc};
use serde_json::{Number, Value};
use uuid::Uuid;

use super::decimal;
use super::field::{Format, Kind, Rules};
use crate::error::{BrokenRule, FieldError};

/// Beyond this, a float no longer tells neighbouring integers apart.
const EXACT_FLOATS: f64 = (1u64 << 53) as f64;

pub fn format_timestamp(time: DateTime<Utc>) -> String {
    time.trunc_subsecs(6).to_rfc3339_opts(SecondsFormat::AutoSi, true)
}

/// An RFC 3339 time that both databases can hold: to the microsecond, in the years 1 to 9999.
pub fn parse_timestamp(text: &str) -> Option<DateTime<Utc>> {
    // Going through a count also turns a leap second into the second after it.
    let time = DateTime::from_timestamp_micros(
        DateTime::parse_from_rfc3339(text).ok()?.timestamp_micros(),
    )?;
    (1..=9999).contains(&time.year()).then_some(time)
}

/// A value as text, which [`Kind::parse`] reads back.
pub fn as_text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), String::from)
}

fn parse_uuid(text: &str) -> Option<Uuid> {
    Uuid::try_parse(text).ok().filter(|_| text.len() == 36)
}

impl Kind {
    /// A value from its spelling in a path, a query or a form.
    pub fn parse(self, text: &str) -> Option<Value> {
        match self {
            Kind::Integer => text.parse::<i64>().ok().map(Value::from),
            Kind::Number => Number::from_f64(text.parse::<f64>().ok()? + 0.0).map(Value::Number),
            Kind::Decimal => {
                decimal::parse(text).map(|number| decimal::format(&number, None).into())
            }
            Kind::Boolean => text.parse::<bool>().ok().map(Value::from),
            Kind::Uuid => parse_uuid(text).map(|id| id.to_string().into()),
            Kind::Timestamp => parse_timestamp(text).map(|time| format_timestamp(time).into()),
            Kind::Date => {
                let date: NaiveDate = text.parse().ok()?;
                ((1..=9999).contains(&date.year()) && date.to_string() == text).then(|| text.into())
            }
            Kind::String | Kind::Enum | Kind::File => (!text.contains('\0')).then(|| text.into()),
            Kind::Json | Kind::Array => super::json::parse(text, 64).ok(),
        }
    }

    /// A value in the one spelling that it shares with all that are equal to it, if it is of this type.
    pub fn identity(self, value: &Value) -> Option<Value> {
        match self {
            _ if value.is_null() => None,
            Kind::Decimal => {
                decimal::of(value).map(|number| decimal::format(&number, Some(0)).into())
            }
            _ => self.parse(&as_text(value)),
        }
    }

    /// In words, and as Pydantic names a value that is not of this type.
    fn described(self) -> (&'static str, &'static str) {
        match self {
            Kind::Integer => ("an integer", "int_type"),
            Kind::Number => ("a number", "float_type"),
            Kind::Decimal => ("a decimal, as a string or a number", "decimal_type"),
            Kind::Boolean => ("a boolean", "bool_type"),
            Kind::Array => ("an array", "list_type"),
            Kind::Uuid => ("a string", "uuid_type"),
            Kind::Timestamp => ("a string", "datetime_type"),
            Kind::Date => ("a string", "date_type"),
            _ => ("a string", "string_type"),
        }
    }
}

/// A broken rule, before it is tied to a field.
struct Fault {
    code: &'static str,
    message: String,
    broken_rule: Box<BrokenRule>,
}

/// `rule`, and the name in `bound`, are Pydantic's.
fn fault<T>(
    code: &'static str,
    rule: &'static str,
    bound: Option<(&'static str, Value)>,
    message: impl Into<String>,
) -> Result<T, Fault> {
    Err(Fault {
        code,
        message: message.into(),
        broken_rule: Box::new(BrokenRule { rule, bound, ..BrokenRule::default() }),
    })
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

impl Rules {
    /// Normalises `value` in place, or adds what is wrong with it to `errors`.
    pub fn check(&self, name: &str, value: &mut Value, errors: &mut Vec<FieldError>) {
        if let Err(Fault { code, message, mut broken_rule }) = self.normalise(value) {
            broken_rule.types =
                (code == "invalid_type").then(|| (self.kind.name(), json_type(value)));
            broken_rule.input = (super::json::weight(value) <= 1024).then(|| value.clone());
            return errors.push(FieldError {
                broken_rule: Some(broken_rule),
                ..FieldError::new(name, code, message)
            });
        }
        if let (Some(rules), Value::Array(items)) = (&self.items, value) {
            for (index, item) in items.iter_mut().enumerate() {
                if errors.len() < super::input::MAX_ERRORS {
                    rules.check(&format!("{name}[{index}]"), item, errors);
                }
            }
        }
    }

    fn normalise(&self, value: &mut Value) -> Result<(), Fault> {
        match (self.kind, &*value) {
            (Kind::Json, _) | (_, Value::String(_)) if has_nul(value) => {
                fault("invalid_format", "value_error", None, "must not contain a NUL character")
            }
            (Kind::Json, _) => {
                super::json::canonicalise(value);
                Ok(())
            }
            (Kind::Boolean, Value::Bool(_)) => Ok(()),
            (Kind::File, _) => fault(
                "invalid_type",
                "value_error",
                None,
                "is a file, which only an upload can set",
            ),
            (Kind::String, Value::String(text)) => {
                if self.min.is_some() || self.max.is_some() {
                    self.check_length(text.chars().count(), "characters")?;
                }
                self.format.map_or(Ok(()), |format| format.check(text))
            }
            (Kind::Enum, Value::String(text)) if self.values.contains(text) => Ok(()),
            (Kind::Enum, Value::String(_)) => {
                let expected = self.values.join(", ");
                fault(
                    "invalid_enum",
                    "enum",
                    Some(("expected", expected.as_str().into())),
                    format!("must be one of: {expected}"),
                )
            }
            (Kind::Uuid | Kind::Timestamp | Kind::Date, Value::String(text)) => {
                *value = self.kind.parse(text).map_or_else(|| misspelt(self.kind, text), Ok)?;
                Ok(())
            }
            (Kind::Integer, Value::Number(number)) => {
                let integer = integer(number)?;
                self.check_size(&integer.into())?;
                *value = integer.into();
                Ok(())
            }
            (Kind::Number, Value::Number(number)) => {
                self.check_size(number)?;
                // Adding zero turns -0 into 0, as SQLite would and PostgreSQL would not.
                *value = number.as_f64().map(|float| float + 0.0).into();
                Ok(())
            }
            (Kind::Decimal, Value::String(_) | Value::Number(_)) => {
                *value = self.check_decimal(value)?.into();
                Ok(())
            }
            (Kind::Array, Value::Array(items)) => self.check_length(items.len(), "items"),
            (kind, _) => fault(
                "invalid_type",
                kind.described().1,
                None,
                format!("must be {}", kind.described().0),
            ),
        }
    }

    fn check_decimal(&self, value: &Value) -> Result<String, Fault> {
        let Some(number) = decimal::of(value) else {
            let message = format!(
                "must be a decimal such as 12.50, with at most {} digits on each side of the point",
                decimal::MAX_DIGITS
            );
            return fault("invalid_format", "decimal_parsing", None, message);
        };

        if let Some(scale) = self.scale.filter(|&scale| decimal::places(&number) > scale.into()) {
            let bound = bound("decimal_places", &scale.into());
            let message = format!("must have at most {scale} decimal places");
            return fault("invalid_format", "decimal_max_places", bound, message);
        }
        if let Some((min, _)) =
            self.min.as_ref().zip(self.exact_min.as_ref().filter(|min| number < **min))
        {
            return too_small(min);
        }
        if let Some((max, _)) =
            self.max.as_ref().zip(self.exact_max.as_ref().filter(|max| number > **max))
        {
            return too_large(max);
        }
        Ok(decimal::format(&number, self.scale))
    }

    fn check_length(&self, length: usize, unit: &str) -> Result<(), Fault> {
        let [short, long] = if self.kind == Kind::Array {
            ["too_short", "too_long"]
        } else {
            ["string_too_short", "string_too_long"]
        };
        match self.passed_bound(&length.into()) {
            Some((Ordering::Less, min)) => fault(
                "too_short",
                short,
                bound("min_length", min),
                format!("must be at least {min} {unit}"),
            ),
            Some((_, max)) => fault(
                "too_long",
                long,
                bound("max_length", max),
                format!("must be at most {max} {unit}"),
            ),
            None => Ok(()),
        }
    }

    fn check_size(&self, number: &Number) -> Result<(), Fault> {
        match self.passed_bound(number) {
            Some((Ordering::Less, min)) => too_small(min),
            Some((_, max)) => too_large(max),
            None => Ok(()),
        }
    }

    fn passed_bound(&self, number: &Number) -> Option<(Ordering, &Number)> {
        let bounds = [(Ordering::Less, &self.min), (Ordering::Greater, &self.max)];
        bounds.into_iter().find_map(|(side, bound)| {
            Some((side, bound.as_ref().filter(|b| compare(number, b) == side)?))
        })
    }
}

fn bound(name: &'static str, bound: &Number) -> Option<(&'static str, Value)> {
    Some((name, bound.clone().into()))
}

fn too_small<T>(min: &Number) -> Result<T, Fault> {
    fault("too_small", "greater_than_equal", bound("ge", min), format!("must be at least {min}"))
}

fn too_large<T>(max: &Number) -> Result<T, Fault> {
    fault("too_large", "less_than_equal", bound("le", max), format!("must be at most {max}"))
}

/// Exact for integers, which floats would round.
pub fn compare(a: &Number, b: &Number) -> Ordering {
    match (a.as_i128(), b.as_i128()) {
        (Some(a), Some(b)) => a.cmp(&b),
        _ => a.as_f64().partial_cmp(&b.as_f64()).unwrap_or(Ordering::Equal),
    }
}

fn integer(number: &Number) -> Result<i64, Fault> {
    match (number.as_i64(), number.as_f64().unwrap_or_default()) {
        (Some(integer), _) => Ok(integer),
        (_, float) if float.fract() == 0.0 && float.abs() < EXACT_FLOATS => Ok(float as i64),
        (_, float) if float >= i64::MAX as f64 => too_large(&i64::MAX.into()),
        (_, float) if float <= i64::MIN as f64 => too_small(&i64::MIN.into()),
        _ => fault("invalid_type", "int_from_float", None, "must be an integer"),
    }
}

fn misspelt(kind: Kind, text: &str) -> Result<Value, Fault> {
    let (rule, message) = match kind {
        Kind::Uuid => ("uuid_parsing", "must be a valid UUID"),
        Kind::Date => ("date_parsing", "must be a date as YYYY-MM-DD"),
        _ if text.replace(' ', "T").parse::<NaiveDateTime>().is_ok() => {
            ("timezone_aware", "has no UTC offset: end it with Z or one like +02:00")
        }
        _ => ("datetime_parsing", "must be an RFC 3339 timestamp, like 2030-01-31T09:30:00Z"),
    };
    fault("invalid_format", rule, None, message)
}

fn has_nul(value: &Value) -> bool {
    match value {
        Value::String(text) => text.contains('\0'),
        Value::Array(items) => items.iter().any(has_nul),
        Value::Object(map) => map.iter().any(|(key, item)| key.contains('\0') || has_nul(item)),
        _ => false,
    }
}

/// RFC 5321's mailbox, with RFC 6531's letters of any script, at a domain that has a dot.
fn is_email(text: &str) -> bool {
    let Some((user, domain)) = text.rsplit_once('@') else { return false };
    let is_letter = |c: char| c.is_ascii_alphanumeric() || !c.is_ascii();

    let is_atom = |atom: &str| {
        !atom.is_empty() && atom.chars().all(|c| is_letter(c) || "!#$%&'*+-/=?^_`{|}~".contains(c))
    };
    let quoted = user.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    let is_user = quoted
        .map_or_else(|| user.split('.').all(is_atom), |inside| !inside.contains(['"', '\\', '@']));

    let is_label = |label: &str| {
        label.starts_with(is_letter)
            && label.ends_with(is_letter)
            && label.chars().all(|c| is_letter(c) || c == '-')
    };
    let literal = domain.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    let is_domain = match literal {
        Some(address) => address.parse::<std::net::Ipv4Addr>().is_ok(),
        None => domain.contains('.') && domain.split('.').all(is_label),
    };
    is_user && is_domain
}

impl Format {
    fn check(self, text: &str) -> Result<(), Fault> {
        let spaced = || text.contains(|c: char| c.is_whitespace() || c.is_control());

        let rule = ["value_error", "url_parsing", "uuid_parsing"][self as usize];
        let (fits, name) = match self {
            Format::Email => (is_email(text), "email address"),
            Format::Url => (
                url::Url::parse(text).is_ok_and(|url| matches!(url.scheme(), "http" | "https")),
                "http or https URL",
            ),
            Format::Uuid => (parse_uuid(text).is_some(), "UUID"),
        };
        if fits && !spaced() {
            Ok(())
        } else {
            fault("invalid_format", rule, None, format!("must be a valid {name}"))
        }
    }
}

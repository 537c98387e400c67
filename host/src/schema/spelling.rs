//! Values as text: how a path, a query or a form spells each type, and the one spelling that is stored.

use std::ops::RangeInclusive;

use chrono::{DateTime, Datelike, NaiveDate, SecondsFormat, SubsecRound, Utc};
use serde_json::{Number, Value};
use uuid::Uuid;

use super::{Kind, decimal, json};

/// The years that both databases can hold.
const YEARS: RangeInclusive<i32> = 1..=9999;
const MAX_JSON_DEPTH: usize = 64;

/// RFC 3339 in UTC, to the microsecond.
pub fn format_timestamp(time: DateTime<Utc>) -> String {
    time.trunc_subsecs(6).to_rfc3339_opts(SecondsFormat::AutoSi, true)
}

/// An RFC 3339 time that both databases can hold: to the microsecond, in the years 1 to 9999.
pub fn parse_timestamp(text: &str) -> Option<DateTime<Utc>> {
    // Going through a count also turns a leap second into the second after it.
    let time = DateTime::from_timestamp_micros(
        DateTime::parse_from_rfc3339(text).ok()?.timestamp_micros(),
    )?;
    YEARS.contains(&time.year()).then_some(time)
}

/// A value as text, which [`Kind::parse`] reads back.
pub fn as_text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), String::from)
}

/// Only the spelling with hyphens and nothing round it.
pub fn parse_uuid(text: &str) -> Option<Uuid> {
    Uuid::try_parse(text).ok().filter(|_| text.len() == uuid::fmt::Hyphenated::LENGTH)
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
                (YEARS.contains(&date.year()) && date.to_string() == text).then(|| text.into())
            }
            Kind::String | Kind::Enum | Kind::File => (!text.contains('\0')).then(|| text.into()),
            Kind::Json | Kind::Array => json::parse(text, MAX_JSON_DEPTH).ok(),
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
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn text_is_read_as_the_type_of_its_field() {
        assert_eq!(Kind::Integer.parse("007"), Some(json!(7)));
        assert_eq!(Kind::String.parse("007"), Some(json!("007")));
        assert_eq!(Kind::Boolean.parse("true"), Some(json!(true)));
        assert_eq!(Kind::Array.parse("[1]"), Some(json!([1])));
        assert_eq!(Kind::Integer.parse("1.0"), None);
        assert_eq!(Kind::Number.parse("NaN"), None);
        assert_eq!(Kind::Date.parse("2030-1-31"), None);
    }

    #[test]
    fn equal_decimals_have_one_identity_and_null_has_none() {
        assert_eq!(Kind::Decimal.identity(&json!("1.50")), Some(json!("1.5")));
        assert_eq!(Kind::Decimal.identity(&json!(1.5)), Some(json!("1.5")));
        assert_eq!(Kind::String.identity(&Value::Null), None);
    }
}

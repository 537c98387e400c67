//! Checks one value against its rules, and gives it the one spelling that both databases return.

use std::cmp::Ordering;

use serde_json::{Number, Value};

use super::field::{Kind, Rules};
use super::input::MAX_ERRORS;
use super::violation::{
    Violation, bound, malformed, too_large, too_small, violation, wrong_format, wrong_type,
};
use super::{decimal, json};
use crate::error::FieldError;

/// Beyond this, a float no longer tells neighbouring integers apart.
const EXACT_FLOATS: f64 = (1u64 << 53) as f64;

impl Rules {
    /// Normalises `value` in place, or adds what is wrong with it to `errors`.
    pub fn check(&self, name: &str, value: &mut Value, errors: &mut Vec<FieldError>) {
        if let Err(violation) = self.normalise(value) {
            return errors.push(violation.into_error(name, self.kind, value));
        }

        if let (Some(fields), Value::Object(members)) = (&self.fields, &mut *value) {
            return super::members::check_object(fields, name, members, errors);
        }
        if let (Some(rules), Value::Array(items)) = (&self.items, value) {
            for (index, item) in items.iter_mut().enumerate() {
                if errors.len() < MAX_ERRORS {
                    rules.check(&format!("{name}[{index}]"), item, errors);
                }
            }
        }
    }

    fn normalise(&self, value: &mut Value) -> Result<(), Violation> {
        match (self.kind, &*value) {
            (_, Value::Object(_)) if self.fields.is_some() => Ok(()),
            _ if self.fields.is_some() => {
                violation("invalid_type", "dict_type", None, "must be an object")
            }
            (Kind::Json, _) | (_, Value::String(_)) if has_nul(value) => {
                violation("invalid_format", "value_error", None, "must not contain a NUL character")
            }
            (Kind::Json, _) => {
                json::canonicalise(value);
                Ok(())
            }
            (Kind::Boolean, Value::Bool(_)) => Ok(()),
            (Kind::File, _) => violation(
                "invalid_type",
                "value_error",
                None,
                "is a file, which only an upload can set",
            ),
            (Kind::String, Value::String(text)) => self.check_string(text),
            (Kind::Enum, Value::String(text)) => self.check_enum(text),
            (Kind::Uuid | Kind::Timestamp | Kind::Date, Value::String(text)) => {
                let Some(parsed) = self.kind.parse(text) else { return malformed(self.kind, text) };
                *value = parsed;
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
            (kind, _) => wrong_type(kind),
        }
    }

    fn check_string(&self, text: &str) -> Result<(), Violation> {
        if self.min.is_some() || self.max.is_some() {
            self.check_length(text.chars().count(), "characters")?;
        }

        match self.format {
            Some(format) if !format.accepts(text) => wrong_format(format),
            _ => Ok(()),
        }
    }

    fn check_enum(&self, text: &str) -> Result<(), Violation> {
        if self.values.iter().any(|value| value == text) {
            return Ok(());
        }

        let expected = self.values.join(", ");
        let message = format!("must be one of: {expected}");
        violation("invalid_enum", "enum", Some(("expected", expected.into())), message)
    }

    fn check_decimal(&self, value: &Value) -> Result<String, Violation> {
        let Some(number) = decimal::of(value) else {
            let message = format!(
                "must be a decimal such as 12.50, with at most {} digits on each side of the point",
                decimal::MAX_DIGITS
            );
            return violation("invalid_format", "decimal_parsing", None, message);
        };

        if decimal::grows_too_much(&number, value) {
            let message = "has too large an exponent: write out its digits".to_owned();
            return violation("invalid_format", "decimal_parsing", None, message);
        }

        if let Some(scale) = self.scale.filter(|&scale| decimal::places(&number) > scale.into()) {
            let bound = bound("decimal_places", &scale.into());
            let message = format!("must have at most {scale} decimal places");
            return violation("invalid_format", "decimal_max_places", bound, message);
        }

        if let Some(min) = &self.min
            && self.exact_min.as_ref().is_some_and(|exact| number < *exact)
        {
            return too_small(min);
        }
        if let Some(max) = &self.max
            && self.exact_max.as_ref().is_some_and(|exact| number > *exact)
        {
            return too_large(max);
        }

        Ok(decimal::format(&number, self.scale))
    }

    fn check_length(&self, length: usize, unit: &str) -> Result<(), Violation> {
        let length = Number::from(length);
        let is_array = self.kind == Kind::Array;

        if let Some(min) = self.broken_min(&length) {
            let rule = if is_array { "too_short" } else { "string_too_short" };
            let message = format!("must be at least {min} {unit}");
            return violation("too_short", rule, bound("min_length", min), message);
        }
        if let Some(max) = self.broken_max(&length) {
            let rule = if is_array { "too_long" } else { "string_too_long" };
            let message = format!("must be at most {max} {unit}");
            return violation("too_long", rule, bound("max_length", max), message);
        }
        Ok(())
    }

    fn check_size(&self, number: &Number) -> Result<(), Violation> {
        if let Some(min) = self.broken_min(number) {
            return too_small(min);
        }
        if let Some(max) = self.broken_max(number) {
            return too_large(max);
        }
        Ok(())
    }

    fn broken_min(&self, number: &Number) -> Option<&Number> {
        self.min.as_ref().filter(|min| compare(number, min).is_lt())
    }

    fn broken_max(&self, number: &Number) -> Option<&Number> {
        self.max.as_ref().filter(|max| compare(number, max).is_gt())
    }
}

/// Exact for integers, which floats would round.
pub fn compare(a: &Number, b: &Number) -> Ordering {
    match (a.as_i128(), b.as_i128()) {
        (Some(a), Some(b)) => a.cmp(&b),
        _ => a.as_f64().partial_cmp(&b.as_f64()).unwrap_or(Ordering::Equal),
    }
}

fn integer(number: &Number) -> Result<i64, Violation> {
    if let Some(integer) = number.as_i64() {
        return Ok(integer);
    }

    match number.as_f64().unwrap_or_default() {
        float if float.fract() == 0.0 && float.abs() < EXACT_FLOATS => Ok(float as i64),
        float if float >= i64::MAX as f64 => too_large(&i64::MAX.into()),
        float if float <= i64::MIN as f64 => too_small(&i64::MIN.into()),
        _ => violation("invalid_type", "int_from_float", None, "must be an integer"),
    }
}

fn has_nul(value: &Value) -> bool {
    match value {
        Value::String(text) => text.contains('\0'),
        Value::Array(items) => items.iter().any(has_nul),
        Value::Object(map) => map.iter().any(|(key, item)| key.contains('\0') || has_nul(item)),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::schema::field::Format;

    fn of(kind: Kind) -> Rules {
        Rules { kind, ..Rules::default() }
    }

    fn between(kind: Kind, min: i64, max: i64) -> Rules {
        Rules { min: Some(min.into()), max: Some(max.into()), ..of(kind) }
    }

    fn stored(rules: &Rules, mut value: Value) -> Value {
        let mut errors = Vec::new();
        rules.check("x", &mut value, &mut errors);
        assert_eq!(FieldError::summary(&errors), "");
        value
    }

    fn refusal(rules: &Rules, mut value: Value) -> String {
        let mut errors = Vec::new();
        rules.check("x", &mut value, &mut errors);
        FieldError::summary(&errors)
    }

    #[test]
    fn each_type_is_stored_in_one_spelling() {
        let uuid = "0194B3C8-5F2A-7D41-9C3E-6A1B2C3D4E5F";
        for (kind, given, text) in [
            (Kind::Integer, json!(3.0), "3"),
            (Kind::Number, json!(-0.0), "0.0"),
            (Kind::Decimal, json!("1e2"), r#""100""#),
            (Kind::Boolean, json!(true), "true"),
            (Kind::Uuid, json!(uuid), r#""0194b3c8-5f2a-7d41-9c3e-6a1b2c3d4e5f""#),
            (
                Kind::Timestamp,
                json!("2030-01-31T11:30:00.1234567+02:00"),
                r#""2030-01-31T09:30:00.123456Z""#,
            ),
            (Kind::Date, json!("2028-02-29"), r#""2028-02-29""#),
            (Kind::Json, json!({"b": 1, "a": 2}), r#"{"a":2,"b":1}"#),
        ] {
            assert_eq!(stored(&of(kind), given).to_string(), text);
        }
    }

    #[test]
    fn each_type_says_what_is_wrong_with_a_value() {
        for (kind, given, message) in [
            (Kind::String, json!(1), "must be a string"),
            (Kind::Integer, json!("1"), "must be an integer"),
            (Kind::Integer, json!(1.5), "must be an integer"),
            (Kind::Integer, json!(u64::MAX), "must be at most 9223372036854775807"),
            (Kind::Number, json!("1"), "must be a number"),
            (Kind::Boolean, json!("true"), "must be a boolean"),
            (Kind::Array, json!({}), "must be an array"),
            (Kind::Uuid, json!("0194b3c85f2a7d419c3e6a1b2c3d4e5f"), "must be a valid UUID"),
            (Kind::Date, json!("2030-02-29"), "must be a date as YYYY-MM-DD"),
            (
                Kind::Timestamp,
                json!("2030-01-31 09:30:00"),
                "has no UTC offset: end it with Z or one like +02:00",
            ),
            (Kind::Json, json!({"a": ["\0"]}), "must not contain a NUL character"),
            (Kind::File, json!("a.png"), "is a file, which only an upload can set"),
        ] {
            assert_eq!(refusal(&of(kind), given), format!("`x` {message}"));
        }
    }

    #[test]
    fn bounds_are_inclusive_and_exact_for_large_integers() {
        let max = 1_i64 << 53;
        let rules = between(Kind::Integer, 1, max);
        assert_eq!(stored(&rules, json!(1)), 1);
        assert_eq!(stored(&rules, json!(max)), max);
        assert_eq!(refusal(&rules, json!(0)), "`x` must be at least 1");
        assert_eq!(refusal(&rules, json!(max + 1)), "`x` must be at most 9007199254740992");
    }

    #[test]
    fn a_length_counts_characters_and_not_bytes() {
        let rules = between(Kind::String, 2, 3);
        assert_eq!(stored(&rules, json!("日本語")), "日本語");
        assert_eq!(refusal(&rules, json!("日")), "`x` must be at least 2 characters");
        assert_eq!(refusal(&rules, json!("abcd")), "`x` must be at most 3 characters");
    }

    #[test]
    fn a_decimal_is_padded_to_its_scale_and_held_to_its_bounds() {
        let rules =
            Rules { scale: Some(2), exact_max: Some(10.into()), ..between(Kind::Decimal, 0, 10) };
        assert_eq!(stored(&rules, json!(10)), "10.00");
        assert_eq!(refusal(&rules, json!("10.01")), "`x` must be at most 10");
        assert_eq!(refusal(&rules, json!("1.005")), "`x` must have at most 2 decimal places");
    }

    #[test]
    fn a_wrong_format_is_named() {
        let email = Rules { format: Some(Format::Email), ..of(Kind::String) };
        let url = Rules { format: Some(Format::Url), ..of(Kind::String) };
        assert_eq!(refusal(&email, json!("a")), "`x` must be a valid email address");
        assert_eq!(refusal(&url, json!("a")), "`x` must be a valid http or https URL");
    }

    #[test]
    fn a_bad_item_is_named_by_its_index() {
        let items = Rules { values: vec!["a".into(), "b".into()], ..of(Kind::Enum) };
        let rules = Rules { items: Some(Box::new(items)), ..between(Kind::Array, 0, 2) };
        assert_eq!(refusal(&rules, json!(["a", "c"])), "`x[1]` must be one of: a, b");
        assert_eq!(refusal(&rules, json!(["a", "b", "c"])), "`x` must be at most 2 items");
    }
}

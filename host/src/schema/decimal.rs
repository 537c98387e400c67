//! Exact decimal numbers. In a row, a decimal is text with no exponent, such as `-12.50`.

use std::collections::HashMap;

use bigdecimal::BigDecimal;
use serde_json::Value;
use serde_json::value::RawValue;

use super::{Kind, Resource};

/// The most digits on either side of the point, which is the most that PostgreSQL lets a column declare.
pub const MAX_DIGITS: u32 = 1000;

/// How many digits an exponent may add to what a client sent. A body is counted against memory as it came.
const MAX_GROWTH: u64 = 100;

/// Reads a number as JSON or SQL spells one. The places that it was given are kept.
pub fn parse(text: &str) -> Option<BigDecimal> {
    let limit = i64::from(MAX_DIGITS);
    let is_number = text.bytes().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte));
    // The library would read `1.-5` as a number.
    if !is_number || text.len() as i64 > 3 * limit || text.parse::<f64>().is_err() {
        return None;
    }

    // Checked before anything expands it, since `1e999999999` is short to spell.
    let number: BigDecimal = text.parse().ok()?;
    let places = number.fractional_digit_count();
    let whole_digits = (number.digits() as i64).saturating_sub(places);
    (places <= limit && whole_digits <= limit).then(|| number.with_scale(places.max(0)))
}

/// The decimal that a value of a row holds.
pub fn of(value: &Value) -> Option<BigDecimal> {
    parse(&super::as_text(value))
}

/// Whether `number` takes far more room in a row than it did as `sent`, as `1e999` does.
pub fn grows_too_much(number: &BigDecimal, sent: &Value) -> bool {
    let written = number.digits().max(number.fractional_digit_count().unsigned_abs());
    written > super::as_text(sent).len() as u64 + MAX_GROWTH
}

/// The places that it takes to write `number` exactly.
pub fn places(number: &BigDecimal) -> i64 {
    number.normalized().fractional_digit_count().max(0)
}

/// `number` as a row holds it, with `scale` places if there is a scale. It is never rounded: a stored
/// number that needs more places keeps them.
pub fn format(number: &BigDecimal, scale: Option<u32>) -> String {
    match scale {
        Some(scale) => number.with_scale(places(number).max(scale.into())).to_plain_string(),
        None => number.to_plain_string(),
    }
}

/// The double whose shortest spelling is `number`, if there is one.
pub fn exact_double(number: &BigDecimal) -> Option<f64> {
    let double: f64 = number.to_plain_string().parse().ok()?;
    (parse(&double.to_string())? == *number).then_some(double)
}

/// Replaces each fraction or huge number in `value`, which the JSON parser read as a double, with its
/// digits as text. `json` is the text that `value` was parsed from.
pub fn restore_digits(value: &mut Value, json: &str) {
    match value {
        Value::Number(number) if number.is_f64() => *value = json.trim().into(),
        Value::Array(_) | Value::Object(_) => {
            for_each_child(value, json, |_, child, json| restore_digits(child, json));
        }
        _ => {}
    }
}

/// Visits each item or member of `value` with its name, if it has one, and its own part of `json`.
pub fn for_each_child(
    value: &mut Value,
    json: &str,
    mut visit: impl FnMut(Option<&str>, &mut Value, &str),
) {
    match value {
        Value::Array(items) => {
            let parts: Vec<&RawValue> = serde_json::from_str(json).unwrap_or_default();
            for (item, part) in items.iter_mut().zip(parts) {
                visit(None, item, part.get());
            }
        }
        Value::Object(members) => {
            let parts: HashMap<String, &RawValue> = serde_json::from_str(json).unwrap_or_default();
            for (name, part) in parts {
                if let Some(member) = members.get_mut(&name) {
                    visit(Some(&name), member, part.get());
                }
            }
        }
        _ => {}
    }
}

impl Resource {
    /// Whether the field called `name`, or each item of it, is a decimal.
    pub fn is_decimal(&self, name: &str) -> bool {
        self.fields.get(name).is_some_and(|field| field.item_rules().kind == Kind::Decimal)
    }

    /// Gives back their digits to the decimals in `rows`, which is one row or a list of them.
    /// `json` is the text that it was parsed from.
    pub fn restore_decimals(&self, rows: &mut Value, json: &str) {
        if !self.has_decimals {
            return;
        }
        for_each_child(rows, json, |name, child, json| match name {
            Some(name) if self.is_decimal(name) => restore_digits(child, json),
            None if child.is_object() => self.restore_decimals(child, json),
            _ => {}
        });
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn respelled(text: &str, scale: Option<u32>) -> Option<String> {
        parse(text).map(|number| format(&number, scale))
    }

    #[test]
    fn a_decimal_keeps_its_digits_and_loses_its_exponent() {
        for (text, plain) in [
            ("1.50", "1.50"),
            ("-0.0", "0.0"),
            ("+007.5", "7.5"),
            ("1e3", "1000"),
            ("12E-4", "0.0012"),
            (".5", "0.5"),
            ("12345678901234567890.123456789", "12345678901234567890.123456789"),
        ] {
            assert_eq!(respelled(text, None).as_deref(), Some(plain));
        }
    }

    #[test]
    fn a_scale_pads_and_never_rounds() {
        assert_eq!(respelled("1.5", Some(2)).unwrap(), "1.50");
        assert_eq!(respelled("1.500", Some(2)).unwrap(), "1.50");
        assert_eq!(respelled("1.005", Some(2)).unwrap(), "1.005");
        assert_eq!(respelled("0", Some(2)).unwrap(), "0.00");
    }

    #[test]
    fn what_is_not_a_number_or_is_too_long_is_refused() {
        for text in
            ["", "-", "1_000", "1,5", " 1", "NaN", "1.-5", "1e1000", "1e-1001", "1e99999999999"]
        {
            assert_eq!(parse(text), None, "{text}");
        }
    }

    #[test]
    fn an_exponent_may_add_a_hundred_digits() {
        let grows = |text: &str| grows_too_much(&parse(text).unwrap(), &text.into());
        assert!(!grows("1e100") && !grows("1e-100") && !grows(&"9".repeat(1000)));
        assert!(grows("1e110") && grows("1e-110"));
    }

    #[test]
    fn digits_are_restored_at_any_depth() {
        let text = r#"{"in": [0.10000000000000000001, 2, "3"], "gt": 1e2}"#;
        let mut value = serde_json::from_str(text).unwrap();
        restore_digits(&mut value, text);
        assert_eq!(value, json!({"in": ["0.10000000000000000001", 2, "3"], "gt": "1e2"}));
    }
}

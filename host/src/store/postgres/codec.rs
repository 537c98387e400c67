//! Values to PostgreSQL as text, and back from its binary forms by the type of each column.
//!
//! A value that JSON lacks, such as `infinity` or a time before the year 1, comes back as PostgreSQL
//! spells it. sqlx's own decoders overflow on some of those, and refuse arrays of several dimensions.

use chrono::{DateTime, Datelike, NaiveDate, TimeDelta};
use serde_json::Value;
use sqlx::postgres::{PgRow, PgTypeInfo, PgTypeKind};
use sqlx::{Column as _, Row as _, TypeInfo, ValueRef};
use uuid::Uuid;

use crate::schema::{Kind, Row, as_text, format_timestamp, json};
use crate::store::statement::{Column, Param, Type};

/// PostgreSQL counts from the year 2000.
const EPOCH_SECONDS: i64 = 946_684_800;
/// The calendar repeats itself after 400 years, which is this many days.
const CYCLE_DAYS: i64 = 146_097;
const DAY_MICROSECONDS: i64 = 86_400_000_000;

pub fn encode(of: Type, value: &Value) -> Param {
    let text =
        |kind, value: &Value| if kind == Kind::Json { value.to_string() } else { as_text(value) };
    match (value, of.items) {
        (Value::Null, _) => Param::Null,
        (Value::Array(items), Some(kind)) => {
            let quoted = |item| {
                format!("\"{}\"", text(kind, item).replace('\\', "\\\\").replace('"', "\\\""))
            };
            Param::Text(format!("{{{}}}", items.iter().map(quoted).collect::<Vec<_>>().join(",")))
        }
        _ => Param::Text(text(of.kind, value)),
    }
}

pub fn decode(row: &PgRow, known: &[Column]) -> sqlx::Result<Row> {
    let mut decoded = Row::with_capacity(row.len());
    for (index, column) in row.columns().iter().enumerate() {
        let raw = row.try_get_raw(index)?;
        let meaning = Column::find(known, index, column.name());
        let is_decimal = meaning.is_some_and(Column::is_decimal);

        let value = match raw.as_bytes() {
            _ if raw.is_null() => Some(Value::Null),
            bytes => bytes.ok().and_then(|bytes| cell(bytes, column.type_info(), is_decimal)),
        };
        let value = value.ok_or_else(|| sqlx::Error::ColumnDecode {
            index: column.name().into(),
            source: format!(
                "the type {} has no JSON form; cast it to text",
                column.type_info().name()
            )
            .into(),
        })?;
        decoded.insert(
            column.name().into(),
            match meaning {
                Some(meaning) => meaning.scaled(value),
                None => value,
            },
        );
    }
    Ok(decoded)
}

/// `None` for a type that is not known here.
fn cell(bytes: &[u8], of: &PgTypeInfo, is_decimal: bool) -> Option<Value> {
    let text = |bytes| Value::from(String::from_utf8_lossy(bytes));
    match of.kind() {
        PgTypeKind::Array(item) => return array(bytes, item, is_decimal),
        PgTypeKind::Domain(base) => return cell(bytes, base, is_decimal),
        PgTypeKind::Enum(_) => return Some(text(bytes)),
        _ => {}
    }
    Some(match of.name() {
        "TEXT" | "VARCHAR" | "NAME" | "CHAR" | "citext" => text(bytes),
        "UUID" => Uuid::from_slice(bytes).ok()?.to_string().into(),
        "INT8" => i64::from_be_bytes(bytes.try_into().ok()?).into(),
        "INT4" => i32::from_be_bytes(bytes.try_into().ok()?).into(),
        "INT2" => i16::from_be_bytes(bytes.try_into().ok()?).into(),
        "FLOAT8" => double(f64::from_be_bytes(bytes.try_into().ok()?)),
        // Through its shortest spelling, or 4.35 would be 4.349999904632568.
        "FLOAT4" => double(f32::from_be_bytes(bytes.try_into().ok()?).to_string().parse().ok()?),
        "NUMERIC" if is_decimal => numeric(bytes)?.into(),
        "NUMERIC" => {
            let digits = numeric(bytes)?;
            digits.parse::<i64>().map(Value::from).or_else(|_| digits.parse().map(double)).ok()?
        }
        "BOOL" => (bytes == [1]).into(),
        "TIMESTAMPTZ" | "TIMESTAMP" => {
            timestamp(i64::from_be_bytes(bytes.try_into().ok()?))?.into()
        }
        "DATE" => date(i32::from_be_bytes(bytes.try_into().ok()?))?.into(),
        "JSON" => document(bytes),
        // The first byte is the version of the format.
        "JSONB" => document(bytes.get(1..)?),
        "VOID" => Value::Null,
        _ => return None,
    })
}

fn double(number: f64) -> Value {
    match number {
        f64::INFINITY => "Infinity".into(),
        f64::NEG_INFINITY => "-Infinity".into(),
        _ if number.is_nan() => "NaN".into(),
        _ => number.into(),
    }
}

fn document(bytes: &[u8]) -> Value {
    let text = String::from_utf8_lossy(bytes);
    let mut value = json::parse(&text, json::MAX_DEPTH).unwrap_or_else(|_| text.into());
    value.sort_all_objects();
    value
}

fn timestamp(microseconds: i64) -> Option<String> {
    match microseconds {
        i64::MAX => return Some("infinity".into()),
        i64::MIN => return Some("-infinity".into()),
        _ => {}
    }
    let since_1970 = microseconds.checked_add(EPOCH_SECONDS * 1_000_000);
    if let Some(time) = since_1970.and_then(DateTime::from_timestamp_micros)
        && (1..=9999).contains(&time.year())
    {
        return Some(format_timestamp(time));
    }

    let (day, era) = calendar_day(microseconds.div_euclid(DAY_MICROSECONDS))?;
    let time = DateTime::from_timestamp_micros(microseconds.rem_euclid(DAY_MICROSECONDS))?;
    Some(format!("{day} {}+00{era}", time.format("%H:%M:%S%.f")))
}

fn date(days: i32) -> Option<String> {
    match days {
        i32::MAX => Some("infinity".into()),
        i32::MIN => Some("-infinity".into()),
        _ => calendar_day(days.into()).map(|(day, era)| day + era),
    }
}

/// The day, and " BC" if it is. PostgreSQL's years go further than chrono's.
fn calendar_day(days: i64) -> Option<(String, &'static str)> {
    let day = NaiveDate::from_ymd_opt(2000, 1, 1)? + TimeDelta::days(days.rem_euclid(CYCLE_DAYS));
    let year = i64::from(day.year()) + 400 * days.div_euclid(CYCLE_DAYS);
    let (year, era) = if year > 0 { (year, "") } else { (1 - year, " BC") };
    Some((format!("{year:04}-{}", day.format("%m-%d")), era))
}

/// The text of a numeric: a count, a weight, a sign and a scale, then digits in base 10,000.
fn numeric(bytes: &[u8]) -> Option<String> {
    let words: Vec<_> =
        bytes.chunks_exact(2).map(|pair| u16::from_be_bytes([pair[0], pair[1]])).collect();
    let [_, weight, sign, scale, digits @ ..] = &words[..] else { return None };
    let sign = match sign {
        0 => "",
        0x4000 => "-",
        0xd000 => return Some("Infinity".into()),
        0xf000 => return Some("-Infinity".into()),
        _ => return Some("NaN".into()),
    };

    let weight = i64::from(weight.cast_signed());
    let group = |power: i64| {
        let digit = usize::try_from(weight - power).ok().and_then(|index| digits.get(index));
        format!("{:04}", digit.unwrap_or(&0))
    };
    let whole: String = (0..=weight.max(0)).rev().map(group).collect();
    let fraction: String = (1..=i64::from(scale.div_ceil(4))).map(|power| group(-power)).collect();

    let (leading, units) = whole.split_at(whole.len() - 1);
    let point = if *scale == 0 { "" } else { "." };
    Some(format!(
        "{sign}{}{units}{point}{}",
        leading.trim_start_matches('0'),
        &fraction[..usize::from(*scale)]
    ))
}

/// An array has its number of dimensions, flags and a type; then each dimension's length and first
/// index; then each item's length, which is -1 for null, and its bytes.
fn array(mut bytes: &[u8], item: &PgTypeInfo, is_decimal: bool) -> Option<Value> {
    let next_word =
        |bytes: &mut &[u8]| Some(i32::from_be_bytes(bytes.split_off(..4)?.try_into().ok()?));
    let dimensions = next_word(&mut bytes)?;
    bytes.split_off(..8)?;
    let mut lengths = Vec::new();
    for _ in 0..dimensions {
        lengths.push(usize::try_from(next_word(&mut bytes)?).ok()?.max(1));
        next_word(&mut bytes)?;
    }

    let mut items = Vec::new();
    while !bytes.is_empty() {
        items.push(match usize::try_from(next_word(&mut bytes)?) {
            Ok(length) => cell(bytes.split_off(..length)?, item, is_decimal)?,
            Err(_) => Value::Null,
        });
    }
    for &length in lengths.iter().skip(1).rev() {
        items = items.chunks(length).map(Value::from).collect();
    }
    Some(items.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_numeric_has_all_its_digits_and_places() {
        let text = |words: &[u16]| {
            numeric(&words.iter().flat_map(|word| word.to_be_bytes()).collect::<Vec<_>>())
        };
        assert_eq!(text(&[0, 0, 0, 2]).unwrap(), "0.00");
        assert_eq!(text(&[3, 1, 0x4000, 3, 12, 3456, 7800]).unwrap(), "-123456.780");
        assert_eq!(text(&[1, 2, 0, 0, 5]).unwrap(), "500000000");
        assert_eq!(text(&[1, 0xfffe, 0, 6, 1200]).unwrap(), "0.000012");
        assert_eq!(text(&[0, 0, 0xc000, 0]).unwrap(), "NaN");
    }

    #[test]
    fn times_that_rfc_3339_lacks_are_spelled_as_postgresql_does() {
        assert_eq!(timestamp(1).unwrap(), "2000-01-01T00:00:00.000001Z");
        assert_eq!(timestamp(i64::MIN).unwrap(), "-infinity");
        assert_eq!(date(-730_120).unwrap(), "0001-12-31 BC");
        assert_eq!(
            timestamp(20 * CYCLE_DAYS * DAY_MICROSECONDS).unwrap(),
            "10000-01-01 00:00:00+00"
        );
    }
}

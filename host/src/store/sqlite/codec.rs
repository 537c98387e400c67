//! Values to and from SQLite's five storage classes.

use chrono::{NaiveDateTime, SecondsFormat};
use serde_json::Value;
use sqlx::sqlite::SqliteRow;
use sqlx::{Column as _, Row as _, TypeInfo, ValueRef};

use crate::schema::{Kind, Row, format_timestamp, json, parse_timestamp};
use crate::store::statement::{Column, Param};

pub fn encode(kind: Kind, value: &Value) -> Param {
    match (kind, value) {
        (_, Value::Null) => Param::Null,
        (Kind::Json, _) | (_, Value::Array(_) | Value::Object(_)) => Param::Text(value.to_string()),
        (_, Value::Bool(flag)) => Param::Integer(i64::from(*flag)),
        (_, Value::Number(number)) => number
            .as_i64()
            .map_or_else(|| Param::Real(number.as_f64().unwrap_or_default()), Param::Integer),
        // At a fixed width, the order of the text is the order of the times.
        (Kind::Timestamp, Value::String(text)) => Param::Text(parse_timestamp(text).map_or_else(
            || text.clone(),
            |time| time.to_rfc3339_opts(SecondsFormat::Micros, true),
        )),
        (_, Value::String(text)) => Param::Text(text.clone()),
    }
}

pub fn decode(row: &SqliteRow, known: &[Column]) -> sqlx::Result<Row> {
    let mut decoded = Row::with_capacity(row.len());
    for (index, name) in row.columns().iter().map(|column| column.name()).enumerate() {
        let column = known.get(index).into_iter().chain(known).find(|column| column.name == name);
        decoded.insert(
            name.into(),
            cell(row, index, column.map_or(Kind::String, |column| column.of.kind))?,
        );
    }
    Ok(decoded)
}

/// Goes by what the cell holds, since SQLite lets any other program put anything in it.
fn cell(row: &SqliteRow, index: usize, kind: Kind) -> sqlx::Result<Value> {
    let raw = row.try_get_raw(index)?;
    if raw.is_null() {
        return Ok(Value::Null);
    }
    Ok(match (raw.type_info().name(), kind) {
        ("INTEGER", Kind::Boolean) => (row.try_get_unchecked::<i64, _>(index)? != 0).into(),
        ("REAL", _) | ("INTEGER", Kind::Number) => row.try_get_unchecked::<f64, _>(index)?.into(),
        ("INTEGER", _) => row.try_get_unchecked::<i64, _>(index)?.into(),
        (_, kind) => {
            let text: &str = row.try_get_unchecked(index)?;
            let parsed = match kind {
                Kind::Json | Kind::Array => json::parse(text, json::MAX_DEPTH).ok(),
                // The second form is what SQLite's own CURRENT_TIMESTAMP writes.
                Kind::Timestamp => parse_timestamp(text)
                    .or_else(|| {
                        Some(text.replace(' ', "T").parse::<NaiveDateTime>().ok()?.and_utc())
                    })
                    .map(|time| format_timestamp(time).into()),
                _ => None,
            };
            parsed.unwrap_or_else(|| text.into())
        }
    })
}

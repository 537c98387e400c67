//! Values to and from SQLite's storage classes.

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

/// What a cell holds, which need not be what its column declares: another program may have put it there.
pub enum Cell<'a> {
    Null,
    Integer(i64),
    Real(f64),
    Bytes(&'a [u8]),
}

pub fn kind_of(known: &[Column], index: usize, name: &str) -> Kind {
    let column = known.get(index).into_iter().chain(known).find(|column| column.name == name);
    column.map_or(Kind::String, |column| column.of.kind)
}

pub fn value(cell: Cell, kind: Kind) -> Value {
    match (cell, kind) {
        (Cell::Null, _) => Value::Null,
        (Cell::Integer(integer), Kind::Boolean) => (integer != 0).into(),
        (Cell::Integer(integer), Kind::Number) => (integer as f64).into(),
        (Cell::Integer(integer), _) => integer.into(),
        (Cell::Real(real), _) => real.into(),
        (Cell::Bytes(bytes), kind) => {
            let text = String::from_utf8_lossy(bytes);
            let parsed = match kind {
                Kind::Json | Kind::Array => json::parse(&text, json::MAX_DEPTH).ok(),
                // The second form is what SQLite's own CURRENT_TIMESTAMP writes.
                Kind::Timestamp => parse_timestamp(&text)
                    .or_else(|| {
                        Some(text.replace(' ', "T").parse::<NaiveDateTime>().ok()?.and_utc())
                    })
                    .map(|time| format_timestamp(time).into()),
                _ => None,
            };
            parsed.unwrap_or_else(|| text.into())
        }
    }
}

pub fn decode(row: &SqliteRow, known: &[Column]) -> sqlx::Result<Row> {
    let column = |(index, column): (usize, &sqlx::sqlite::SqliteColumn)| {
        let raw = row.try_get_raw(index)?;
        let cell = match raw.type_info().name() {
            _ if raw.is_null() => Cell::Null,
            "INTEGER" => Cell::Integer(row.try_get_unchecked(index)?),
            "REAL" => Cell::Real(row.try_get_unchecked(index)?),
            _ => Cell::Bytes(row.try_get_unchecked(index)?),
        };
        Ok((column.name().to_owned(), value(cell, kind_of(known, index, column.name()))))
    };
    row.columns().iter().enumerate().map(column).collect()
}

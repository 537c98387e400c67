//! Values to and from SQLite's storage classes.

use serde_json::{Value, json};
use sqlx::sqlite::SqliteRow;
use sqlx::{Column as _, Row as _, TypeInfo, ValueRef};

use super::time::{self, TimeFormat};
use crate::schema::{Kind, Row, format_timestamp, json, parse_timestamp};
use crate::store::statement::{Binder, Column, Param};

/// The ways in which other programs spell false and true as text.
pub const FLAGS: [(&str, &str); 5] =
    [("f", "t"), ("false", "true"), ("n", "y"), ("no", "yes"), ("0", "1")];

pub fn encode(kind: Kind, value: &Value) -> Param {
    match (kind, value) {
        (_, Value::Null) => Param::Null,
        (Kind::Json, _) | (_, Value::Array(_) | Value::Object(_)) => Param::Text(value.to_string()),
        (_, Value::Bool(flag)) => Param::Integer(i64::from(*flag)),
        (_, Value::Number(number)) => number
            .as_i64()
            .map_or_else(|| Param::Real(number.as_f64().unwrap_or_default()), Param::Integer),
        (Kind::Timestamp, Value::String(text)) if let Some(time) = parse_timestamp(text) => {
            TimeFormat::Own.encode(time)
        }
        (_, Value::String(text)) => Param::Text(text.clone()),
    }
}

/// What a cell holds, which need not be what its column declares: another program may have put it there.
#[derive(Clone, Copy)]
pub enum Cell<'a> {
    Null,
    Integer(i64),
    Real(f64),
    Text(&'a [u8]),
    Blob(&'a [u8]),
}

/// The value of a cell. One that is not of its column's type comes back as it is, or else as its text.
pub fn value(cell: Cell, column: Option<&Column>) -> Value {
    let Some(column) = column else { return untyped(cell) };
    if column.is_verbatim {
        return verbatim(cell);
    }

    let typed = match (cell, column.of.kind) {
        (Cell::Integer(integer), Kind::Boolean) => Some((integer != 0).into()),
        (Cell::Integer(integer), Kind::Number) => Some((integer as f64).into()),
        (Cell::Integer(count), Kind::Timestamp) => {
            column.time_format.decode_count(count as f64).map(timestamp)
        }
        (Cell::Real(number), Kind::Timestamp) => {
            column.time_format.decode_real(number).map(timestamp)
        }
        (Cell::Text(bytes) | Cell::Blob(bytes), kind) => {
            str::from_utf8(bytes).ok().and_then(|text| from_text(text, kind))
        }
        _ => None,
    };
    column.scaled(typed.unwrap_or_else(|| untyped(cell)))
}

fn timestamp(time: chrono::DateTime<chrono::Utc>) -> Value {
    format_timestamp(time).into()
}

fn from_text(text: &str, kind: Kind) -> Option<Value> {
    match kind {
        Kind::Json | Kind::Array => json::parse(text, json::MAX_DEPTH).ok(),
        Kind::Timestamp => time::from_text(text).map(timestamp),
        Kind::Boolean => FLAGS.iter().find_map(|(no, yes)| {
            let is_true = text.eq_ignore_ascii_case(yes);
            (is_true || text.eq_ignore_ascii_case(no)).then_some(is_true.into())
        }),
        _ => None,
    }
}

fn untyped(cell: Cell) -> Value {
    match cell {
        Cell::Null => Value::Null,
        Cell::Integer(integer) => integer.into(),
        Cell::Real(f64::INFINITY) => "Inf".into(),
        Cell::Real(f64::NEG_INFINITY) => "-Inf".into(),
        Cell::Real(real) => real.into(),
        Cell::Text(bytes) | Cell::Blob(bytes) => String::from_utf8_lossy(bytes).into(),
    }
}

/// The cell as JSON from which [`bind_verbatim`] makes the very same cell.
fn verbatim(cell: Cell) -> Value {
    let hex = |bytes: &[u8]| bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>();
    match cell {
        Cell::Real(real) if real.is_infinite() => json!({"infinite": real > 0.0}),
        Cell::Text(bytes) if str::from_utf8(bytes).is_err() => json!({"text": hex(bytes)}),
        Cell::Blob(bytes) => json!({"blob": hex(bytes)}),
        _ => untyped(cell),
    }
}

/// Gives the SQL that stands for a cell that was read verbatim.
pub fn bind_verbatim(binder: &mut Binder, cell: &Value) -> String {
    if let Some(is_positive) = cell["infinite"].as_bool() {
        return if is_positive { "9e999" } else { "-9e999" }.into();
    }
    match (cell["text"].as_str(), cell["blob"].as_str()) {
        // The `+` takes away the cast's affinity, which would turn the other side into text too.
        (Some(hex), _) => format!("+CAST(unhex({}) AS TEXT)", binder.text(hex)),
        (_, Some(hex)) => format!("unhex({})", binder.text(hex)),
        _ => binder.bind(Kind::String, cell),
    }
}

pub fn decode(row: &SqliteRow, known: &[Column]) -> sqlx::Result<Row> {
    let column = |(index, column): (usize, &sqlx::sqlite::SqliteColumn)| {
        let raw = row.try_get_raw(index)?;
        let cell = match raw.type_info().name() {
            _ if raw.is_null() => Cell::Null,
            "INTEGER" => Cell::Integer(row.try_get_unchecked(index)?),
            "REAL" => Cell::Real(row.try_get_unchecked(index)?),
            "BLOB" => Cell::Blob(row.try_get_unchecked(index)?),
            _ => Cell::Text(row.try_get_unchecked(index)?),
        };
        Ok((column.name().to_owned(), value(cell, Column::find(known, index, column.name()))))
    };
    row.columns().iter().enumerate().map(column).collect()
}

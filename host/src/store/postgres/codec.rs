//! Values to PostgreSQL as text, and back by the type of each column.

use chrono::{DateTime, NaiveDate, NaiveDateTime, Utc};
use serde_json::Value;
use serde_json::value::RawValue;
use sqlx::postgres::{PgRow, PgValueRef};
use sqlx::{Column, Decode, Postgres, Row as _, TypeInfo, ValueRef};
use uuid::Uuid;

use crate::schema::{Kind, Row, format_timestamp, json, spelling};
use crate::store::statement::{Param, Type};

pub fn encode(of: Type, value: &Value) -> Param {
    let text =
        |kind, value: &Value| if kind == Kind::Json { value.to_string() } else { spelling(value) };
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

pub fn decode(row: &PgRow) -> sqlx::Result<Row> {
    let mut decoded = Row::with_capacity(row.len());
    for (index, column) in row.columns().iter().enumerate() {
        let value = cell(row.try_get_raw(index)?, column.type_info().name());
        decoded.insert(
            column.name().into(),
            value.map_err(|source| sqlx::Error::ColumnDecode {
                index: column.name().into(),
                source,
            })?,
        );
    }
    Ok(decoded)
}

type Decoded = Result<Value, sqlx::error::BoxDynError>;

fn cell(raw: PgValueRef, type_name: &str) -> Decoded {
    macro_rules! by_type {
        ($($names:pat => $rust:ty, $convert:expr;)*) => {
            match type_name.strip_suffix("[]").map_or((type_name, false), |item| (item, true)) {
                _ if raw.is_null() => Ok(Value::Null),
                $(
                    ($names, false) => Ok($convert(<$rust as Decode<Postgres>>::decode(raw)?)),
                    ($names, true) => Ok(Vec::<Option<$rust>>::decode(raw)?.into_iter().map(|item| item.map($convert)).collect()),
                )*
                ("NUMERIC", false) => numeric(raw.as_bytes()?).ok_or_else(|| "it is not a finite number".into()),
                ("VOID", false) => Ok(Value::Null),
                _ => Err(format!("the type {type_name} has no JSON form; cast it to text").into()),
            }
        };
    }
    // chrono's own decoding overflows on `infinity`, which another program may have stored.
    if !raw.is_null()
        && matches!(type_name, "TIMESTAMPTZ" | "TIMESTAMP" | "DATE")
        && matches!(raw.as_bytes()?.first(), Some(0x7f | 0x80))
    {
        return Ok(Value::Null);
    }
    by_type! {
        "TEXT" | "VARCHAR" | "NAME" | "CHAR" => String, Value::from;
        "UUID" => Uuid, |id: Uuid| Value::from(id.to_string());
        "INT8" => i64, Value::from;
        "INT4" => i32, Value::from;
        "INT2" => i16, Value::from;
        "FLOAT8" => f64, Value::from;
        "FLOAT4" => f32, Value::from;
        "BOOL" => bool, Value::from;
        "TIMESTAMPTZ" => DateTime<Utc>, |time| Value::from(format_timestamp(time));
        "TIMESTAMP" => NaiveDateTime, |time: NaiveDateTime| Value::from(format_timestamp(time.and_utc()));
        "DATE" => NaiveDate, |date: NaiveDate| Value::from(date.to_string());
        "JSONB" | "JSON" => sqlx::types::Json<Box<RawValue>>, document;
    }
}

fn document(text: sqlx::types::Json<Box<RawValue>>) -> Value {
    let mut value = json::parse(text.get(), json::MAX_DEPTH).unwrap_or_else(|_| text.get().into());
    value.sort_all_objects();
    value
}

/// What `sum` and `avg` give: a count, a weight, a sign and a scale, then digits in base 10,000.
fn numeric(bytes: &[u8]) -> Option<Value> {
    let words: Vec<_> =
        bytes.chunks_exact(2).map(|pair| i16::from_be_bytes([pair[0], pair[1]])).collect();
    let [count, weight, sign @ (0 | 0x4000), scale, digits @ ..] = &words[..] else { return None };
    let digits: String = digits.iter().map(|digit| format!("{digit:04}")).collect();
    let (digits, exponent) = (
        format!("{}0{digits}", if *sign == 0 { "" } else { "-" }),
        4 * (i32::from(*weight) + 1 - i32::from(*count)),
    );
    let whole =
        || digits.parse::<i64>().ok()?.checked_mul(10i64.checked_pow(exponent.try_into().ok()?)?);
    whole()
        .filter(|_| *scale == 0)
        .map(Value::from)
        .or_else(|| format!("{digits}e{exponent}").parse::<f64>().ok().map(Value::from))
}

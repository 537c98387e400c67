//! A statement with its values. Values are always bound, never spliced; the only other text that
//! enters SQL is a name from the schema, quoted.

use std::sync::Arc;

use futures_util::{Stream, StreamExt};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use sqlx::{AssertSqlSafe, SqlSafeStr, SqlStr};

use super::Dialect;
use super::failure::Failure;
use super::sqlite::time::TimeFormat;
use crate::error::{Detail, Error};
use crate::schema::{Field, Kind, Row, decimal, json};

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub enum Param {
    Null,
    Integer(i64),
    Real(f64),
    Text(String),
}

/// All that a database needs to know of a field's rules.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Type {
    pub kind: Kind,
    pub items: Option<Kind>,
}

impl Type {
    pub fn list_of(items: Kind) -> Self {
        Self { kind: Kind::Array, items: Some(items) }
    }

    /// The kind of the value, or of each item of it.
    pub fn item_kind(self) -> Kind {
        self.items.unwrap_or(self.kind)
    }
}

impl From<Kind> for Type {
    fn from(kind: Kind) -> Self {
        Self { kind, items: None }
    }
}

impl From<&Field> for Type {
    fn from(field: &Field) -> Self {
        Self { kind: field.kind(), items: field.rules.items.as_ref().map(|items| items.kind) }
    }
}

/// What a column of a result means, where the database's own type for it does not say.
#[derive(Clone, Debug)]
pub struct Column {
    pub name: String,
    pub of: Type,
    /// A decimal's places.
    pub scale: Option<u32>,
    /// How SQLite's numbers stand for times.
    pub time_format: TimeFormat,
    /// Whether SQLite's cell is wanted exactly as it is stored, to be bound again.
    pub is_verbatim: bool,
}

impl From<&Field> for Column {
    fn from(field: &Field) -> Self {
        Self { scale: field.item_rules().scale, ..Self::new(&field.name, field) }
    }
}

impl Column {
    pub fn new(name: &str, of: impl Into<Type>) -> Self {
        Self {
            name: name.into(),
            of: of.into(),
            scale: None,
            time_format: TimeFormat::Own,
            is_verbatim: false,
        }
    }

    pub fn verbatim(name: &str) -> Self {
        Self { is_verbatim: true, ..Self::new(name, Kind::String) }
    }

    /// The one of `known` that describes a result's column, which is most likely at the same place.
    pub fn find<'a>(known: &'a [Self], index: usize, name: &str) -> Option<&'a Self> {
        known.get(index).into_iter().chain(known).find(|column| column.name == name)
    }

    pub fn is_decimal(&self) -> bool {
        self.of.item_kind() == Kind::Decimal
    }

    /// Spells the decimals of a decimal column as a row holds them.
    pub fn scaled(&self, value: Value) -> Value {
        match value {
            _ if !self.is_decimal() => value,
            Value::Array(items) => items.into_iter().map(|item| self.scaled(item)).collect(),
            _ => decimal::of(&value)
                .map_or(value, |number| decimal::format(&number, self.scale).into()),
        }
    }
}

/// What becomes of a result that is too large to hold.
#[derive(Clone, Copy, PartialEq)]
pub enum Overflow {
    Fail,
    Truncate,
}

#[derive(Clone)]
pub struct Statement<'a> {
    pub sql: SqlStr,
    pub params: Vec<Param>,
    pub columns: &'a [Column],
    /// Whether it may stay prepared. Its columns must then be the same after any migration.
    pub stable: bool,
    /// Whether an app's author wrote it, so that it may fail in any way, or never end.
    pub declared: bool,
    /// Whether it goes straight to a row or a few by their keys.
    pub by_key: bool,
    pub on_overflow: Overflow,
    /// Whether it gives another answer each time, such as the time of day.
    pub volatile: bool,
}

impl<'a> Statement<'a> {
    pub fn new(sql: impl Into<Arc<str>>, params: Vec<Param>, columns: &'a [Column]) -> Self {
        Self { sql: AssertSqlSafe(sql.into()).into_sql_str(), params, columns, ..Self::fixed("") }
    }

    pub fn fixed(sql: &'static str) -> Self {
        Self {
            sql: sql.into_sql_str(),
            params: Vec::new(),
            columns: &[],
            stable: true,
            declared: false,
            by_key: false,
            on_overflow: Overflow::Fail,
            volatile: false,
        }
    }

    pub fn by_key(self) -> Self {
        Self { by_key: true, ..self }
    }
}

/// The values of a statement that is being written.
pub struct Binder {
    pub dialect: Dialect,
    pub params: Vec<Param>,
}

impl Binder {
    pub fn new(dialect: Dialect) -> Self {
        Self { dialect, params: Vec::new() }
    }

    /// Gives the SQL that stands for `value`.
    pub fn bind(&mut self, of: impl Into<Type>, value: &Value) -> String {
        let of = of.into();
        self.params.push(self.dialect.encode(of, value));
        self.dialect.placeholder(self.params.len(), of)
    }

    /// Gives the bare placeholder of a value that is already encoded.
    pub fn push(&mut self, param: Param) -> String {
        self.params.push(param);
        format!("${}", self.params.len())
    }

    pub fn text(&mut self, text: &str) -> String {
        self.bind(Kind::String, &text.into())
    }

    pub fn integer(&mut self, integer: u64) -> String {
        self.bind(Kind::Integer, &integer.into())
    }

    pub fn finish(self, sql: String, columns: &[Column]) -> Statement<'_> {
        Statement::new(sql, self.params, columns)
    }
}

/// Decodes a result as it arrives, and stops at one that is too large.
pub async fn collect<R>(
    mut stream: impl Stream<Item = sqlx::Result<R>> + Unpin,
    decode: impl Fn(&R) -> sqlx::Result<Row>,
    failure: fn(sqlx::Error) -> Failure,
    on_overflow: Overflow,
) -> Result<Vec<Row>, Failure> {
    let mut rows = Vec::new();
    let mut bytes = 0;
    while let Some(row) = stream.next().await {
        let row = row.and_then(|row| decode(&row)).map_err(failure)?;
        bytes += json::row_footprint(&row);
        rows.push(row);

        if bytes > json::MAX_FOOTPRINT {
            let message = format!("a statement gave more than {} MiB", json::MAX_FOOTPRINT >> 20);
            return if on_overflow == Overflow::Truncate {
                Ok(rows)
            } else {
                Err(Error::internal(message).with(Detail::ResultSize).into())
            };
        }
    }
    Ok(rows)
}

/// Whether [`collect`] stopped short of the end of a result.
pub fn is_too_large(rows: &[Row]) -> bool {
    rows.iter().map(json::row_footprint).sum::<usize>() > json::MAX_FOOTPRINT
}

pub fn quote(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

pub fn commas(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().collect::<Vec<_>>().join(", ")
}

/// A name for one of the host's own objects, which differs whenever `definition` does.
pub fn own_name(role: &str, table: &str, definition: &str) -> String {
    let hash = blake3::hash(format!("{table}\0{definition}").as_bytes()).to_hex();
    format!("_tenter_{role}_{}_{}", &table[..table.floor_char_boundary(24)], &hash[..10])
}

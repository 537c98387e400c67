//! A statement with its values, and the shape of what it returns. Values are always bound, never
//! spliced; the only other text that enters SQL is a name from the schema, quoted.

use std::sync::Arc;

use sqlx::{AssertSqlSafe, SqlSafeStr, SqlStr};

use crate::schema::{Field, Kind};

#[derive(Clone, Debug)]
pub enum Param {
    Null,
    Integer(i64),
    Real(f64),
    Text(String),
}

/// How to read one column of a result.
#[derive(Clone, Debug)]
pub struct Column {
    pub name: String,
    pub kind: Kind,
}

impl Column {
    pub fn new(name: &str, kind: Kind) -> Self {
        Self { name: name.into(), kind }
    }

    pub fn of(field: &Field) -> Self {
        Self::new(&field.name, field.kind())
    }
}

pub struct Statement<'a> {
    pub sql: SqlStr,
    pub params: Vec<Param>,
    pub columns: &'a [Column],
}

impl<'a> Statement<'a> {
    pub fn new(sql: impl Into<Arc<str>>, params: Vec<Param>, columns: &'a [Column]) -> Self {
        Self { sql: AssertSqlSafe(sql.into()).into_sql_str(), params, columns }
    }
}

pub fn quote(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

pub fn commas(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().collect::<Vec<_>>().join(", ")
}

//! Where the two databases spell an expression differently.

use serde_json::Value;

use super::statement::{Param, Type, quote};
use super::{postgres, sqlite};
use crate::schema::Kind;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dialect {
    Sqlite,
    Postgres,
}

impl Dialect {
    pub(super) fn pick<T>(self, sqlite: T, postgres: T) -> T {
        if self == Dialect::Sqlite { sqlite } else { postgres }
    }

    pub(super) fn type_name(self, of: Type) -> String {
        let scalar = |kind| match kind {
            Kind::Uuid => self.pick("TEXT", "uuid"),
            Kind::Integer => self.pick("INTEGER", "int8"),
            Kind::Number => self.pick("REAL", "float8"),
            Kind::Decimal => self.pick("TEXT", "numeric"),
            Kind::Boolean => self.pick("INTEGER", "bool"),
            Kind::Timestamp => self.pick("TEXT", "timestamptz"),
            Kind::Date => self.pick("TEXT", "date"),
            Kind::Json | Kind::Array => self.pick("TEXT", "jsonb"),
            Kind::String | Kind::Enum | Kind::File => self.pick("TEXT", "text"),
        };
        match (self, of.items) {
            (Dialect::Postgres, Some(items)) => format!("{}[]", scalar(items)),
            _ => scalar(of.kind).into(),
        }
    }

    pub(super) fn encode(self, of: Type, value: &Value) -> Param {
        match self {
            Dialect::Sqlite => sqlite::encode(of.kind, value),
            Dialect::Postgres => postgres::encode(of, value),
        }
    }

    /// PostgreSQL is sent text and gives back what it is asked for. With a cast each way, a table
    /// with near types works, and a prepared statement survives a change to them.
    pub(super) fn cast(self, expression: String, of: Type) -> String {
        if self == Dialect::Sqlite {
            expression
        } else {
            format!("{expression}::{}", self.type_name(of))
        }
    }

    pub(super) fn placeholder(self, position: usize, of: Type) -> String {
        self.cast(format!("${position}"), of)
    }

    /// A column's name where it cannot have its table's in front. SQLite would take a name in double
    /// quotes for text if the column had gone, but never one in backticks.
    pub(super) fn identifier(self, name: &str) -> String {
        match self {
            Dialect::Sqlite => format!("`{}`", name.replace('`', "``")),
            Dialect::Postgres => quote(name),
        }
    }

    /// Whether two names of tables or columns are one to the database.
    pub(super) fn is_same_name(self, a: &str, b: &str) -> bool {
        a == b || self == Dialect::Sqlite && a.eq_ignore_ascii_case(b)
    }

    /// Milliseconds since 1970 by the database's clock, which every host shares.
    pub(super) fn now(self) -> &'static str {
        self.pick(
            "CAST(unixepoch('subsec') * 1000 AS INTEGER)",
            "(extract(epoch FROM statement_timestamp()) * 1000)::int8",
        )
    }

    /// Text is ordered by its bytes, which is all that both databases agree on.
    pub(super) fn collation(self, kind: Kind) -> &'static str {
        if matches!(kind, Kind::String | Kind::Enum | Kind::File) {
            self.pick("", " COLLATE \"C\"")
        } else {
            ""
        }
    }
}

/// A column of the table that a statement calls `t`.
pub fn column(name: &str) -> String {
    format!("t.{}", quote(name))
}

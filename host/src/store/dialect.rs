//! Where the two databases spell an expression differently.

use serde_json::Value;

use super::statement::{Binder, Param, Type, quote};
use super::{postgres, sqlite};
use crate::schema::{Field, Kind};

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

impl Binder {
    /// The condition that `field`, or any item of it, is among `values`. However many they are, they
    /// are one parameter, so there is one statement to prepare.
    pub fn any_of(&mut self, field: &Field, values: &[Value]) -> String {
        let (name, of) = (column(&field.name), Type::from(field));
        let list = Type { kind: Kind::Array, items: of.items.or(Some(of.kind)) };
        match (self.dialect, of.items) {
            (Dialect::Postgres, None) => {
                format!("{name} = ANY({})", self.bind(list, &values.into()))
            }
            (Dialect::Postgres, Some(_)) => {
                format!("{} && {}", self.dialect.cast(name, of), self.bind(list, &values.into()))
            }
            (Dialect::Sqlite, None) => {
                let stored: Vec<_> =
                    values.iter().map(|value| sqlite::encode(of.kind, value)).collect();
                format!(
                    "{name} IN (SELECT value FROM json_each({}))",
                    self.bind(list, &serde_json::json!(stored))
                )
            }
            (Dialect::Sqlite, Some(_)) => {
                let wanted = self.bind(list, &values.into());
                format!(
                    "EXISTS (SELECT 1 FROM json_each({name}) WHERE value IN (SELECT value FROM json_each({wanted})))"
                )
            }
        }
    }
}

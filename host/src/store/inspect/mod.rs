//! What a database has now, from its own catalog, in terms that fit both databases. On PostgreSQL
//! that is the current schema alone, whatever else is on the search path.

mod postgres;
mod sqlite;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

pub use self::postgres::temporary_columns;
use super::Dialect;
use super::connection::Connection;
use crate::error::{Error, Result};

/// A table or a view.
#[derive(Clone, Debug, Default)]
pub struct TableInfo {
    /// As the database spells it.
    pub name: String,
    pub is_view: bool,
    pub columns: Vec<ColumnInfo>,
    /// The primary key is one of them, and so is each of the host's full-text indexes.
    pub indexes: Vec<IndexInfo>,
    pub foreign_keys: Vec<ForeignKey>,
    /// The foreign keys that point at it.
    pub referrers: Vec<ForeignKey>,
    pub checks: Vec<Check>,
    /// Whether it has a trigger that is not the host's.
    pub has_triggers: bool,
    /// On SQLite, the statement that made it.
    pub sql: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ColumnInfo {
    pub name: String,
    /// Its type, as the database prints it.
    pub declared: String,
    /// The type of its values or, in an array, of their items. A domain counts as its base type.
    pub native: Native,
    pub is_array: bool,
    pub not_null: bool,
    /// As SQL.
    pub default: Option<String>,
    pub collation: Option<String>,
    pub generation: Generation,
    /// On SQLite, a value that shows how another program writes times or booleans here.
    pub sample: Value,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Generation {
    None,
    /// The database numbers a row that is given no number.
    Counter,
    /// No value may be given: it is computed, or an `ALWAYS` identity.
    Always,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Native {
    Uuid,
    Integer {
        bits: u32,
    },
    Real,
    Double,
    /// With its precision and scale, if it has them.
    Numeric(Option<(i64, i64)>),
    Boolean,
    Timestamp,
    Date,
    Json,
    Text {
        length: Option<usize>,
    },
    /// `char(n)` or `citext`: text with a rule of its own for what is equal.
    OtherText {
        name: String,
        length: Option<usize>,
    },
    Enum {
        name: String,
        labels: Vec<String>,
    },
    /// A type of PostgreSQL's that no field has.
    Other {
        name: String,
    },
    /// All of SQLite's columns.
    Sqlite(Affinity),
}

/// What SQLite converts a value to, where it can, as it stores it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Affinity {
    Integer,
    Text,
    None,
    Real,
    Numeric,
}

#[derive(Clone, Debug, Default, Deserialize)]
pub struct IndexInfo {
    pub name: String,
    pub is_primary: bool,
    pub is_unique: bool,
    /// Whether it has every row, by its columns themselves and not by expressions of them.
    pub is_plain: bool,
    /// The statement that would make it, unless it is a part of its table's.
    pub sql: String,
    pub columns: Vec<String>,
}

#[derive(Clone, Debug, Default, Deserialize, PartialEq)]
pub struct ForeignKey {
    /// Empty on SQLite.
    pub name: String,
    pub table: String,
    pub columns: Vec<String>,
    /// With its schema in front, if that is another.
    pub target: String,
    pub target_columns: Vec<String>,
    /// On PostgreSQL, the target's index that it depends on.
    pub index: String,
    /// As SQL has it, such as `NO ACTION` or `SET NULL`.
    pub on_delete: String,
}

impl ForeignKey {
    pub fn restricts(&self) -> bool {
        matches!(self.on_delete.as_str(), "NO ACTION" | "RESTRICT")
    }
}

#[derive(Clone, Debug, Deserialize)]
pub struct Check {
    /// As the database's error gives it: on SQLite, the expression itself if it has no name.
    pub name: String,
    pub columns: Vec<String>,
    pub expression: String,
}

/// A table or a view in a list of them all.
#[derive(Deserialize)]
pub struct Listed {
    pub name: String,
    /// Why it is not something to serve, if it is not.
    pub unfit: Option<String>,
}

/// Whether this is the name of one of the host's own objects.
pub fn is_own(name: &str) -> bool {
    name.starts_with("_tenter_")
}

impl TableInfo {
    pub fn column(&self, name: &str) -> Option<&ColumnInfo> {
        self.columns.iter().find(|column| column.name == name)
    }

    pub fn primary_key(&self) -> Option<&[String]> {
        self.indexes.iter().find(|index| index.is_primary).map(|index| &index.columns[..])
    }

    pub fn unique_indexes(&self) -> impl Iterator<Item = &IndexInfo> {
        self.indexes.iter().filter(|index| index.is_unique && index.is_plain)
    }

    /// Whether something that the host did not make keeps `column` unique in any letter case.
    pub fn ignores_case(&self, column: &str) -> bool {
        let by_type = self.column(column).is_some_and(|column| match &column.native {
            Native::OtherText { name, .. } => name.ends_with("citext"),
            _ => column.collation.as_deref() == Some("NOCASE"),
        });
        let does = |index: &IndexInfo| {
            let sql = index.sql.to_lowercase();
            let by_index =
                ["lower(", "upper(", "collate nocase"].iter().any(|word| sql.contains(word));
            !sql.contains(" where ") && (by_index || by_type && index.is_plain)
        };

        let others = self.indexes.iter().filter(|index| index.is_unique && !is_own(&index.name));
        others.filter(|index| index.columns == [column]).any(does)
    }

    /// Whether the database lets no two rows agree in all of `columns`.
    pub fn holds_unique(&self, columns: &[String]) -> bool {
        self.unique_indexes().any(|index| index.columns.iter().all(|name| columns.contains(name)))
    }
}

impl ColumnInfo {
    /// Whether the database gives it a value when an insert leaves it out.
    pub fn is_filled(&self) -> bool {
        self.default.is_some() || self.generation != Generation::None
    }
}

pub async fn table(connection: &mut Connection<'_>, name: &str) -> Result<Option<TableInfo>> {
    let found = match connection.dialect() {
        Dialect::Sqlite => sqlite::table(connection, name).await,
        Dialect::Postgres => postgres::table(connection, name).await,
    };
    found.map_err(|error| error.because(format!("cannot inspect the table {name}")))
}

/// Every table and view, but for the database's own and the host's.
pub async fn list(connection: &mut Connection<'_>) -> Result<Vec<Listed>> {
    let sql = connection.dialect().pick(sqlite::LIST, postgres::LIST);
    let mut listed: Vec<Listed> = query(connection, sql, &[]).await?;
    listed.retain(|table| !is_own(&table.name));
    Ok(listed)
}

/// The indexes, constraints, triggers and views that would go or break with `column`, or else with the
/// whole table, and that do not have the host's prefix. Foreign keys to it are in `referrers`.
pub async fn dependents(
    connection: &mut Connection<'_>,
    table: &TableInfo,
    column: Option<&str>,
) -> Result<Vec<String>> {
    match connection.dialect() {
        Dialect::Sqlite => sqlite::dependents(connection, table, column).await,
        Dialect::Postgres => postgres::dependents(connection, table, column).await,
    }
}

async fn query<T: DeserializeOwned>(
    connection: &mut Connection<'_>,
    sql: &str,
    params: &[&str],
) -> Result<Vec<T>> {
    let rows = connection.ask(sql, params).await?;
    serde_json::from_value(rows.into()).map_err(Error::internal)
}

#[cfg(test)]
impl ColumnInfo {
    /// A column that may be null, and has nothing else to it.
    pub fn plain(name: &str, native: Native) -> Self {
        Self {
            name: name.into(),
            declared: String::new(),
            native,
            is_array: false,
            not_null: false,
            default: None,
            collation: None,
            generation: Generation::None,
            sample: Value::Null,
        }
    }
}

//! What the host has made, as `_tenter_tables` keeps it. The host changes and removes only what is
//! recorded here, and the indexes and constraints that have its prefix. This is part of the stored format.

use std::collections::BTreeMap;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::schema::Row;
use crate::store::connection::Connection;
use crate::store::statement::Type;

/// By the table's name.
pub type Records = BTreeMap<String, TableRecord>;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct TableRecord {
    /// Whether the host made the table itself, and not only some columns of it.
    pub made: bool,
    pub columns: Vec<ColumnRecord>,
}

/// A column that the host made. A database cannot tell a uuid from a string, or list an enum's values.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ColumnRecord {
    pub name: String,
    #[serde(flatten)]
    pub of: Type,
    /// Whether its NOT NULL is the host's.
    pub required: bool,
    pub values: Vec<String>,
    /// As SQL. The host sends every value itself; this is for old rows and declared queries.
    pub default: Option<String>,
    /// That default as the database prints it. If it now prints another, someone else has set that.
    #[serde(default)]
    pub printed_default: Option<String>,
    /// On SQLite, whose foreign keys have no names, whether the host gave it one.
    #[serde(default)]
    pub linked: bool,
}

impl TableRecord {
    pub fn column(&self, name: &str) -> Option<&ColumnRecord> {
        self.columns.iter().find(|column| column.name == name)
    }
}

/// Each table's record, in the form `T` that the database's format has.
pub async fn load<T: DeserializeOwned>(
    connection: &mut Connection<'_>,
) -> Result<BTreeMap<String, T>> {
    let read = |row: &Row| {
        Some((row["name"].as_str()?.into(), serde_json::from_str(row["columns"].as_str()?).ok()?))
    };
    let rows = connection.ask("SELECT name, columns FROM _tenter_tables", &[]).await?;
    rows.iter()
        .map(read)
        .collect::<Option<_>>()
        .ok_or_else(|| Error::internal("the table _tenter_tables is damaged"))
}

/// A table of which the host has made nothing has no record.
pub async fn save(
    connection: &mut Connection<'_>,
    table: &str,
    record: &TableRecord,
) -> Result<()> {
    if *record == TableRecord::default() {
        connection.ask("DELETE FROM _tenter_tables WHERE name = $1", &[table]).await?;
        return Ok(());
    }
    let upsert = "INSERT INTO _tenter_tables VALUES ($1, $2)
                  ON CONFLICT (name) DO UPDATE SET columns = $2 WHERE _tenter_tables.columns <> $2";
    connection.ask(upsert, &[table, &serde_json::json!(record).to_string()]).await?;
    Ok(())
}

//! The tables that an app's resources already have, and which parts of each the host made.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde_json::Value;

use super::ddl;
use super::record::{ColumnRecord, Records, TableRecord};
use crate::error::{Error, Result};
use crate::schema::{Field, Kind, Resource};
use crate::store::Dialect;
use crate::store::connection::Connection;
use crate::store::inspect::{self, ColumnInfo, Generation, TableInfo};
use crate::store::mapping::Maker;
use crate::store::statement::quote;

/// How many rows are looked at for a sample of a column.
const SAMPLED_ROWS: u32 = 1000;

const HAS_ICU: &str =
    "SELECT 1 FROM pg_collation WHERE collname = 'und-x-icu' AND getdatabaseencoding() = 'UTF8'";

pub struct Inspection {
    pub dialect: Dialect,
    pub has_icu: bool,
    /// By the name that the resource gives its table.
    tables: BTreeMap<String, Existing>,
}

pub struct Existing {
    pub info: TableInfo,
    pub record: TableRecord,
}

impl Inspection {
    pub async fn of(
        connection: &mut Connection<'_>,
        resources: &[Arc<Resource>],
        records: &Records,
    ) -> Result<Self> {
        let dialect = connection.dialect();
        let mut tables = BTreeMap::new();
        for resource in resources {
            let Some(mut existing) = Existing::find(connection, &resource.table, records).await?
            else {
                continue;
            };
            if dialect == Dialect::Sqlite && !existing.info.is_view {
                existing.take_samples(connection, resource).await?;
            }
            tables.insert(resource.table.clone(), existing);
        }
        let has_icu =
            dialect == Dialect::Postgres && !connection.ask(HAS_ICU, &[]).await?.is_empty();
        Ok(Self { dialect, has_icu, tables })
    }

    pub fn table(&self, name: &str) -> Option<&Existing> {
        self.tables.get(name)
    }

    pub fn get(&self, resource: &Resource) -> Option<&Existing> {
        self.table(&resource.table)
    }

    pub fn require(&self, resource: &Resource) -> Result<&Existing> {
        self.get(resource)
            .ok_or_else(|| Error::internal(format!("there is no table {}", resource.table)))
    }

    /// The column of a field, if it is there and the host did not make it.
    pub fn others_column(&self, resource: &Resource, field: &Field) -> Option<&ColumnInfo> {
        let existing = self.get(resource)?;
        existing
            .column_of(field, self.dialect)
            .filter(|column| existing.maker_of(&column.name) == Maker::Other)
    }

    /// The name that a field's column has, or will have once the database is migrated.
    pub fn column_name(&self, resource: &Resource, field: &Field) -> String {
        self.others_column(resource, field).map_or(&field.column, |column| &column.name).clone()
    }
}

impl Existing {
    pub async fn find(
        connection: &mut Connection<'_>,
        name: &str,
        records: &Records,
    ) -> Result<Option<Self>> {
        let dialect = connection.dialect();
        let Some(info) = inspect::table(connection, name).await? else { return Ok(None) };
        let recorded = records.iter().find(|(table, _)| dialect.is_same_name(table, name));
        let mut record = recorded
            .filter(|_| !info.is_view)
            .map(|(_, record)| record.clone())
            .unwrap_or_default();

        // Someone may have put a column, or a whole table, of their own in the place of the host's.
        record.columns.retain(|own| {
            info.column(&own.name).is_some_and(|found| has_own_type(found, own, dialect))
        });
        let is_own = |name: &String| record.column(name).is_some();
        record.made &= info.primary_key().is_some_and(|key| key.iter().all(is_own));
        Ok(Some(Self { info, record }))
    }

    pub fn maker(&self) -> Maker {
        if self.record.made { Maker::Host } else { Maker::Other }
    }

    pub fn maker_of(&self, column: &str) -> Maker {
        if self.record.column(column).is_some() { Maker::Host } else { Maker::Other }
    }

    /// The column that holds this field's data now.
    pub fn column_of(&self, field: &Field, dialect: Dialect) -> Option<&ColumnInfo> {
        let names = || [Some(&field.column), field.renamed_from.as_ref()].into_iter().flatten();
        let in_another_case = |name: &String| {
            let is_it = |column: &&ColumnInfo| dialect.is_same_name(&column.name, name);
            self.info
                .columns
                .iter()
                .find(is_it)
                .filter(|column| self.maker_of(&column.name) == Maker::Other)
        };
        names()
            .find_map(|name| self.info.column(name))
            .or_else(|| names().find_map(in_another_case))
    }

    /// Learns from SQLite's rows what its schema does not say: how times and booleans are spelled, and
    /// whether a key that may be null ever is.
    async fn take_samples(
        &mut self,
        connection: &mut Connection<'_>,
        resource: &Resource,
    ) -> Result<()> {
        let table = quote(&self.info.name);
        for field in resource.columns() {
            let found = self.column_of(field, Dialect::Sqlite).map(|column| column.name.clone());
            let Some(name) = found.filter(|name| self.maker_of(name) == Maker::Other) else {
                continue;
            };
            let Some(column) = self.info.columns.iter_mut().find(|column| column.name == name)
            else {
                continue;
            };
            let name = Dialect::Sqlite.identifier(&name);

            if matches!(field.kind(), Kind::Timestamp | Kind::Date | Kind::Boolean) {
                column.sample = sample(connection, &table, &name).await?;
            }

            if field.primary && !column.not_null {
                let sql = format!("SELECT 1 FROM {table} WHERE {name} IS NULL LIMIT 1");
                column.not_null = connection.ask(&sql, &[]).await?.is_empty();
                if !column.not_null {
                    tracing::warn!(
                        "{table} has rows whose key is null, which no URL names and a cursor may skip"
                    );
                }
            }
        }
        Ok(())
    }
}

/// The longest text, or else the largest number, which best tells milliseconds from seconds. Both names
/// are quoted.
async fn sample(connection: &mut Connection<'_>, table: &str, column: &str) -> Result<Value> {
    let some = format!("SELECT {column} AS value FROM {table} LIMIT {SAMPLED_ROWS}");
    let rank = "typeof(value) = 'text' DESC, iif(typeof(value) = 'text', length(value), abs(value * 1.0)) DESC";
    let sql = format!("SELECT value FROM ({some}) WHERE value <> '' ORDER BY {rank} LIMIT 1");

    let row = connection.ask(&sql, &[]).await?.pop();
    Ok(row.map_or(Value::Null, |row| row["value"].clone()))
}

fn has_own_type(found: &ColumnInfo, own: &ColumnRecord, dialect: Dialect) -> bool {
    found.declared == ddl::printed_type(own.of, dialect) && found.generation != Generation::Always
}

//! What a database has now.

use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::shape::ColumnShape;
use crate::error::{Error, Result};
use crate::schema::{Kind, Row};
use crate::store::Dialect;
use crate::store::connection::Connection;
use crate::store::statement::Type;

pub struct Actual {
    pub columns: Vec<ActualColumn>,
    pub indexes: Vec<ActualIndex>,
    pub links: Vec<ActualLink>,
}

#[derive(Deserialize)]
pub struct ActualColumn {
    pub name: String,
    pub type_name: String,
    pub not_null: u8,
    pub in_key: u8,
    pub preset: Option<String>,
}

/// A full-text index is here too, with no fields.
#[derive(Deserialize)]
pub struct ActualIndex {
    pub name: String,
    pub is_unique: u8,
    /// Joined by commas.
    pub fields: Option<String>,
}

#[derive(Deserialize)]
pub struct ActualLink {
    pub name: String,
    pub field: String,
    pub target: String,
}

const COLUMNS: [&str; 2] = [
    "SELECT name, type AS type_name, \"notnull\" AS not_null, pk > 0 AS in_key, dflt_value AS preset FROM pragma_table_info($1)",
    "SELECT attname AS name, replace(format_type(atttypid, NULL), 'character varying', 'text') AS type_name, attnotnull::int AS not_null,
            (SELECT count(*) FROM pg_index WHERE indrelid = attrelid AND indisprimary AND attnum = ANY(indkey)) AS in_key,
            CASE WHEN atthasdef OR attidentity <> '' THEN 'yes' END AS preset
     FROM pg_attribute WHERE attrelid = to_regclass(quote_ident($1)) AND attnum > 0 AND NOT attisdropped ORDER BY attnum",
];
const INDEXES: [&str; 2] = [
    "SELECT i.name, i.\"unique\" AS is_unique, (SELECT group_concat(name) FROM pragma_index_info(i.name)) AS fields
     FROM pragma_index_list($1) AS i WHERE NOT i.partial
     UNION ALL SELECT substr(name, 1, length(name) - 7), 0, NULL
     FROM sqlite_schema WHERE type = 'trigger' AND tbl_name = $1 AND name GLOB '_tenter_search_*_insert'",
    "SELECT relname AS name, indisunique::int AS is_unique,
            (SELECT string_agg(attname, ',' ORDER BY n) FROM unnest(indkey::int2[]) WITH ORDINALITY AS k (number, n)
             JOIN pg_attribute ON attrelid = indrelid AND attnum = number) AS fields
     FROM pg_index JOIN pg_class ON oid = indexrelid WHERE indrelid = to_regclass(quote_ident($1)) AND indpred IS NULL",
];
const LINKS: [&str; 2] = [
    "SELECT '_tenter_' AS name, \"from\" AS field, \"table\" AS target FROM pragma_foreign_key_list($1)",
    "SELECT conname AS name, attname AS field, relname AS target
     FROM pg_constraint JOIN pg_attribute ON attrelid = conrelid AND attnum = conkey[1] JOIN pg_class AS c ON c.oid = confrelid
     WHERE conrelid = to_regclass(quote_ident($1)) AND contype = 'f'",
];

async fn list<T: DeserializeOwned>(
    connection: &mut Connection<'_>,
    [sqlite, postgres]: [&str; 2],
    table: &str,
) -> Result<Vec<T>> {
    let rows = connection.ask(connection.dialect().pick(sqlite, postgres), &[table]).await?;
    serde_json::from_value(rows.into())
        .map_err(|error| Error::internal(format!("cannot inspect the table {table}: {error}")))
}

pub async fn table(connection: &mut Connection<'_>, name: &str) -> Result<Option<Actual>> {
    let columns = list(connection, COLUMNS, name).await?;
    if columns.is_empty() {
        return Ok(None);
    }
    Ok(Some(Actual {
        columns,
        indexes: list(connection, INDEXES, name).await?,
        links: list(connection, LINKS, name).await?,
    }))
}

/// Each table that the host has made or taken on, with its columns as they were then.
pub async fn recorded(connection: &mut Connection<'_>) -> Result<Vec<(String, Vec<ColumnShape>)>> {
    let read = |row: &Row| {
        Some((row["name"].as_str()?.into(), serde_json::from_str(row["columns"].as_str()?).ok()?))
    };
    let rows =
        connection.ask("SELECT name, columns FROM _tenter_tables ORDER BY name", &[]).await?;
    rows.iter()
        .map(read)
        .collect::<Option<_>>()
        .ok_or_else(|| Error::internal("the table _tenter_tables is damaged"))
}

impl ActualColumn {
    /// Whether a column that the host did not make can hold a field of this type.
    pub fn fits(&self, of: Type, dialect: Dialect) -> bool {
        if dialect == Dialect::Sqlite {
            return self.type_name.eq_ignore_ascii_case(&dialect.type_name(of));
        }
        let name = if of.items.is_some() {
            self.type_name.strip_suffix("[]").unwrap_or_default()
        } else {
            &self.type_name
        };
        let names: &[_] = match of.items.unwrap_or(of.kind) {
            Kind::Uuid => &["uuid"],
            Kind::Integer => &["bigint", "integer", "smallint"],
            Kind::Number => &["double precision", "numeric", "real"],
            Kind::Boolean => &["boolean"],
            Kind::Timestamp => &["timestamp with time zone", "timestamp without time zone"],
            Kind::Date => &["date"],
            Kind::Json | Kind::Array => &["jsonb", "json"],
            Kind::String | Kind::Enum | Kind::File => &["text"],
        };
        names.contains(&name)
    }
}

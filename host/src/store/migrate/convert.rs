//! Changes the type of a column. The host converts each value, through a spare column, because
//! SQLite's own cast would quietly make 0 of "abc".

use serde_json::Value;

use super::ddl;
use super::shape::{ColumnShape, Shape};
use crate::error::{Error, Result};
use crate::schema::{Kind, spelling};
use crate::store::Dialect;
use crate::store::connection::Connection;
use crate::store::statement::{Binder, Column, own_name, quote};

const BATCH: usize = 100;

pub fn spare_name(column: &str) -> String {
    own_name("spare", "", column)
}

pub async fn convert(
    connection: &mut Connection<'_>,
    shape: &Shape,
    old: &ColumnShape,
    new: &ColumnShape,
) -> Result<()> {
    let dialect = connection.dialect();
    let (table, key, name, spare) =
        (quote(&shape.name), quote(&shape.key), quote(&new.name), quote(&spare_name(&new.name)));
    let key_type = shape
        .columns
        .iter()
        .find(|column| column.name == shape.key)
        .map_or(Kind::String.into(), |column| column.of);
    connection
        .run(&format!("ALTER TABLE {table} ADD COLUMN {spare} {}", ddl::bare(new, dialect)))
        .await?;

    let (columns, mut last) = ([Column { name: "value".into(), of: old.of }], None);
    loop {
        let mut binder = Binder::new(dialect);
        let beyond = last
            .as_ref()
            .map(|last| format!("AND t.{key} > {}", binder.bind(key_type, last)))
            .unwrap_or_default();
        let value = dialect.cast(name.clone(), old.of);
        let sql = format!(
            "SELECT {key} AS id, {value} AS value FROM {table} AS t WHERE t.{name} IS NOT NULL {beyond} ORDER BY t.{key} LIMIT {BATCH}"
        );
        let rows = connection.fetch(binder.finish(sql, &columns)).await?;
        for row in &rows {
            let mut binder = Binder::new(dialect);
            let value = match converted(&row["value"], new) {
                Some(Value::Null) => new.default.clone().unwrap_or("NULL".into()),
                Some(value) => binder.bind(new.of, &value),
                None => {
                    return Err(Error::internal(format!(
                        "the value in the row {} is not a valid {}",
                        row["id"],
                        new.of.kind.name()
                    )));
                }
            };
            let sql = format!(
                "UPDATE {table} SET {spare} = {value} WHERE {key} = {}",
                binder.bind(key_type, &row["id"])
            );
            connection.fetch(binder.finish(sql, &[])).await?;
        }
        let Some(row) = rows.last() else { break };
        last = Some(row["id"].clone());
    }

    if let Some(default) = new.default.as_ref().filter(|_| new.required) {
        connection
            .run(&format!("UPDATE {table} SET {spare} = {default} WHERE {spare} IS NULL"))
            .await?;
    }

    // SQLite's rebuild takes the spare column instead, which does not tell a search index of the change.
    let swap = match dialect {
        Dialect::Sqlite if new.values.is_empty() || new.of.kind != Kind::Enum => return Ok(()),
        Dialect::Sqlite => format!("UPDATE {table} SET {name} = coalesce({spare}, '') WHERE {name} IS NOT {spare}"),
        Dialect::Postgres => format!(
            "ALTER TABLE {table} ALTER {name} DROP DEFAULT; ALTER TABLE {table} ALTER {name} TYPE {} USING {spare};
             ALTER TABLE {table} ALTER {name} SET DEFAULT {}, DROP COLUMN {spare}",
            ddl::bare(new, dialect),
            new.default.as_deref().unwrap_or("NULL"),
        ),
    };
    connection.run(&swap).await.map_err(|failure| failure.on(&shape.name))
}

/// Null for an enum value that is gone; `None` for a value that cannot be converted.
fn converted(value: &Value, new: &ColumnShape) -> Option<Value> {
    let one = |kind: Kind, value: &Value| match kind {
        Kind::Json => Some(value.clone()),
        Kind::Enum if !new.values.contains(&spelling(value)) => Some(Value::Null),
        Kind::Integer => kind.parse(spelling(value).trim_end_matches(".0")),
        kind => kind.parse(&spelling(value)),
    };
    let Some(kind) = new.of.items else { return one(new.of.kind, value) };
    let items = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
    items.iter().map(|item| one(kind, item)).filter(|item| *item != Some(Value::Null)).collect()
}

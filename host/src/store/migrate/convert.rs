//! Changes the type of a column. The host converts each value, through a spare column, because
//! SQLite's own cast would quietly make 0 of "abc".

use serde_json::Value;

use super::ddl;
use super::record::ColumnRecord;
use super::shape::{ColumnShape, Shape};
use crate::error::{Error, Result};
use crate::schema::{Kind, Row, as_text, decimal};
use crate::store::connection::Connection;
use crate::store::dialect::column;
use crate::store::sqlite::{Definition, bind_verbatim};
use crate::store::statement::{Binder, Column, Statement, commas, own_name, quote};
use crate::store::{Dialect, inspect};

const BATCH: usize = 100;

pub fn spare_name(column: &str) -> String {
    own_name("spare", "", column)
}

/// Goes through the rows that have a value in one column, a batch at a time.
struct Scan {
    /// The SQL of each part of what finds a row again. The rows have them as `place0` and so on.
    places: Vec<String>,
    select: String,
    columns: Vec<Column>,
    last: Option<Row>,
}

impl Scan {
    async fn open(
        connection: &mut Connection<'_>,
        shape: &Shape,
        name: &str,
        old: &ColumnRecord,
    ) -> Result<Self> {
        let dialect = connection.dialect();
        let table = inspect::table(connection, &shape.name).await?.unwrap_or_default();
        let has_no_rowid =
            Definition::parse(&table.sql).is_some_and(|table| table.has_option("rowid"));
        let places: Vec<String> = match dialect {
            Dialect::Sqlite if has_no_rowid => {
                table.primary_key().unwrap_or_default().iter().map(|name| column(name)).collect()
            }
            Dialect::Sqlite => vec!["t._rowid_".into()],
            Dialect::Postgres => vec!["t.tableoid".into(), "t.ctid".into()],
        };

        let as_text = |sql: &str| format!("CAST({sql} AS text)");
        let id = shape
            .key
            .iter()
            .map(|name| as_text(&column(name)))
            .collect::<Vec<_>>()
            .join(" || ', ' || ");
        let id = if id.is_empty() { "'with no key'".into() } else { id };
        let listed = places.iter().enumerate().map(|(index, sql)| {
            format!("{} AS place{index}", dialect.pick(sql.clone(), as_text(sql)))
        });
        let select = format!(
            "SELECT {} AS value, {id} AS id, {} FROM {} AS t WHERE {} IS NOT NULL",
            dialect.cast(column(name), old.of),
            commas(listed),
            quote(&shape.name),
            column(name)
        );
        if dialect == Dialect::Postgres {
            connection.run(&format!("DECLARE _tenter_scan CURSOR FOR {select}")).await?;
        }

        let mut columns = vec![Column::new("value", old.of)];
        columns.extend((0..places.len()).map(|index| Column::verbatim(&format!("place{index}"))));
        Ok(Self { places, select, columns, last: None })
    }

    /// The condition that a row's place is `sign` that of `row`.
    fn compare(&self, sign: &str, row: &Row, binder: &mut Binder) -> String {
        let cells: Vec<_> =
            (0..self.places.len()).map(|index| &row[&format!("place{index}")]).collect();
        let values = match binder.dialect {
            Dialect::Sqlite => commas(cells.iter().map(|cell| bind_verbatim(binder, cell))),
            Dialect::Postgres => {
                let typed = cells.iter().zip(["oid", "tid"]);
                commas(typed.map(|(cell, name)| format!("{}::{name}", binder.text(&as_text(cell)))))
            }
        };
        format!("({}) {sign} ({values})", self.places.join(", "))
    }

    async fn next_batch(&mut self, connection: &mut Connection<'_>) -> Result<Vec<Row>> {
        let mut binder = Binder::new(connection.dialect());
        let sql = match connection.dialect() {
            Dialect::Postgres => format!("FETCH {BATCH} FROM _tenter_scan"),
            Dialect::Sqlite => {
                let beyond = self
                    .last
                    .as_ref()
                    .map_or("1 = 1".into(), |last| self.compare(">", last, &mut binder));
                format!(
                    "{} AND {beyond} ORDER BY {} LIMIT {BATCH}",
                    self.select,
                    self.places.join(", ")
                )
            }
        };

        let rows = connection
            .fetch(Statement { stable: false, ..binder.finish(sql, &self.columns) })
            .await?;
        self.last = rows.last().cloned();

        if rows.is_empty() && connection.dialect() == Dialect::Postgres {
            connection.run("CLOSE _tenter_scan").await?;
        }
        Ok(rows)
    }
}

pub async fn convert(
    connection: &mut Connection<'_>,
    shape: &Shape,
    old: &ColumnRecord,
    new: &ColumnShape,
) -> Result<()> {
    let dialect = connection.dialect();
    let table = quote(&shape.name);
    let name = quote(&new.name);
    let spare = quote(&spare_name(&new.name));
    let default = new.default.as_deref().unwrap_or("NULL");

    let add = format!("ALTER TABLE {table} ADD COLUMN {spare} {}", ddl::bare(new.of, dialect));
    connection.run(&add).await?;
    fill_spare(connection, shape, old, new).await?;
    if new.required && new.default.is_some() {
        connection
            .run(&format!("UPDATE {table} SET {spare} = {default} WHERE {spare} IS NULL"))
            .await?;
    }

    // SQLite's rebuild takes the spare column instead, which does not tell a search index of the change.
    let swap = match dialect {
        Dialect::Sqlite if new.values.is_empty() || new.of.kind != Kind::Enum => return Ok(()),
        Dialect::Sqlite => format!("UPDATE OR ABORT {table} SET {name} = coalesce({spare}, '') WHERE {name} IS NOT {spare}"),
        Dialect::Postgres => format!(
            "ALTER TABLE {table} ALTER {name} DROP DEFAULT; ALTER TABLE {table} ALTER {name} TYPE {} USING {spare};
             ALTER TABLE {table} ALTER {name} SET DEFAULT {default}, DROP COLUMN {spare}",
            ddl::bare(new.of, dialect),
        ),
    };
    connection.run(&swap).await.map_err(|failure| failure.on(&shape.name))
}

/// Puts each value of the column, converted, in its spare.
async fn fill_spare(
    connection: &mut Connection<'_>,
    shape: &Shape,
    old: &ColumnRecord,
    new: &ColumnShape,
) -> Result<()> {
    let table = quote(&shape.name);
    let spare = quote(&spare_name(&new.name));
    let invalid = |row: &Row| {
        let kind = new.of.kind.name();
        Error::internal(format!("the value in the row {} is not a valid {kind}", row["id"]))
    };

    let mut scan = Scan::open(connection, shape, &new.name, old).await?;
    while let rows @ [_, ..] = &scan.next_batch(connection).await?[..] {
        for row in rows {
            let mut binder = Binder::new(connection.dialect());
            let value = match converted(&row["value"], new).ok_or_else(|| invalid(row))? {
                Value::Null => new.default.as_deref().unwrap_or("NULL").into(),
                value => binder.bind(new.of, &value),
            };

            let is_row = scan.compare("=", row, &mut binder);
            let sql = format!("UPDATE {table} AS t SET {spare} = {value} WHERE {is_row}");
            connection.fetch(binder.finish(sql, &[])).await?;
        }
    }
    Ok(())
}

/// Null for an enum value that is gone; `None` for a value that cannot be converted.
fn converted(value: &Value, new: &ColumnShape) -> Option<Value> {
    let one = |kind: Kind, value: &Value| match kind {
        Kind::Json => Some(value.clone()),
        Kind::Enum if !new.values.contains(&as_text(value)) => Some(Value::Null),
        Kind::Integer => kind.parse(&decimal::format(&decimal::of(value)?, Some(0))),
        kind => kind.parse(&as_text(value)),
    };
    let Some(kind) = new.of.items else { return one(new.of.kind, value) };
    let items = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
    items.iter().map(|item| one(kind, item)).filter(|item| *item != Some(Value::Null)).collect()
}

//! Makes a SQLite table anew with the same rows, since SQLite cannot alter a column. Only the clauses
//! that a change names are edited, and the rest of the table's text stays as it was typed. The
//! connection has foreign keys off, so rows that refer to the table are not touched.

use super::convert::spare_name;
use super::ddl;
use super::shape::{ColumnShape, Shape};
use super::step::Change;
use crate::error::{Error, Result};
use crate::store::Dialect;
use crate::store::connection::Connection;
use crate::store::inspect::{self, Generation, TableInfo, is_own};
use crate::store::sqlite::{ColumnText, Definition};
use crate::store::statement::{commas, quote};

pub fn is_needed_for(change: &Change) -> bool {
    match change {
        // ADD COLUMN takes only a constant default.
        Change::AddColumn(column) => {
            column.generated || column.required && column.default.is_none()
        }
        Change::DropColumn(_) | Change::Convert { .. } | Change::SetDefault(_) => true,
        Change::Require(_) | Change::Relax(_) | Change::Link(_) | Change::Unlink { .. } => true,
        _ => false,
    }
}

/// Other people's triggers on a table, which are taken off while the host fills and converts its own
/// columns, so that they do not take that for a change to each row.
pub struct SuspendedTriggers(Vec<String>);

impl SuspendedTriggers {
    pub async fn of(connection: &mut Connection<'_>, table: &str) -> Result<Self> {
        let mut suspended = Vec::new();
        for (name, sql) in attached(connection, table, "trigger").await? {
            if !is_own(&name) {
                connection.run(&format!("DROP TRIGGER {}", quote(&name))).await?;
                suspended.push(sql);
            }
        }
        Ok(Self(suspended))
    }

    pub async fn restore(self, connection: &mut Connection<'_>) -> Result<()> {
        for sql in self.0 {
            connection.run(&sql).await?;
        }
        Ok(())
    }
}

/// The name and the SQL of each index or trigger of a table, in the order in which they were made.
async fn attached(
    connection: &mut Connection<'_>,
    table: &str,
    kind: &str,
) -> Result<Vec<(String, String)>> {
    let sql = "SELECT name, sql FROM sqlite_schema WHERE tbl_name = $1 COLLATE NOCASE AND type = $2 ORDER BY rowid";
    let rows = connection.ask(sql, &[table, kind]).await?;
    Ok(rows
        .iter()
        .filter_map(|row| Some((row["name"].as_str()?.into(), row["sql"].as_str()?.into())))
        .collect())
}

pub async fn rebuild(
    connection: &mut Connection<'_>,
    shape: &Shape,
    changes: &[&Change],
) -> Result<()> {
    let old = inspect::table(connection, &shape.name).await?.unwrap_or_default();
    let mut definition = Definition::parse(&old.sql)
        .ok_or_else(|| Error::internal("its definition cannot be read"))?;
    definition.remove_columns(is_own);
    for change in changes {
        edit(&mut definition, shape, change);
    }
    let mut restored = attached(connection, &old.name, "index").await?;
    restored.extend(attached(connection, &old.name, "trigger").await?);

    // With the legacy setting, views and other tables go on naming the table, and not its old self.
    let table = quote(&old.name);
    let set_aside = format!("ALTER TABLE {table} RENAME TO _tenter_old");
    connection
        .run(&format!(
            "PRAGMA legacy_alter_table = ON; {set_aside}; PRAGMA legacy_alter_table = OFF"
        ))
        .await?;
    connection.run(&definition.sql()).await?;
    if inspect::table(connection, "sqlite_sequence").await?.is_some() {
        // Else the ids of the last rows that were deleted would be given out again.
        connection
            .ask("UPDATE sqlite_sequence SET name = $1 WHERE name = '_tenter_old'", &[&old.name])
            .await?;
    }

    let (names, sources): (Vec<_>, Vec<_>) =
        copied_columns(&old, &definition, changes).into_iter().unzip();
    let copy = format!(
        "INSERT OR ABORT INTO {table} ({}) SELECT {} FROM _tenter_old",
        commas(names),
        commas(sources)
    );
    for sql in [copy, "DROP TABLE _tenter_old".into()]
        .into_iter()
        .chain(restored.into_iter().map(|(_, sql)| sql))
    {
        connection.run(&sql).await.map_err(|failure| failure.on(&shape.name))?;
    }
    Ok(())
}

/// Each column that the new table is given, and the old one's that it comes from.
fn copied_columns(
    old: &TableInfo,
    definition: &Definition,
    changes: &[&Change],
) -> Vec<(String, String)> {
    let is_converted = |name: &str| {
        changes
            .iter()
            .any(|change| matches!(change, Change::Convert { new, .. } if new.name == name))
    };
    let stored = old
        .columns
        .iter()
        .filter(|column| column.generation != Generation::Always && !is_own(&column.name));
    let mut copied: Vec<_> = stored
        .map(|column| {
            let source = if is_converted(&column.name) {
                spare_name(&column.name)
            } else {
                column.name.clone()
            };
            (quote(&column.name), Dialect::Sqlite.identifier(&source))
        })
        .collect();

    // Other programs may know a row by its rowid, as a full-text index does.
    let has_alias = old.columns.iter().any(|column| column.generation == Generation::Counter);
    if !has_alias && !definition.has_option("rowid") {
        copied.push(("_rowid_".into(), "_rowid_".into()));
    }
    copied
}

fn edit(definition: &mut Definition, shape: &Shape, change: &Change) {
    let set_default = |text: &mut ColumnText, column: &ColumnShape| {
        text.remove("default");
        text.clauses.extend(column.default.as_ref().map(|sql| format!("DEFAULT {sql}")));
    };
    let mut edit_column = |name: &str, edit: &dyn Fn(&mut ColumnText)| {
        if let Some(mut text) = definition.column(name) {
            edit(&mut text);
            definition.replace_column(name, &text.sql());
        }
    };

    match change {
        Change::AddColumn(new) => {
            definition.replace_column(&new.name, &ddl::column(shape, new, Dialect::Sqlite))
        }
        Change::Convert { new, .. } => edit_column(&new.name, &|text| {
            text.type_name = ddl::bare(new.of, Dialect::Sqlite);
            set_default(text, new);
        }),
        Change::SetDefault(new) => edit_column(&new.name, &|text| set_default(text, new)),
        Change::Require(new) => {
            edit_column(&new.name, &|text| text.clauses.insert(0, "NOT NULL".into()))
        }
        Change::Relax(name) => edit_column(name, &|text| text.remove("not")),
        Change::Unlink { column, .. } => edit_column(column, &|text| text.remove("references")),
        Change::Link(new) => edit_column(&new.name, &|text| {
            text.clauses.extend(
                new.target.as_ref().map(|target| ddl::references(&target.table, &target.column)),
            );
        }),
        _ => {}
    }
}

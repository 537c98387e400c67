//! Makes a SQLite table anew with the same rows, in the order that SQLite's manual gives. The
//! connection has foreign keys off, so rows that refer to the table are not touched.

use super::plan::Change;
use super::shape::Shape;
use super::{ddl, inspect};
use crate::error::Result;
use crate::store::Dialect;
use crate::store::connection::Connection;
use crate::store::statement::{commas, quote};

pub fn is_needed_for(change: &Change) -> bool {
    match change {
        // ADD COLUMN takes only a constant default.
        Change::AddColumn(column) => {
            column.generated || column.required && column.default.is_none()
        }
        Change::DropColumn(_)
        | Change::Convert(..)
        | Change::SetDefault(_)
        | Change::Require(_)
        | Change::Relax(_) => true,
        Change::Link(_) | Change::Unlink(..) => true,
        _ => false,
    }
}

pub async fn rebuild(
    connection: &mut Connection<'_>,
    shape: &Shape,
    changes: &[&Change],
) -> Result<()> {
    let mut kept = inspect::table(connection, &shape.name)
        .await?
        .map(|actual| actual.columns)
        .unwrap_or_default();
    kept.retain(|column| !column.name.starts_with("_tenter_"));
    let others = kept
        .iter()
        .filter(|column| !shape.columns.iter().any(|wanted| wanted.name == column.name))
        .map(|column| {
            let default = column
                .preset
                .as_ref()
                .map(|default| format!(" DEFAULT ({default})"))
                .unwrap_or_default();
            format!(
                "{} {}{}{default}",
                quote(&column.name),
                column.type_name,
                if column.not_null == 1 { " NOT NULL" } else { "" }
            )
        });
    let attached = "SELECT sql FROM sqlite_schema WHERE tbl_name = $1 AND type IN ('index', 'trigger') AND sql IS NOT NULL";
    let attached = connection.ask(attached, &[&shape.name]).await?;

    connection
        .run(&ddl::create_table("_tenter_new", shape, others.collect(), Dialect::Sqlite))
        .await?;
    if shape.columns.iter().any(|column| column.serial) {
        // Else the ids of the last rows that were deleted would be given out again.
        connection.ask("INSERT INTO sqlite_sequence SELECT '_tenter_new', seq FROM sqlite_sequence WHERE name = $1", &[&shape.name]).await?;
    }
    let converted = |name: &str| {
        changes.iter().any(|change| matches!(change, Change::Convert(_, new) if new.name == name))
    };
    let sources = kept.iter().map(|c| {
        quote(&if converted(&c.name) {
            super::convert::spare_name(&c.name)
        } else {
            c.name.clone()
        })
    });
    let (table, names, sources) = (
        quote(&shape.name),
        commas(kept.iter().map(|column| quote(&column.name))),
        commas(sources),
    );
    // The legacy setting lets the rename pass views that name the table while it is gone.
    let swap = format!(
        "INSERT INTO _tenter_new ({names}) SELECT {sources} FROM {table}; DROP TABLE {table};
         PRAGMA legacy_alter_table = ON; ALTER TABLE _tenter_new RENAME TO {table}; PRAGMA legacy_alter_table = OFF"
    );
    connection.run(&swap).await.map_err(|failure| failure.on(&shape.name))?;
    for sql in attached.iter().filter_map(|row| row["sql"].as_str()) {
        connection.run(sql).await.map_err(|failure| failure.on(&shape.name))?;
    }
    Ok(())
}

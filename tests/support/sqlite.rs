//! Runs SQL on a SQLite file where there is no `sqlite3` program, and prints rows as that does.

use std::path::Path;
use std::time::Duration;

use rusqlite::fallible_iterator::FallibleIterator;
use rusqlite::types::ValueRef;
use rusqlite::{Batch, Connection};

pub fn run(file: &Path, sql: &str) -> rusqlite::Result<String> {
    let connection = Connection::open(file)?;
    connection.busy_timeout(Duration::from_secs(20))?;
    connection.pragma_update(None, "foreign_keys", false)?;

    let mut lines = Vec::new();
    let mut batch = Batch::new(&connection, sql);
    while let Some(mut statement) = batch.next()? {
        let width = statement.column_count();
        let mut rows = statement.query([])?;
        while let Some(row) = rows.next()? {
            let cells: Vec<_> = (0..width).map(|index| text(row.get_ref_unwrap(index))).collect();
            lines.push(cells.join("|"));
        }
    }
    Ok(lines.join("\n").trim().into())
}

fn text(cell: ValueRef) -> String {
    match cell {
        ValueRef::Null => String::new(),
        ValueRef::Integer(number) => number.to_string(),
        ValueRef::Real(number) => format!("{number:?}"),
        ValueRef::Text(bytes) | ValueRef::Blob(bytes) => String::from_utf8_lossy(bytes).into(),
    }
}

//! Runs a statement that finds its rows by key on the caller's own thread.
//!
//! sqlx gives each SQLite connection a thread, and waking it, and being woken in turn, costs ten times
//! as much as reading or writing one row. So those statements come here. Whatever may take long or
//! wait (a list, a declared query, taking the lock, the commit and its sync) stays with sqlx.

use rusqlite::Connection;
use rusqlite::types::{ToSqlOutput, ValueRef};

use super::codec::{Cell, value};
use super::refusal;
use crate::error::Error;
use crate::schema::Row;
use crate::store::failure::Failure;
use crate::store::statement::{Column, Param, Statement};

pub fn failure(error: rusqlite::Error) -> Failure {
    match &error {
        rusqlite::Error::SqliteFailure(code, _) => refusal(code.extended_code, &error.to_string()),
        _ => Error::internal(format!("SQLite: {error}")).into(),
    }
}

pub fn fetch(connection: &Connection, statement: &Statement) -> rusqlite::Result<Vec<Row>> {
    let mut prepared = connection.prepare_cached(statement.sql.as_str())?;
    // SQLite numbers `$2` by where it first stands, not by its digits.
    for place in 1..=prepared.parameter_count() {
        let number =
            prepared.parameter_name(place).and_then(|name| name[1..].parse::<usize>().ok());
        let bound = match number.and_then(|number| statement.params.get(number - 1)) {
            None | Some(Param::Null) => ValueRef::Null,
            Some(Param::Integer(integer)) => ValueRef::Integer(*integer),
            Some(Param::Real(real)) => ValueRef::Real(*real),
            Some(Param::Text(text)) => text.as_str().into(),
        };
        prepared.raw_bind_parameter(place, ToSqlOutput::Borrowed(bound))?;
    }
    let mut rows = prepared.raw_query();
    let mut decoded = Vec::new();
    while let Some(row) = rows.next()? {
        let column = |index| {
            let name = row.as_ref().column_name(index)?;
            let cell = match row.get_ref(index)? {
                ValueRef::Null => Cell::Null,
                ValueRef::Integer(integer) => Cell::Integer(integer),
                ValueRef::Real(real) => Cell::Real(real),
                ValueRef::Text(bytes) => Cell::Text(bytes),
                ValueRef::Blob(bytes) => Cell::Blob(bytes),
            };
            Ok((name.to_owned(), value(cell, Column::find(statement.columns, index, name))))
        };
        decoded
            .push((0..row.as_ref().column_count()).map(column).collect::<rusqlite::Result<_>>()?);
    }
    Ok(decoded)
}

//! Describes the tables and views of a database in a resource's terms, for `tenter pull`. It only reads.

mod column;
mod literal;

pub use column::{Fill, SurveyedColumn};

use super::Database;
use super::connection::Connection;
pub use super::inspect::ForeignKey;
use super::inspect::{self, TableInfo, is_own};
use super::statement::{commas, quote};
use crate::error::Result;

/// A table or a view, or why it cannot be served.
pub struct Surveyed {
    pub name: String,
    pub table: Result<SurveyedTable, String>,
}

pub struct SurveyedTable {
    /// The primary key, or else a unique index with no nulls. Empty if there is neither.
    pub key: Vec<String>,
    pub columns: Vec<SurveyedColumn>,
    /// The name and the type of each column that no field can hold.
    pub untyped: Vec<(String, String)>,
    pub foreign_keys: Vec<ForeignKey>,
}

impl Database {
    /// Every table and view that `is_wanted`, in the order of their names.
    pub async fn survey(&self, is_wanted: impl Fn(&str) -> bool) -> Result<Vec<Surveyed>> {
        let mut dedicated = self.connect_to_read().await?;
        let surveyed = survey(&mut dedicated.connection(), is_wanted).await;
        dedicated.close().await;
        surveyed
    }
}

async fn survey(
    connection: &mut Connection<'_>,
    is_wanted: impl Fn(&str) -> bool,
) -> Result<Vec<Surveyed>> {
    let mut surveyed = Vec::new();
    for listed in
        inspect::list(connection).await?.into_iter().filter(|listed| is_wanted(&listed.name))
    {
        let table = match listed.unfit {
            Some(reason) => Err(reason),
            None => {
                // On PostgreSQL an error would end the transaction.
                connection.run("SAVEPOINT survey").await?;
                let table = describe(connection, &listed.name).await;
                connection.run("ROLLBACK TO survey; RELEASE survey").await?;
                table.map_err(|error| format!("it cannot be read: {error}"))
            }
        };
        surveyed.push(Surveyed { name: listed.name, table });
    }
    Ok(surveyed)
}

async fn describe(connection: &mut Connection<'_>, name: &str) -> Result<SurveyedTable> {
    let info = inspect::table(connection, name).await?.unwrap_or_default();
    let mut columns = Vec::new();
    let mut untyped = Vec::new();
    for found in info.columns.iter().filter(|column| !is_own(&column.name)) {
        match column::describe(connection, &info, found).await? {
            Some(column) => columns.push(column),
            None => untyped.push((found.name.clone(), found.declared.clone())),
        }
    }

    // A view may name what has gone, and a role may lack the right to read.
    let dialect = connection.dialect();
    let read = columns.iter().map(|column| format!("{} IS NULL", dialect.identifier(&column.name)));
    connection
        .ask(
            &format!("SELECT {} FROM {} LIMIT 1", commas(read.chain(["1".into()])), quote(name)),
            &[],
        )
        .await?;

    Ok(SurveyedTable { key: key(&info), columns, untyped, foreign_keys: info.foreign_keys })
}

fn key(info: &TableInfo) -> Vec<String> {
    let has_no_nulls = |name: &String| info.column(name).is_some_and(|column| column.not_null);
    let unique = || {
        info.unique_indexes()
            .map(|index| &index.columns[..])
            .find(|names| names.iter().all(has_no_nulls))
    };
    let key = info.primary_key().or_else(unique).filter(|_| !info.is_view);
    key.unwrap_or_default().into()
}

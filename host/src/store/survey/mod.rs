//! Describes the tables and views of a database in a resource's terms, for `tenter pull`. It only reads.

mod column;
mod literal;

pub use column::{Fill, SurveyedColumn};

use super::connection::Connection;
pub use super::inspect::ForeignKey;
use super::inspect::{self, TableInfo, is_own};
use super::statement::{commas, quote};
use super::{Database, Dialect};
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
    /// The name of each column that no field can hold, and why.
    pub left_out: Vec<(String, String)>,
    pub foreign_keys: Vec<ForeignKey>,
}

impl SurveyedTable {
    pub fn has_column(&self, name: &str) -> bool {
        let served = self.columns.iter().map(|column| &column.name);
        let left_out = self.left_out.iter().map(|(name, _)| name);
        served.chain(left_out).any(|known| known.eq_ignore_ascii_case(name))
    }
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
    let mut left_out = Vec::new();
    let forbidden = forbidden_columns(connection, name).await?;

    for found in info.columns.iter().filter(|column| !is_own(&column.name)) {
        let why = match column::describe(connection, &info, found).await? {
            _ if forbidden.contains(&found.name) => "the role may not read it".into(),
            _ if found.name.is_empty() => "it has no name".into(),
            Some(column) => {
                columns.push(column);
                continue;
            }
            None if connection.dialect() == Dialect::Sqlite => {
                "Tenter has no type for a BLOB".into()
            }
            None => format!(
                "Tenter has no type for {}, though a `string` field would serve its text",
                found.declared
            ),
        };
        left_out.push((found.name.clone(), why));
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

    Ok(SurveyedTable { key: key(&info), columns, left_out, foreign_keys: info.foreign_keys })
}

async fn forbidden_columns(connection: &mut Connection<'_>, table: &str) -> Result<Vec<String>> {
    if connection.dialect() == Dialect::Sqlite {
        return Ok(Vec::new());
    }
    let sql = "SELECT attname FROM pg_attribute WHERE attrelid = quote_ident($1)::regclass AND attnum > 0 AND NOT attisdropped
               AND NOT has_column_privilege(attrelid, attnum, 'SELECT')";
    let rows = connection.ask(sql, &[table]).await?;
    Ok(rows.iter().filter_map(|row| Some(row["attname"].as_str()?.into())).collect())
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

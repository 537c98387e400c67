//! A connection to either database.

use sqlx::{AssertSqlSafe, PgConnection};

use super::failure::Failure;
use super::statement::{Param, Statement};
use super::{Dialect, postgres, sqlite};
use crate::error::Result;
use crate::schema::Row;

pub enum Connection<'a> {
    Sqlite(&'a mut sqlite::Handle),
    Postgres(&'a mut PgConnection),
}

/// A connection outside the pool, for one task.
pub enum Dedicated {
    Sqlite(sqlite::Handle),
    Postgres(PgConnection),
}

impl Dedicated {
    pub fn connection(&mut self) -> Connection<'_> {
        match self {
            Self::Sqlite(handle) => Connection::Sqlite(handle),
            Self::Postgres(connection) => Connection::Postgres(connection),
        }
    }

    /// Rolls back whatever has not been committed.
    pub async fn close(self) {
        match self {
            Self::Sqlite(handle) => handle.close().await,
            Self::Postgres(connection) => postgres::close(connection).await,
        }
    }
}

impl Connection<'_> {
    pub fn dialect(&self) -> Dialect {
        if matches!(self, Self::Sqlite(_)) { Dialect::Sqlite } else { Dialect::Postgres }
    }

    pub async fn fetch(&mut self, statement: Statement<'_>) -> Result<Vec<Row>, Failure> {
        match self {
            Self::Sqlite(connection) => connection.fetch(statement).await,
            Self::Postgres(connection) => Box::pin(postgres::fetch(connection, statement)).await,
        }
    }

    /// One of the host's own statements, whose parameters are all text.
    pub async fn ask(&mut self, sql: &str, params: &[&str]) -> Result<Vec<Row>> {
        let params = params.iter().map(|text| Param::Text(text.to_string())).collect();
        Ok(self.fetch(Statement { stable: false, ..Statement::new(sql, params, &[]) }).await?)
    }

    /// Statements about savepoints.
    pub async fn savepoints(&mut self, statements: &[&'static str]) -> Result<(), Failure> {
        match self {
            Self::Sqlite(connection) => connection.savepoints(statements).await,
            Self::Postgres(_) => self.run(&statements.join("; ")).await,
        }
    }

    /// Any number of statements that have no parameters.
    pub async fn run(&mut self, sql: &str) -> Result<(), Failure> {
        match self {
            Self::Sqlite(handle) => sqlx::raw_sql(AssertSqlSafe(sql))
                .execute(handle.driver())
                .await
                .map(drop)
                .map_err(sqlite::failure),
            Self::Postgres(connection) => postgres::run(connection, sql).await,
        }
    }
}

//! PostgreSQL: a pool, and serializable transactions.

mod codec;
mod refusal;
mod transaction;

use std::str::FromStr;
use std::time::Duration;

use sqlx::pool::PoolConnection;
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::{ConnectOptions, Connection, PgConnection, PgPool};

pub use codec::encode;
pub use refusal::failure;
pub use transaction::{GATE, Transaction};

use super::PATIENCE;
use super::failure::Failure;
use super::statement::{Param, Statement, collect};
use crate::error::{Error, Result};
use crate::schema::Row;

/// The second setting frees the locks of a host that froze or was cut off.
const SETTINGS: &str =
    "SET statement_timeout = '10s'; SET idle_in_transaction_session_timeout = '60s'";

#[derive(Clone)]
pub struct Postgres {
    pool: PgPool,
    /// Whether the server has ICU, which knows letters and their cases whatever the database's locale.
    pub icu: bool,
}

impl Postgres {
    pub async fn open(url: &str, connections: u32) -> Result<Self> {
        let options = PgConnectOptions::from_str(url)
            .map_err(|error| Error::internal(format!("the database URL is invalid: {error}")))?;
        let name = options.get_application_name().unwrap_or("tenter").to_owned();
        let options = options
            .application_name(&name)
            .statement_cache_capacity(256)
            .disable_statement_logging();
        // The pool would retry until it timed out, and never say why.
        let mut first = connect(&options).await?;
        let has_icu = "SELECT 1 FROM pg_collation WHERE collname = 'und-x-icu' AND getdatabaseencoding() = 'UTF8'";
        let icu = !fetch(&mut first, Statement::fixed(has_icu)).await?.is_empty();
        first.close().await.ok();
        let pool = PgPoolOptions::new()
            .max_connections(connections)
            .acquire_timeout(PATIENCE)
            .after_connect(|connection, _| {
                Box::pin(async { sqlx::raw_sql(SETTINGS).execute(connection).await.map(drop) })
            })
            // A check costs a round trip, so a connection that has only just been used is trusted.
            .test_before_acquire(false)
            .before_acquire(|connection, about| {
                Box::pin(async move {
                    Ok(about.idle_for < Duration::from_millis(100)
                        || connection.ping().await.is_ok())
                })
            });
        Ok(Self { pool: pool.connect_lazy_with(options), icu })
    }

    async fn acquire(&self) -> Result<PoolConnection<sqlx::Postgres>, Failure> {
        self.pool
            .acquire()
            .await
            .map_err(|error| Error::unavailable(Error::from(failure(error))).into())
    }

    pub async fn read(&self, statement: Statement<'_>) -> Result<Vec<Row>, Failure> {
        // A declared SELECT may call a function that writes, which must not commit by itself.
        if statement.declared {
            return patiently(fetch(
                self.open_with("BEGIN READ ONLY").await?.connection()?,
                statement,
            ))
            .await;
        }
        let mut connection = self.acquire().await?;
        let rows = patiently(fetch(&mut connection, statement)).await;
        if rows.as_ref().is_err_and(Failure::is_fatal) {
            connection.close_on_drop();
        }
        rows
    }

    /// A connection for a migration: outside the pool, and with no time limit.
    pub async fn unlimited(&self) -> Result<PgConnection> {
        connect(&self.pool.connect_options()).await
    }

    pub async fn close(&self) {
        tokio::time::timeout(Duration::from_secs(1), self.pool.close()).await.ok();
    }
}

async fn connect(options: &PgConnectOptions) -> Result<PgConnection> {
    let place =
        format!("cannot connect to PostgreSQL at {}:{}", options.get_host(), options.get_port());
    patiently(async { options.connect().await.map_err(failure) })
        .await
        .map_err(|failure| Error::from(failure).because(place))
}

/// The server's own time limit is no help when the server has gone silent.
pub async fn patiently<T>(work: impl Future<Output = Result<T, Failure>>) -> Result<T, Failure> {
    let outcome = tokio::time::timeout(PATIENCE + Duration::from_secs(1), work).await;
    outcome.unwrap_or_else(|_| Err(Error::unavailable("PostgreSQL did not answer").into()))
}

pub async fn fetch(
    connection: &mut PgConnection,
    statement: Statement<'_>,
) -> Result<Vec<Row>, Failure> {
    let query = statement.params.into_iter().fold(
        sqlx::query(statement.sql).persistent(statement.stable),
        |query, param| {
            query.bind(match param {
                Param::Null => None,
                Param::Integer(integer) => Some(integer.to_string()),
                Param::Real(real) => Some(real.to_string()),
                Param::Text(text) => Some(text),
            })
        },
    );
    let decode = |row: &_| codec::decode(row, statement.columns);
    collect(query.fetch(connection), decode, failure, statement.may_stop).await
}

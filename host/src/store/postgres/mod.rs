//! PostgreSQL: a pool, and serializable transactions.

mod codec;
mod pool;
mod refusal;
mod transaction;
mod turns;

use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use sqlx::postgres::PgConnectOptions;
use sqlx::{AssertSqlSafe, ConnectOptions, Connection, PgConnection};

pub use codec::encode;
pub use refusal::failure;
pub use transaction::{GATE, Mode, Transaction};

use self::pool::{Lease, Pool, Route};
use self::turns::Turns;
use super::WAIT_LIMIT;
use super::failure::Failure;
use super::statement::{Overflow, Param, Statement, collect, is_too_large};
use crate::error::{Error, Result};
use crate::schema::Row;

const SLOW_INSERT: &str = "
    SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND state = 'active'
    AND query LIKE 'INSERT%' AND query_start < now() - interval '5 seconds' LIMIT 1";

#[derive(Clone)]
pub struct Postgres {
    pool: Arc<Pool>,
    turns: Arc<Turns>,
}

impl Postgres {
    pub async fn open(url: &str, connections: u32) -> Result<Self> {
        let (options, route) = parse_url(url)
            .map_err(|error| Error::internal(format!("the database URL is invalid: {error}")))?;
        let pool = Pool::new(options, route, connections)?;

        // The pool would retry until it timed out. This says at once what is wrong.
        let mut first = pool.connect_apart().await?;
        with_timeout(run(&mut first, "BEGIN READ ONLY")).await.map_err(|failure| {
            Error::from(failure).because("cannot begin a transaction; a pooler must be in transaction or session mode, not statement mode")
        })?;

        close(first).await;

        Ok(Self { pool: Arc::new(pool), turns: Arc::new(Turns::new(connections)) })
    }

    /// Runs one statement, which commits by itself.
    pub async fn execute(&self, statement: Statement<'_>) -> Result<Vec<Row>, Failure> {
        let mut lease = self.pool.acquire().await?;

        // A declared SELECT may call a function that writes, which must not commit by itself. And a
        // pooler may give each of a statement's two round trips another session.
        if statement.declared || lease.route() == Route::Pooler {
            let mode = if statement.declared { Mode::ReadOnly } else { Mode::Single };
            return execute_in_transaction(lease, mode, statement).await;
        }

        let may_be_cut = statement.on_overflow == Overflow::Truncate;
        let rows = with_timeout(fetch(&mut lease, statement)).await;
        let is_idle = match &rows {
            Ok(rows) => !may_be_cut || !is_too_large(rows),
            Err(failure) => matches!(failure, Failure::Violation(_)),
        };
        if is_idle {
            lease.release();
        }
        rows
    }

    /// Runs and commits a request's only statement, in one round trip.
    pub async fn autocommit_insert(&self, statement: Statement<'_>) -> Result<Vec<Row>, Failure> {
        let mut lease = self.pool.acquire().await?;
        if lease.route() == Route::Pooler {
            return execute_in_transaction(lease, Mode::Single, statement).await;
        }

        let insert = async {
            tokio::select! {
                biased;
                rows = fetch(&mut lease, statement) => rows,
                error = self.notice_lost_insert() => Err(error.into()),
            }
        };
        let rows = transaction::committing(insert).await;
        if matches!(&rows, Ok(_) | Err(Failure::Violation(_))) {
            lease.release();
        }
        rows
    }

    /// Silence after a lone insert is a slow commit, which is worth waiting for, or a lost connection.
    /// This asks the server which, and returns only if it is not at work on such an insert.
    async fn notice_lost_insert(&self) -> Error {
        loop {
            tokio::time::sleep(WAIT_LIMIT + Duration::from_secs(1)).await;
            let slow = Box::pin(self.execute(Statement::fixed(SLOW_INSERT))).await;
            if slow.is_ok_and(|rows| rows.is_empty()) {
                return Error::unavailable(
                    "the connection to PostgreSQL was lost during an insert, which may have taken effect",
                );
            }
        }
    }

    /// Begins a request's transaction.
    pub async fn begin(&self, mode: Mode) -> Result<Transaction, Failure> {
        let turn = self.turns.wait(mode).await?;
        Ok(Transaction::begin(self.pool.acquire().await?, mode).await?.during(turn))
    }

    /// A connection outside the pool, with none of the host's time limits.
    pub async fn connect_apart(&self) -> Result<PgConnection> {
        self.pool.connect_apart().await
    }

    /// Has each later statement connect anew, and so reach whichever server the URL now leads to.
    pub fn reconnect(&self) {
        self.pool.retire_all();
    }

    pub async fn close(&self) {
        self.pool.close().await;
    }
}

async fn execute_in_transaction(
    lease: Lease,
    mode: Mode,
    statement: Statement<'_>,
) -> Result<Vec<Row>, Failure> {
    let mut transaction = Transaction::begin(lease, mode).await?;
    let rows = with_timeout(fetch(transaction.connection()?, statement)).await?;
    transaction.commit().await?;
    Ok(rows)
}

/// `pgbouncer=true` or `false`, as hosted databases put it in their URLs, says whether there is a pooler.
fn parse_url(text: &str) -> Result<(PgConnectOptions, Option<Route>), String> {
    let mut url = url::Url::parse(text).map_err(|error| error.to_string())?;
    let (ours, others): (Vec<_>, Vec<_>) =
        url.query_pairs().into_owned().partition(|(key, _)| key == "pgbouncer");
    url.query_pairs_mut().clear().extend_pairs(others);
    let route = match ours.last().map(|(_, value)| value.as_str()) {
        None => None,
        Some("true") => Some(Route::Pooler),
        Some("false") => Some(Route::Direct),
        Some(_) => return Err("`pgbouncer` is `true` or `false`".into()),
    };

    let options = PgConnectOptions::from_str(url.as_str()).map_err(|error| error.to_string())?;
    let name = options.get_application_name().unwrap_or("tenter").to_owned();
    // PgBouncer refuses `extra_float_digits` in a start-up message.
    Ok((
        options.application_name(&name).extra_float_digits(None).disable_statement_logging(),
        route,
    ))
}

/// Ends a connection that is outside the pool. A pooler would drop its session too if that were left
/// in a transaction.
pub async fn close(mut connection: PgConnection) {
    let closing = async {
        run(&mut connection, "ROLLBACK").await.ok();
        connection.close().await.map_err(failure)
    };
    with_timeout(closing).await.ok();
}

/// The server's own time limit is no help when the server has gone silent.
pub async fn with_timeout<T>(work: impl Future<Output = Result<T, Failure>>) -> Result<T, Failure> {
    let outcome = tokio::time::timeout(WAIT_LIMIT + Duration::from_secs(1), work).await;
    outcome.unwrap_or_else(|_| Err(Error::unavailable("PostgreSQL did not answer").into()))
}

/// Any number of statements that have no parameters, in one round trip.
pub async fn run(connection: &mut PgConnection, sql: &str) -> Result<(), Failure> {
    sqlx::raw_sql(AssertSqlSafe(sql)).execute(connection).await.map(drop).map_err(failure)
}

pub async fn fetch(
    connection: &mut PgConnection,
    statement: Statement<'_>,
) -> Result<Vec<Row>, Failure> {
    let mut query = sqlx::query(statement.sql).persistent(statement.stable);
    for param in statement.params {
        query = query.bind(match param {
            Param::Null => None,
            Param::Integer(integer) => Some(integer.to_string()),
            Param::Real(real) => Some(real.to_string()),
            Param::Text(text) => Some(text),
        });
    }
    let decode = |row: &_| codec::decode(row, statement.columns);
    collect(query.fetch(connection), decode, failure, statement.on_overflow).await
}

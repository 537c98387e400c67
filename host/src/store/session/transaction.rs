//! A session's open transaction, on either database.

use std::time::{Duration, Instant};

use super::reads::Reads;
use super::{Attempt, Workload};
use crate::error::{Error, Result};
use crate::schema::Row;
use crate::store::connection::Connection;
use crate::store::failure::Failure;
use crate::store::postgres::{self, Mode};
use crate::store::sqlite::{self, Batching};
use crate::store::statement::Statement;
use crate::store::{Backend, Database};

/// Each hook call and each statement has a limit, but a bulk request has thousands of both.
const TIME_LIMIT: Duration = Duration::from_secs(20);

/// What a statement that fails does to its transaction.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum OnError {
    #[default]
    Abort,
    /// It runs in a savepoint, and only that is rolled back.
    Recover,
}

/// A point in a group of statements that has a savepoint of its own.
#[derive(Clone, Copy)]
pub enum Mark {
    Begin,
    Keep,
    Undo,
}

/// Dropping it rolls back.
pub struct Transaction {
    inner: Inner,
    began: Instant,
    time_limit: Duration,
    /// A savepoint is released only as the next is made, which saves a round trip.
    has_savepoint: bool,
    is_usable: bool,
}

enum Inner {
    Sqlite(sqlite::Transaction),
    Postgres(postgres::Transaction),
}

impl Inner {
    fn connection(&mut self) -> Result<Connection<'_>, Failure> {
        Ok(match self {
            Self::Sqlite(transaction) => Connection::Sqlite(transaction.connection()?),
            Self::Postgres(transaction) => Connection::Postgres(transaction.connection()?),
        })
    }
}

impl Transaction {
    /// Fails if `reads`, which were made outside it, would now give other answers.
    pub(super) async fn begin(
        database: &Database,
        workload: Workload,
        attempt: Attempt,
        reads: Option<Reads>,
    ) -> Result<Self, Failure> {
        let mut inner = match &database.backend {
            Backend::Sqlite(sqlite) => {
                let batching = if workload.is_bulk { Batching::StartNew } else { Batching::Join };
                Inner::Sqlite(sqlite.writer()?.begin(batching).await?)
            }
            Backend::Postgres(postgres) => {
                let mode = if attempt.must_not_lose() { Mode::Exclusive } else { Mode::Shared };
                Inner::Postgres(postgres.begin(mode).await?)
            }
        };

        let began = Instant::now();
        if let Some(reads) = reads {
            reads.confirm(inner.connection()?).await?;
        }
        Ok(Self {
            inner,
            began,
            time_limit: TIME_LIMIT + workload.hook_time,
            has_savepoint: false,
            is_usable: true,
        })
    }

    /// False once a statement has failed and could not be undone alone.
    pub fn is_usable(&self) -> bool {
        self.is_usable
    }

    pub async fn execute(
        &mut self,
        statement: Statement<'_>,
        on_error: OnError,
    ) -> Result<Vec<Row>, Failure> {
        self.is_usable = false;
        if self.began.elapsed() > self.time_limit {
            let seconds = self.time_limit.as_secs();
            return Err(Error::internal(format!(
                "the transaction passed its time limit of {seconds} s"
            ))
            .into());
        }

        match self.inner {
            Inner::Sqlite(_) => self.run(statement, on_error).await,
            Inner::Postgres(_) => {
                postgres::with_timeout(Box::pin(self.run(statement, on_error))).await
            }
        }
    }

    async fn run(
        &mut self,
        statement: Statement<'_>,
        on_error: OnError,
    ) -> Result<Vec<Row>, Failure> {
        let mut connection = self.inner.connection()?;
        if on_error == OnError::Recover {
            let had_savepoint = std::mem::replace(&mut self.has_savepoint, true);
            let statements: &[_] = if had_savepoint {
                &["RELEASE call", "SAVEPOINT call"]
            } else {
                &["SAVEPOINT call"]
            };
            connection.savepoints(statements).await?;
        }

        let outcome = connection.fetch(statement).await;
        self.is_usable = match &outcome {
            Ok(_) => true,
            Err(failure) if failure.is_fatal() || on_error == OnError::Abort => false,
            Err(_) => connection.savepoints(&["ROLLBACK TO call"]).await.is_ok(),
        };
        outcome
    }

    pub async fn mark(&mut self, mark: Mark) -> Result<(), Failure> {
        // Releasing a statement's savepoint would release any that was made after it.
        let had_savepoint = std::mem::take(&mut self.has_savepoint);
        let statements: &[_] = match mark {
            Mark::Begin if had_savepoint => &["RELEASE call", "SAVEPOINT calls"],
            Mark::Begin => &["SAVEPOINT calls"],
            Mark::Keep => &["RELEASE calls"],
            Mark::Undo => &["ROLLBACK TO calls", "RELEASE calls"],
        };
        postgres::with_timeout(self.inner.connection()?.savepoints(statements)).await
    }

    pub async fn commit(self) -> Result<()> {
        match self.inner {
            Inner::Sqlite(transaction) => transaction.commit().await,
            Inner::Postgres(transaction) => Ok(transaction.commit().await?),
        }
    }
}

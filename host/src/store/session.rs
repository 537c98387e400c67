//! One request's use of the database, as one caller. It holds one connection at most, and dropping
//! it rolls back what it wrote.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::connection::Connection;
use super::failure::Failure;
use super::reads::Reads;
use super::statement::Statement;
use super::{Access, Backend, Database, Dialect, postgres, sqlite};
use crate::error::{Error, Result};
use crate::schema::{Row, Storage, Tenancy, User};
use crate::timeline;

/// A request runs alone from its third attempt, so only a writer that is not Tenter can use up the rest.
const SHARED_ATTEMPTS: u8 = 2;
const ATTEMPTS: u8 = 6;
/// Each hook call and each statement has a limit, but a bulk request has thousands of both.
const OPEN_TIME: Duration = Duration::from_secs(20);

/// The default session has no database: it is what a guest has outside a request.
#[derive(Default)]
pub struct Session {
    database: Option<Database>,
    pub user: Option<Arc<User>>,
    pub(super) tenancy: Tenancy,
    /// Whether reads, too, belong in the transaction.
    eager: bool,
    attempt: u8,
    /// What was read before the transaction began, in a session that may yet write.
    reads: Option<Reads>,
    /// When the transaction began.
    opened: Option<Instant>,
    /// What it may take beyond `OPEN_TIME`: the time limits of its hooks.
    pub allowance: Duration,
    pub is_bulk: bool,
    pub(super) has_queued: bool,
    pub has_committed: bool,
    /// The files that have lost their rows, and can be removed once this has committed.
    pub dropped_files: Vec<(Storage, String)>,
    /// Whether the request has done what cannot be done twice.
    pinned: bool,
    /// Whether a failed statement must leave the transaction usable, as a guest's must.
    pub forgiving: bool,
    has_savepoint: bool,
    broken: Option<Error>,
    transaction: Option<Transaction>,
}

/// How a session expects to be used.
#[derive(Clone, Copy, PartialEq)]
pub enum Intent {
    Read,
    /// Reads take no lock. If a write follows, they are made again in its transaction, and the whole
    /// is run again unless they give the same answers.
    MayWrite,
    /// The transaction begins at the first statement.
    Write,
}

enum Transaction {
    Sqlite(sqlite::Transaction),
    Postgres(postgres::Transaction),
}

impl Transaction {
    fn connection(&mut self) -> Result<Connection<'_>, Failure> {
        Ok(match self {
            Self::Sqlite(transaction) => Connection::Sqlite(transaction.connection()?),
            Self::Postgres(transaction) => Connection::Postgres(transaction.connection()?),
        })
    }
}

impl Session {
    pub fn new(database: &Database, user: Option<Arc<User>>, intent: Intent) -> Self {
        let intent = if database.access() == Access::ReadOnly { Intent::Read } else { intent };
        let (tenancy, reads) =
            (Tenancy::of(user.as_deref()), (intent == Intent::MayWrite).then(Reads::default));
        Self {
            database: Some(database.clone()),
            user,
            tenancy,
            eager: intent == Intent::Write,
            reads,
            ..Self::default()
        }
    }

    /// The session for another attempt, if `error` calls for one and the request can be run again.
    pub fn again(self, error: &Error) -> Option<Self> {
        let attempt = self.attempt + 1;
        let can = error.is_race() && !self.pinned && attempt < ATTEMPTS;
        can.then_some(Self {
            attempt,
            ..Self::new(self.database.as_ref()?, self.user, Intent::Write)
        })
    }

    pub fn tenancy(&self) -> &Tenancy {
        &self.tenancy
    }

    /// Whether the write transaction is open.
    pub fn in_write(&self) -> bool {
        self.transaction.is_some()
    }

    /// Says that something has happened outside the database, so the hooks must not run again.
    pub fn pin(&mut self) {
        self.pinned = true;
    }

    /// Why nothing more can be done, if that is so.
    pub fn broken(&self) -> Option<&Error> {
        self.broken.as_ref()
    }

    /// Puts the reads that lead up to a write in its transaction.
    pub(super) fn expect_write(&mut self) {
        self.eager = true;
    }

    pub(super) fn has_icu(&self) -> bool {
        self.database.as_ref().is_some_and(Database::has_icu)
    }

    pub(super) fn database(&self) -> Result<&Database> {
        self.database
            .as_ref()
            .ok_or_else(|| Error::internal("there is no database outside a request"))
    }

    pub(super) async fn read(&mut self, statement: Statement<'_>) -> Result<Vec<Row>, Failure> {
        if self.eager || self.transaction.is_some() {
            let guarded = self.forgiving && statement.declared;
            return self.in_transaction(statement, guarded).await;
        }
        let kept = (self.reads.is_some() || statement.declared).then(|| statement.clone());
        let (sql, started) = (statement.sql.clone(), Instant::now());
        let rows = self.database()?.read(statement).await;
        timeline::step("query", started, || sql.as_str().into());
        match (rows, kept, &mut self.reads) {
            (Err(Failure::ReadOnly(_)), Some(statement), _) => self.write(statement).await,
            (Ok(rows), Some(statement), Some(reads)) => {
                reads.keep(statement, &rows);
                Ok(rows)
            }
            (rows, ..) => rows.inspect_err(|failure| self.note(failure, true)),
        }
    }

    pub(super) async fn write(&mut self, statement: Statement<'_>) -> Result<Vec<Row>, Failure> {
        self.in_transaction(statement, self.forgiving).await
    }

    fn note(&mut self, failure: &Failure, recovered: bool) {
        if failure.is_fatal() || !recovered {
            self.broken.get_or_insert_with(|| failure.clone().into());
        }
    }

    async fn in_transaction(
        &mut self,
        statement: Statement<'_>,
        guarded: bool,
    ) -> Result<Vec<Row>, Failure> {
        let limit = OPEN_TIME + self.allowance;
        if self.opened.is_some_and(|opened| opened.elapsed() > limit) {
            self.broken.get_or_insert_with(|| {
                Error::internal(format!(
                    "the transaction passed its time limit of {} s",
                    limit.as_secs()
                ))
            });
        }
        if let Some(error) = &self.broken {
            return Err(error.clone().into());
        }
        let (sql, started, mut recovered) = (statement.sql.clone(), Instant::now(), false);
        let outcome = async {
            let transaction = match self.transaction.take() {
                Some(transaction) => transaction,
                None => Box::pin(self.begin()).await?,
            };
            let mut connection = self.transaction.insert(transaction).connection()?;
            let dialect = connection.dialect();
            let work = async {
                if guarded {
                    let again = std::mem::replace(&mut self.has_savepoint, true);
                    connection
                        .mark(if again {
                            &["RELEASE call", "SAVEPOINT call"]
                        } else {
                            &["SAVEPOINT call"]
                        })
                        .await?;
                }
                let rows = connection.fetch(statement).await;
                if guarded && rows.as_ref().is_err_and(|failure| !failure.is_fatal()) {
                    recovered = connection.mark(&["ROLLBACK TO call"]).await.is_ok();
                }
                rows
            };
            if dialect == Dialect::Postgres {
                postgres::with_timeout(Box::pin(work)).await
            } else {
                work.await
            }
        };
        let outcome = outcome.await;
        timeline::step("query", started, || sql.as_str().into());
        outcome.inspect_err(|failure| {
            self.database.iter().for_each(|database| database.note_failed_write(failure));
            self.note(failure, recovered);
        })
    }

    async fn begin(&mut self) -> Result<Transaction, Failure> {
        let mut transaction = match &self.database()?.backend {
            Backend::Sqlite(sqlite) => {
                Transaction::Sqlite(sqlite.writer()?.begin(self.is_bulk).await?)
            }
            Backend::Postgres(postgres) => Transaction::Postgres(
                postgres
                    .begin(if self.pinned || self.attempt >= SHARED_ATTEMPTS {
                        postgres::Mode::Exclusive
                    } else {
                        postgres::Mode::Shared
                    })
                    .await?,
            ),
        };
        self.opened = Some(Instant::now());
        self.reads.take().unwrap_or_default().confirm(transaction.connection()?).await?;
        Ok(transaction)
    }

    /// Returns once everything written is on disk.
    pub async fn commit(&mut self) -> Result<()> {
        let (started, was_open) = (Instant::now(), self.in_write());
        // PostgreSQL would answer the COMMIT of a failed transaction with a quiet ROLLBACK.
        match (self.transaction.take(), &self.broken) {
            (_, Some(error)) => Err(error.clone()),
            (Some(Transaction::Sqlite(transaction)), _) => transaction.commit().await,
            (Some(Transaction::Postgres(transaction)), _) => Ok(transaction.commit().await?),
            (None, _) => Ok(()),
        }?;
        self.has_committed = was_open;
        if was_open {
            timeline::step("query", started, || "COMMIT".into());
        }
        if self.has_queued {
            self.database()?.queued.notify_one();
        }
        Ok(())
    }
}

//! One request's use of the database, as one caller. It holds one connection at most, and dropping
//! it rolls back what it wrote.

use std::sync::Arc;
use std::time::Instant;

use super::connection::Connection;
use super::failure::Failure;
use super::statement::{Column, Statement};
use super::{Backend, Database, Dialect, postgres, sqlite};
use crate::error::{Detail, Error, Result};
use crate::schema::{Row, Tenancy, User};
use crate::timeline;

/// A request runs alone from its third attempt, so only a writer that is not Tenter can use up the rest.
const SHARED_ATTEMPTS: u8 = 2;
const ATTEMPTS: u8 = 6;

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
    reads: Option<Vec<Read>>,
    pub(super) has_queued: bool,
    /// Whether a file has lost its row, and can be removed once this has committed.
    pub has_dropped_files: bool,
    /// Whether the request has done what cannot be done twice.
    pinned: bool,
    /// Whether a failed statement must leave the transaction usable, as a guest's must.
    pub forgiving: bool,
    has_savepoint: bool,
    broken: Option<Error>,
    transaction: Option<Transaction>,
}

/// A statement and a digest of its answer.
struct Read {
    statement: Statement<'static>,
    columns: Vec<Column>,
    digest: blake3::Hash,
}

fn digest(rows: &[Row]) -> blake3::Hash {
    let mut hasher = blake3::Hasher::new();
    serde_json::to_writer(&mut hasher, rows).ok();
    hasher.finalize()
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
        let (tenancy, reads) =
            (Tenancy::of(user.as_deref()), (intent == Intent::MayWrite).then(Vec::new));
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
        let can = matches!(error.detail(), Detail::Rerun) && !self.pinned && attempt < ATTEMPTS;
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
        (self.pinned, self.reads) = (true, None);
    }

    /// Why nothing more can be done, if that is so.
    pub fn broken(&self) -> Option<&Error> {
        self.broken.as_ref()
    }

    /// Puts the reads that lead up to a write in its transaction.
    pub(super) fn mean_to_write(&mut self) {
        self.eager = true;
    }

    pub(super) fn has_icu(&self) -> bool {
        matches!(&self.database, Some(Database { backend: Backend::Postgres(postgres), .. }) if postgres.icu)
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
        let kept = self.reads.is_some().then(|| statement.clone());
        let (sql, started) = (statement.sql.clone(), Instant::now());
        let rows = self.database()?.read(statement).await;
        timeline::step("query", started, || sql.as_str().into());
        let rows = rows.inspect_err(|failure| self.note(failure, true))?;
        if let (Some(reads), Some(Statement { sql, params, columns, stable, declared })) =
            (&mut self.reads, kept)
        {
            let statement = Statement { sql, params, columns: &[], stable, declared };
            reads.push(Read { statement, columns: columns.into(), digest: digest(&rows) });
        }
        Ok(rows)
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
        if let Some(error) = &self.broken {
            return Err(error.clone().into());
        }
        let (sql, started, mut recovered) = (statement.sql.clone(), Instant::now(), false);
        let outcome = async {
            let transaction = match self.transaction.take() {
                Some(transaction) => transaction,
                None => self.begin().await?,
            };
            let mut connection = self.transaction.insert(transaction).connection()?;
            let dialect = connection.dialect();
            let work = async {
                if guarded {
                    let again = std::mem::replace(&mut self.has_savepoint, true);
                    connection
                        .run(if again { "RELEASE call; SAVEPOINT call" } else { "SAVEPOINT call" })
                        .await?;
                }
                let rows = connection.fetch(statement).await;
                if guarded && rows.as_ref().is_err_and(|failure| !failure.is_fatal()) {
                    recovered = connection.run("ROLLBACK TO call").await.is_ok();
                }
                rows
            };
            if dialect == Dialect::Postgres { postgres::patiently(work).await } else { work.await }
        };
        let outcome = outcome.await;
        timeline::step("query", started, || sql.as_str().into());
        outcome.inspect_err(|failure| self.note(failure, recovered))
    }

    async fn begin(&mut self) -> Result<Transaction, Failure> {
        let mut transaction = match &self.database()?.backend {
            Backend::Sqlite(sqlite) => Transaction::Sqlite(sqlite.writer.begin().await?),
            Backend::Postgres(postgres) => Transaction::Postgres(
                postgres.begin(self.pinned || self.attempt >= SHARED_ATTEMPTS).await?,
            ),
        };
        for read in self.reads.take().unwrap_or_default() {
            let rows = transaction
                .connection()?
                .fetch(Statement { columns: &read.columns, ..read.statement })
                .await?;
            if digest(&rows) != read.digest {
                return Err(Error::rerun("what it read changed before it wrote").into());
            }
        }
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
        if was_open {
            timeline::step("query", started, || "COMMIT".into());
        }
        if self.has_queued {
            self.database()?.queued.notify_one();
        }
        Ok(())
    }
}

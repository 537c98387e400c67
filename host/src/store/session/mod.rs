//! One request's use of the database, as one caller.
//!
//! A session is in one of three states. Before it has **begun**, reads go straight to the database.
//! Its first write makes it **open**, and all that follows is in that transaction. A failure that the
//! transaction cannot survive leaves it **broken**, and every later call gives that error.
//!
//! It holds one connection at most. Dropping it rolls back whatever it has not committed.
//!
//! `attempt.rs` decides when a request is run again, `recovery.rs` lets a guest catch a statement's
//! failure, and `changes.rs` keeps the list of what was written.

mod attempt;
mod changes;
mod observed;
mod reads;
mod recovery;
mod transaction;

use std::sync::Arc;
use std::time::{Duration, Instant};

use tracing::Instrument;

use self::attempt::Attempt;
pub use self::changes::{Commit, RowChange};
use self::observed::Observed;
use self::reads::Reads;
use self::transaction::{OnError, Transaction};
use super::failure::Failure;
use super::feed::Unlogged;
use super::layout::Layout;
use super::statement::Statement;
use super::{Access, Backend, Database};
use crate::error::{Error, Result};
use crate::schema::{Row, Tenancy, User};
use crate::timeline;

/// The default session has no database: it is what a guest has outside a request.
#[derive(Default)]
pub struct Session {
    database: Option<Database>,
    user: Option<Arc<User>>,
    tenancy: Tenancy,
    workload: Workload,
    attempt: Attempt,
    state: State,
    on_error: OnError,
    /// What committing will make true.
    pending: Commit,
    unlogged: Unlogged,
    /// Whether nothing that can fail, or that uses the database, will follow the next row that it creates.
    is_last_write: bool,
}

/// What is known of a request before it starts.
#[derive(Clone, Copy, Default)]
pub struct Workload {
    pub intent: Intent,
    /// The time limits of its hooks, which are added to that of its transaction.
    pub hook_time: Duration,
    pub is_bulk: bool,
    /// Whether a hook may make an HTTP call, after which the request cannot be retried.
    pub may_call_out: bool,
    /// Whether its changes must keep their whole rows, for jobs and events.
    pub has_listeners: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Intent {
    #[default]
    Read,
    /// Reads take no lock. If a write follows, they are made again in its transaction, and it fails
    /// unless they give the same answers.
    MayWrite,
    /// The transaction begins at the first statement, even if that is a read.
    Write,
}

enum State {
    /// With the reads so far, if they must be confirmed once it begins.
    NotBegun(Option<Reads>),
    Open(Transaction),
    Broken(Error),
}

impl Default for State {
    fn default() -> Self {
        Self::NotBegun(None)
    }
}

impl Session {
    pub fn new(database: &Database, user: Option<Arc<User>>, mut workload: Workload) -> Self {
        if database.access() == Access::ReadOnly {
            workload.intent = Intent::Read;
        }
        let reads = (workload.intent == Intent::MayWrite).then(|| Reads::new(&workload));

        Self {
            database: Some(database.clone()),
            tenancy: Tenancy::of(user.as_deref()),
            user,
            workload,
            state: State::NotBegun(reads),
            ..Self::default()
        }
    }

    pub fn reaching_every_tenant(self) -> Self {
        Self { tenancy: Tenancy::All, ..self }
    }

    /// A session of the same caller's for reads that must not begin this one's transaction. Whatever is
    /// written in it is rolled back.
    pub fn aside(&self) -> Result<Self> {
        let workload = Workload { intent: Intent::Read, ..self.workload };
        Ok(Self::new(self.database()?, self.user.clone(), workload))
    }

    /// Says that nothing that can fail, or that uses the database, follows the next create.
    pub fn expect_last_write(&mut self) {
        self.is_last_write = true;
    }

    pub fn user(&self) -> Option<&User> {
        self.user.as_deref()
    }

    pub fn tenancy(&self) -> &Tenancy {
        &self.tenancy
    }

    /// Whether it has a transaction, and so may hold locks.
    pub fn is_open(&self) -> bool {
        matches!(self.state, State::Open(_))
    }

    /// Why nothing more can be done, if that is so.
    pub fn broken(&self) -> Option<&Error> {
        if let State::Broken(error) = &self.state { Some(error) } else { None }
    }

    /// The rows that it has changed so far, in order.
    pub fn changes(&self) -> &[RowChange] {
        &self.pending.changes
    }

    /// Returns once everything written is on disk, and gives what that was. The session is then as new.
    pub async fn commit(&mut self) -> Result<Commit> {
        self.log_changes().await?;

        let transaction = match std::mem::take(&mut self.state) {
            State::NotBegun(_) => return Ok(std::mem::take(&mut self.pending)),
            State::Open(transaction) => transaction,
            State::Broken(error) => return Err(error),
        };

        let started = Instant::now();
        transaction.commit().instrument(observed::span(self.database()?, "COMMIT")).await?;
        timeline::step("query", started, || "COMMIT".into());

        let commit = Commit { has_written: true, ..std::mem::take(&mut self.pending) };
        if commit.has_queued_jobs {
            self.database()?.queued.notify_one();
        }
        if commit.has_logged_changes {
            self.database()?.feed.note_commit();
        }
        Ok(commit)
    }
}

/// What the rest of the store builds on.
impl Session {
    pub(super) fn database(&self) -> Result<&Database> {
        self.database
            .as_ref()
            .ok_or_else(|| Error::internal("there is no database outside a request"))
    }

    /// Puts the reads that lead up to a write in its transaction.
    pub(super) fn expect_write(&mut self) {
        self.workload.intent = Intent::Write;
    }

    pub(super) async fn read(&mut self, statement: Statement<'_>) -> Result<Vec<Row>, Failure> {
        if matches!(self.state, State::NotBegun(_)) && self.workload.intent != Intent::Write {
            return self.read_outside_transaction(statement).await;
        }
        // The host's own reads do not fail, so they need no savepoint.
        let on_error = if statement.declared { self.on_error } else { OnError::Abort };
        self.execute(statement, on_error).await
    }

    pub(super) async fn write(&mut self, statement: Statement<'_>) -> Result<Vec<Row>, Failure> {
        self.execute(statement, self.on_error).await
    }

    /// Whether a create may be the whole of its transaction.
    pub(super) fn take_last_write(&mut self) -> bool {
        std::mem::take(&mut self.is_last_write) && matches!(self.state, State::NotBegun(None))
    }

    /// Runs and commits an insert, with no transaction around it.
    pub(super) async fn autocommit_insert(
        &mut self,
        statement: Statement<'_>,
        layout: &Arc<Layout>,
    ) -> Result<Vec<Row>, Failure> {
        let database = self.database()?;
        let observed = Observed::start(database, &statement);
        let outcome = match &database.backend {
            Backend::Sqlite(sqlite) => sqlite.singles()?.write(statement, layout).await,
            Backend::Postgres(postgres) => Box::pin(postgres.autocommit_insert(statement)).await,
        };
        observed.end(&outcome);

        self.pending.has_written = outcome.is_ok();
        outcome.map_err(|failure| self.break_with(failure))
    }

    async fn read_outside_transaction(
        &mut self,
        statement: Statement<'_>,
    ) -> Result<Vec<Row>, Failure> {
        let is_needed_again = statement.declared || matches!(self.state, State::NotBegun(Some(_)));
        let copy = is_needed_again.then(|| statement.clone());
        let observed = Observed::start(self.database()?, &statement);
        let outcome = self.database()?.read(statement).await;
        observed.end(&outcome);

        match (outcome, copy) {
            // A declared SELECT has called a function that writes.
            (Err(Failure::ReadOnly(_)), Some(statement)) => self.write(statement).await,
            (Err(failure), _) if failure.is_fatal() => Err(self.break_with(failure)),
            (Ok(rows), Some(statement)) => {
                if let State::NotBegun(Some(reads)) = &mut self.state {
                    reads.keep(statement, &rows);
                }
                Ok(rows)
            }
            (outcome, _) => outcome,
        }
    }

    /// Runs a statement in the transaction, which it begins if need be.
    async fn execute(
        &mut self,
        statement: Statement<'_>,
        on_error: OnError,
    ) -> Result<Vec<Row>, Failure> {
        let observed = Observed::start(self.database()?, &statement);
        let outcome = match self.transaction().await {
            Ok(transaction) => transaction.execute(statement, on_error).await,
            Err(failure) => Err(failure),
        };
        observed.end(&outcome);

        outcome.map_err(|failure| match &self.state {
            State::Open(transaction) if transaction.is_usable() => failure,
            State::Broken(_) => failure,
            _ => self.break_with(failure),
        })
    }

    async fn transaction(&mut self) -> Result<&mut Transaction, Failure> {
        if let State::NotBegun(reads) = &mut self.state {
            let reads = reads.take();
            let beginning =
                Transaction::begin(self.database()?, self.workload, self.attempt, reads);
            self.state = State::Open(Box::pin(beginning).await?);
        }
        match &mut self.state {
            State::Open(transaction) => Ok(transaction),
            State::Broken(error) => Err(error.clone().into()),
            State::NotBegun(_) => Err(Error::internal("the transaction did not begin").into()),
        }
    }

    /// Rolls back, and keeps `failure` as the answer to every later call.
    pub(super) fn break_with(&mut self, failure: Failure) -> Failure {
        if let Some(database) = &self.database {
            database.note_failed_write(&failure);
        }
        self.state = State::Broken(failure.clone().into());
        failure
    }
}

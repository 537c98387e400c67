//! The one connection that writes, and the queue for it.
//!
//! Requests take turns, each inside a savepoint, and those that were queued together share one
//! commit and so one sync. None hears of success before that commit returns.
//!
//! A request may be dropped at any await. The state here is therefore set *before* the statement
//! that it describes, and whoever takes the connection next puts right what was left.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use sqlx::Connection;
use sqlx::sqlite::SqliteConnectOptions;
use tokio::sync::{Mutex, OwnedMutexGuard, oneshot};

use super::Handle;
use crate::error::{Error, Result};
use crate::store::WAIT_LIMIT;
use crate::store::failure::{Failure, Rule, Violation};
use crate::store::statement::Statement;

/// A batch older than this takes no more members, so the first waits for one slow request at most.
const BATCH_AGE: Duration = Duration::from_millis(5);

/// Whether a request shares its commit with those before it.
#[derive(Clone, Copy, PartialEq)]
pub enum Batching {
    Join,
    /// For one that will take long: those before it commit first.
    StartNew,
}

#[derive(Clone)]
pub struct Writer(Arc<Mutex<State>>);

pub struct State {
    /// None once closed.
    connection: Option<Handle>,
    options: SqliteConnectOptions,
    batch: Option<Batch>,
    /// Whether its holder has a thread to itself, and so need not hand slow statements to sqlx's.
    may_block: bool,
}

struct Batch {
    opened: Instant,
    /// The latest savepoint holds the work of a request that did not succeed.
    needs_rollback: bool,
    members: Vec<oneshot::Sender<Result<()>>>,
    /// Whether a task is queued to commit this batch. It is cleared if someone else does so first.
    closing: Arc<AtomicBool>,
}

impl Writer {
    pub fn new(connection: Handle, options: SqliteConnectOptions) -> Self {
        Self(Arc::new(Mutex::new(State {
            connection: Some(connection),
            options,
            batch: None,
            may_block: false,
        })))
    }

    async fn turn(&self) -> Result<OwnedMutexGuard<State>> {
        let turn = tokio::time::timeout(WAIT_LIMIT, self.0.clone().lock_owned()).await;
        turn.map_err(|_| Error::unavailable("waited 10 s for SQLite's write lock"))
    }

    pub async fn begin(&self, batching: Batching) -> Result<Transaction> {
        // One limit covers the wait for our own turn and the wait for another program's lock.
        let deadline = Instant::now() + WAIT_LIMIT;
        let mut transaction = Transaction(self.turn().await?);
        transaction.0.enter(batching, deadline).await?;
        Ok(transaction)
    }

    /// For a caller on a thread of its own.
    pub async fn begin_blocking(&self) -> Result<Transaction> {
        let deadline = Instant::now() + WAIT_LIMIT;
        let mut transaction = Transaction(self.turn().await?);
        transaction.0.may_block = true;
        transaction.0.enter(Batching::Join, deadline).await?;
        Ok(transaction)
    }

    /// The connection itself, outside any transaction.
    pub async fn outside_transaction(&self) -> Result<OwnedMutexGuard<State>> {
        let mut state = self.turn().await?;
        state.commit_batch().await;
        Ok(state)
    }

    pub async fn close(&self) {
        if let Some(connection) =
            self.outside_transaction().await.ok().and_then(|mut state| state.connection.take())
        {
            connection.close().await;
        }
    }
}

impl State {
    fn connection(&mut self) -> Result<&mut Handle> {
        self.connection.as_mut().ok_or_else(|| Error::unavailable("the database is closed"))
    }

    async fn run(&mut self, sql: &'static str) -> Result<()> {
        if !self.may_block {
            return Ok(self.connection()?.fetch(Statement::fixed(sql)).await.map(drop)?);
        }
        for part in sql.split("; ") {
            self.connection()?.fetch(Statement::fixed(part).by_key()).await?;
        }
        Ok(())
    }

    /// Gives the next request a savepoint of its own.
    async fn enter(&mut self, batching: Batching, deadline: Instant) -> Result<()> {
        let is_closed =
            |batch: &Batch| batching == Batching::StartNew || batch.opened.elapsed() > BATCH_AGE;
        if self.batch.as_ref().is_some_and(is_closed) {
            self.commit_batch().await;
        }
        let Some(batch) = &mut self.batch else { return self.open_batch(deadline).await };

        let last_failed = std::mem::replace(&mut batch.needs_rollback, true);
        let statements: &[_] = if last_failed {
            &["ROLLBACK TO request"]
        } else {
            &["RELEASE request", "SAVEPOINT request"]
        };
        // A full disk makes SQLite roll back the whole transaction, and the savepoint is then gone.
        if let Err(failure) = self.connection()?.savepoints(statements).await {
            self.end_batch(Err(failure.into())).await;
            return self.open_batch(deadline).await;
        }
        Ok(())
    }

    async fn open_batch(&mut self, deadline: Instant) -> Result<()> {
        self.connection()?
            .set_busy_timeout(deadline.saturating_duration_since(Instant::now()))
            .await?;
        self.batch = Some(Batch {
            opened: Instant::now(),
            needs_rollback: true,
            members: Vec::new(),
            closing: Arc::default(),
        });
        // IMMEDIATE, because a transaction that reads first cannot wait for the lock later.
        let begun = self.run("BEGIN IMMEDIATE; SAVEPOINT request").await;
        if let Some(batch) = &mut self.batch {
            batch.opened = Instant::now();
        }
        begun
    }

    async fn commit_batch(&mut self) {
        let Some(batch) = &self.batch else { return };
        let sql = if batch.needs_rollback { "ROLLBACK TO request; COMMIT" } else { "COMMIT" };
        let outcome = self.run(sql).await;
        self.end_batch(outcome).await;
    }

    async fn end_batch(&mut self, outcome: Result<()>) {
        if outcome.is_err() {
            // This fails if SQLite has already rolled back, or if the connection's thread has died.
            self.run("ROLLBACK").await.ok();
            if let Some(connection) = &mut self.connection
                && connection.driver().ping().await.is_err()
                && let Ok(new) = Handle::open(&self.options).await
            {
                *connection = new;
            }
        }
        let Some(batch) = self.batch.take() else { return };
        batch.closing.store(false, Ordering::Relaxed);
        let outcome = outcome.map_err(|error| {
            // A trigger's RAISE(ROLLBACK) in one request has undone the others too, who did no wrong.
            let was_rolled_back =
                error.cause().is_some_and(|cause| cause.contains("no such savepoint"));
            let lost =
                if was_rolled_back { Error::rerun(error) } else { Error::unavailable(error) };
            lost.because("the commit failed")
        });
        for member in batch.members {
            member.send(outcome.clone()).ok();
        }
    }
}

/// One request's turn. Dropping it discards the request's work.
pub struct Transaction(OwnedMutexGuard<State>);

impl Transaction {
    pub fn connection(&mut self) -> Result<&mut Handle> {
        self.0.connection()
    }

    /// Commits at once, with the requests that came before.
    pub async fn commit_blocking(mut self) -> Result<()> {
        let outcome = self.join_batch();
        self.0.commit_batch().await;
        drop(self);
        outcome.await.unwrap_or_else(|_| Err(Error::unavailable("the transaction was lost")))
    }

    /// Keeps this turn's work, and gives the outcome of the commit to come.
    fn join_batch(&mut self) -> oneshot::Receiver<Result<()>> {
        let (sender, outcome) = oneshot::channel();
        if let Some(batch) = &mut self.0.batch {
            batch.needs_rollback = false;
            batch.members.push(sender);
        }
        outcome
    }

    pub async fn commit(mut self) -> Result<()> {
        // Found only by the commit itself, this would fail the whole batch.
        if self.connection()?.has_deferred_violation() {
            let violation = Violation::new(Rule::ForeignKey, "a deferred foreign key is broken");
            return Err(Failure::from(violation).into());
        }

        let outcome = self.join_batch();
        drop(self);
        outcome.await.unwrap_or_else(|_| Err(Error::unavailable("the transaction was lost")))
    }
}

impl Drop for Transaction {
    /// Queues the commit behind the requests that are already waiting, so that they join the batch.
    fn drop(&mut self) {
        self.0.may_block = false;
        let Some(batch) = &self.0.batch else { return };
        if !batch.closing.swap(true, Ordering::Relaxed) {
            let state = OwnedMutexGuard::mutex(&self.0).clone();
            let closing = batch.closing.clone();
            crate::runtime::handle().spawn(async move {
                let mut state = state.lock().await;
                if closing.load(Ordering::Relaxed) {
                    state.commit_batch().await;
                }
            });
        }
    }
}

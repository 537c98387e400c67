//! A transaction on a connection from the pool.
//!
//! A request's is serializable, so a rule that a hook checks by reading holds. PostgreSQL keeps that
//! promise by aborting the loser of a race, which is then run again. To bound that, each takes a
//! lock on an empty table: shared at first, and exclusive for a request that has lost twice or
//! cannot be run again. It then runs alone, and cannot lose. `LOCK TABLE` is used because, unlike
//! an advisory lock, it comes before the transaction's snapshot.

use std::time::Duration;

use sqlx::PgConnection;

use super::pool::{Lease, Route};
use super::turns::Turn;
use super::{run, with_timeout};
use crate::error::Error;
use crate::runtime;
use crate::store::failure::Failure;

pub const GATE: &str = "LOCK TABLE _tenter_gate IN EXCLUSIVE MODE";

/// Far longer than for any other statement: giving up on a commit leaves its outcome unknown.
const COMMIT_TIME: Duration = Duration::from_secs(120);
/// A rollback has nothing to wait for. Closing the connection does as well.
const ROLLBACK_TIME: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    /// A request's, beside others.
    Shared,
    /// A request's, while no other writes.
    Exclusive,
    /// For one statement of the host's own.
    Single,
    ReadOnly,
}

/// Dropping it rolls back.
pub struct Transaction {
    lease: Option<Lease>,
    turn: Option<Turn>,
}

/// Waits for a statement that commits.
pub async fn committing<T>(work: impl Future<Output = Result<T, Failure>>) -> Result<T, Failure> {
    let silent =
        |_| Error::unavailable("PostgreSQL did not answer the commit, which may yet take effect");
    tokio::time::timeout(COMMIT_TIME, work).await.map_err(silent)?
}

impl Transaction {
    pub(super) async fn begin(lease: Lease, mode: Mode) -> Result<Self, Failure> {
        let (begin, lock) = match mode {
            Mode::Shared => {
                ("BEGIN ISOLATION LEVEL SERIALIZABLE", "LOCK TABLE _tenter_gate IN ROW SHARE MODE")
            }
            Mode::Exclusive => ("BEGIN ISOLATION LEVEL SERIALIZABLE", GATE),
            Mode::Single => ("BEGIN ISOLATION LEVEL READ COMMITTED", ""),
            Mode::ReadOnly => ("BEGIN ISOLATION LEVEL READ COMMITTED READ ONLY", ""),
        };
        let sql = match lease.route() {
            Route::Direct => format!("{begin}; {lock}"),
            Route::Pooler => format!("{begin}; {}; {lock}", Route::Pooler.settings()),
        };

        // Made before BEGIN is sent, so that a request dropped at that moment still rolls back.
        let mut transaction = Self { lease: Some(lease), turn: None };
        with_timeout(run(transaction.connection()?, &sql)).await?;
        Ok(transaction)
    }

    /// Holds `turn` until it ends.
    pub(super) fn during(mut self, turn: Turn) -> Self {
        self.turn = Some(turn);
        self
    }

    pub fn connection(&mut self) -> Result<&mut PgConnection, Failure> {
        self.lease.as_deref_mut().ok_or_else(|| Error::internal("the transaction has ended").into())
    }

    pub async fn commit(mut self) -> Result<(), Failure> {
        if let Some(turn) = &mut self.turn {
            turn.admit_next();
        }

        committing(run(self.connection()?, "COMMIT")).await?;
        if let Some(lease) = self.lease.take() {
            lease.release();
        }
        Ok(())
    }
}

impl Drop for Transaction {
    fn drop(&mut self) {
        let Some(mut lease) = self.lease.take() else { return };
        let turn = self.turn.take();
        runtime::handle().spawn(async move {
            if let Ok(Ok(())) =
                tokio::time::timeout(ROLLBACK_TIME, run(&mut lease, "ROLLBACK")).await
            {
                lease.release();
            }
            drop(turn);
        });
    }
}

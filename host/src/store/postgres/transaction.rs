//! A request's transaction.
//!
//! Every one is serializable, so a rule that a hook checks by reading holds. PostgreSQL keeps that
//! promise by aborting the loser of a race, which is then run again. To bound that, each takes a
//! lock on an empty table: shared at first, and exclusive for a request that has lost twice or
//! cannot be run again. It then runs alone, and cannot lose. `LOCK TABLE` is used because, unlike
//! an advisory lock, it comes before the transaction's snapshot.

use sqlx::PgConnection;
use sqlx::pool::PoolConnection;

use super::{Postgres, failure, patiently};
use crate::error::Error;
use crate::store::failure::Failure;

pub const GATE: &str = "LOCK TABLE _tenter_gate IN EXCLUSIVE MODE";

/// Far longer than for any other statement: giving up on a commit leaves its outcome unknown.
const COMMIT_TIME: std::time::Duration = std::time::Duration::from_secs(120);

/// Dropping it rolls back.
pub struct Transaction(Option<PoolConnection<sqlx::Postgres>>);

impl Postgres {
    pub async fn begin(&self, alone: bool) -> Result<Transaction, Failure> {
        let sql = match alone {
            true => "BEGIN ISOLATION LEVEL SERIALIZABLE; LOCK TABLE _tenter_gate IN EXCLUSIVE MODE",
            false => {
                "BEGIN ISOLATION LEVEL SERIALIZABLE; LOCK TABLE _tenter_gate IN ROW SHARE MODE"
            }
        };
        self.open_with(sql).await
    }

    pub(super) async fn open_with(&self, sql: &'static str) -> Result<Transaction, Failure> {
        // Made before BEGIN is sent, so that a request dropped at that moment still rolls back.
        let mut transaction = Transaction(Some(self.acquire().await?));
        patiently(run(transaction.connection()?, sql)).await.map(|()| transaction)
    }
}

async fn run(connection: &mut PgConnection, sql: &'static str) -> Result<(), Failure> {
    sqlx::raw_sql(sql).execute(connection).await.map(drop).map_err(failure)
}

impl Transaction {
    pub fn connection(&mut self) -> Result<&mut PgConnection, Failure> {
        self.0.as_deref_mut().ok_or_else(|| Error::internal("the transaction has ended").into())
    }

    pub async fn commit(mut self) -> Result<(), Failure> {
        let outcome = tokio::time::timeout(COMMIT_TIME, run(self.connection()?, "COMMIT")).await;
        outcome.map_err(|_| {
            Error::unavailable("PostgreSQL did not answer the commit, which may yet take effect")
        })??;
        self.0 = None;
        Ok(())
    }
}

impl Drop for Transaction {
    fn drop(&mut self) {
        let Some(mut connection) = self.0.take() else { return };
        let Ok(runtime) = tokio::runtime::Handle::try_current() else {
            return drop(connection.detach());
        };
        runtime.spawn(async move {
            if patiently(run(&mut connection, "ROLLBACK")).await.is_err() {
                drop(connection.detach());
            }
        });
    }
}

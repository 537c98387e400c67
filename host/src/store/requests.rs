//! The requests that came with an `Idempotency-Key`, and their responses.
//!
//! A row with no response is a claim: some request is at work on the key. `due` is when a row lapses, be
//! it a claim or a response.

use std::time::Duration;

use super::statement::{Binder, Statement};
use super::{Database, Dialect, Session};
use crate::error::Result;

const KEPT_FOR: Duration = Duration::from_secs(24 * 3600);

pub struct RequestKey {
    /// A digest of the caller and their key.
    pub id: String,
    /// A digest of all that they asked.
    pub request: String,
    /// Tells this try at the request from any other.
    pub holder: String,
}

/// What has come of a key so far.
pub enum Earlier {
    Nothing,
    AnotherRequest,
    InProgress,
    Response(String),
}

impl RequestKey {
    /// Gives a row unless the key is another's.
    fn put(&self, dialect: Dialect, response: Option<&str>, lasts: Duration) -> Statement<'static> {
        let mut binder = Binder::new(dialect);
        let [id, request, holder] =
            [&self.id, &self.request, &self.holder].map(|text| binder.text(text));
        let response = response.map_or("NULL".into(), |text| binder.text(text));
        let now = dialect.now();
        let due = format!("{now} + {}", binder.integer(lasts.as_millis() as u64));

        let sql = format!(
            "INSERT INTO _tenter_requests AS old VALUES ({id}, {request}, {holder}, {response}, {due})
             ON CONFLICT (id) DO UPDATE
             SET request = excluded.request, holder = excluded.holder, response = excluded.response, due = excluded.due
             WHERE old.holder = excluded.holder OR old.due <= {now} RETURNING id"
        );
        binder.finish(sql, &[]).by_key()
    }
}

impl Database {
    pub async fn earlier_request(&self, key: &RequestKey) -> Result<Earlier> {
        let mut binder = self.binder();
        let sql = format!(
            "SELECT request, response FROM _tenter_requests WHERE id = {} AND due > {}",
            binder.text(&key.id),
            self.dialect().now()
        );

        let Some(row) = self.read(binder.finish(sql, &[]).by_key()).await?.pop() else {
            return Ok(Earlier::Nothing);
        };
        Ok(match row["response"].as_str() {
            _ if row["request"] != key.request => Earlier::AnotherRequest,
            Some(response) => Earlier::Response(response.into()),
            None => Earlier::InProgress,
        })
    }

    /// Claims a key for all to see, apart from the request's transaction. Says whether it was free.
    pub async fn claim_request(&self, key: &RequestKey, lasts: Duration) -> Result<bool> {
        Ok(!self.write_apart(key.put(self.dialect(), None, lasts)).await?.is_empty())
    }

    /// Gives up such a claim, unless its request was stored after all.
    pub async fn release_request(&self, key: &RequestKey) -> Result<()> {
        let mut binder = self.binder();
        let sql = format!(
            "DELETE FROM _tenter_requests WHERE id = {} AND holder = {} AND response IS NULL",
            binder.text(&key.id),
            binder.text(&key.holder)
        );
        self.write_apart(binder.finish(sql, &[]).by_key()).await.map(drop)
    }

    pub async fn forget_old_requests(&self) -> Result<()> {
        let lapsed = format!("due <= {}", self.dialect().now());
        self.sweep("DELETE FROM _tenter_requests", "_tenter_requests", &lapsed).await
    }
}

impl Session {
    /// Claims a key in the transaction, or stores its response there. Says whether the key was free, or
    /// was already this request's.
    pub async fn hold_request(&mut self, key: &RequestKey, response: Option<&str>) -> Result<bool> {
        let statement = key.put(self.database()?.dialect(), response, KEPT_FOR);
        Ok(!self.write(statement).await?.is_empty())
    }
}

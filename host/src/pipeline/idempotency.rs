//! A write that has an `Idempotency-Key` is carried out once. Its response is stored in its own
//! transaction, so there is a stored response exactly if the write took effect.
//!
//! Copies that arrive together are kept apart by a claim on the key. That is the first thing in the
//! transaction, unless the request must be free to work outside one: to call another service, or to check
//! a password. Its claim is then committed first, and lapses if its host dies.

use std::time::{Duration, Instant};

use super::Reply;
use crate::error::{Detail, Error, FieldError, Result};
use crate::store::{Database, Earlier, RequestKey, Session};

/// How long a copy waits for the first to end, and how often it looks.
const WAIT_LIMIT: Duration = Duration::from_secs(10);
const POLL: Duration = Duration::from_millis(25);

#[derive(Clone, Copy, PartialEq)]
pub enum Claim {
    InTransaction,
    /// For this long.
    Apart(Duration),
}

fn in_progress() -> Error {
    Error::conflict("a request with this Idempotency-Key is still in progress")
        .with(Detail::KeyInUse)
        .retry_in(Some(1))
}

/// Gives the stored response for `key`, or else that of `work`.
pub async fn once(
    database: &Database,
    key: &RequestKey,
    claim: Claim,
    work: impl AsyncFn() -> Result<Reply>,
) -> Result<Reply> {
    let started = Instant::now();
    loop {
        match database.earlier_request(key).await? {
            Earlier::Response(stored) => return Reply::replay(&stored),
            Earlier::AnotherRequest => {
                let message = "was already used for another request";
                let error = FieldError::new("Idempotency-Key", "key_reused", message);
                return Err(Error::validation(vec![error]).in_place("header"));
            }
            Earlier::InProgress => {}
            Earlier::Nothing => match claim_and_work(database, key, claim, &work).await {
                Err(error) if matches!(error.detail(), Detail::KeyInUse) => {}
                outcome => return outcome,
            },
        }

        if started.elapsed() > WAIT_LIMIT {
            return Err(in_progress());
        }
        tokio::time::sleep(POLL).await;
    }
}

async fn claim_and_work(
    database: &Database,
    key: &RequestKey,
    claim: Claim,
    work: &impl AsyncFn() -> Result<Reply>,
) -> Result<Reply> {
    let Claim::Apart(lasts) = claim else { return work().await };
    if !database.claim_request(key, lasts).await? {
        return Err(in_progress());
    }

    let outcome = work().await;
    if outcome.is_err() {
        // If this fails too, the claim lapses.
        database.release_request(key).await.ok();
    }
    outcome
}

/// Claims `key` in the session's transaction, or stores its `reply` there.
pub async fn hold(session: &mut Session, key: &RequestKey, reply: Option<&Reply>) -> Result<()> {
    let stored = reply.map(Reply::stored);
    if session.hold_request(key, stored.as_deref()).await? { Ok(()) } else { Err(in_progress()) }
}

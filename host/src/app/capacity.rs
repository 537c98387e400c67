//! What keeps memory bounded under more load than the host can serve: the excess gets a 503.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::error::{Error, Result};
use crate::schema::Limits;

/// A body this small is not counted, so that clients with large ones cannot shut everyone out.
const FREE_BYTES: usize = 16 << 10;
const WAIT_LIMIT: Duration = Duration::from_secs(10);

/// A request holds about this many copies of its body.
const BODY_COPIES: usize = 4;
/// What a parsed JSON value takes, however short it was spelled.
const VALUE_BYTES: usize = 80;

/// A part of `limits.buffers_mb`, given back when it is dropped.
pub type Share = Option<OwnedSemaphorePermit>;

pub struct Capacity {
    requests: Arc<Semaphore>,
    /// In KiB. Half the buffers are for bytes on their way in or out, which go at their client's pace.
    wire: Arc<Semaphore>,
    /// The other half are for bodies that are being worked on, which soon ends, and so is waited for.
    work: Arc<Semaphore>,
    half: u32,
}

impl Capacity {
    pub fn new(limits: &Limits) -> Self {
        let half = limits.buffers_mb * 512;
        let semaphore = |permits| Arc::new(Semaphore::new(permits));
        Self {
            requests: semaphore(limits.in_flight),
            wire: semaphore(half as usize),
            work: semaphore(half as usize),
            half,
        }
    }

    /// Never more than there is, so that the largest request still passes when it is alone.
    fn kibibytes(&self, bytes: usize) -> u32 {
        (bytes >> 10).min(self.half as usize) as u32
    }

    pub fn reserve_request(&self) -> Result<OwnedSemaphorePermit> {
        self.requests.clone().try_acquire_owned().map_err(|_| {
            Error::unavailable("as many requests as `limits.in_flight` are being served")
        })
    }

    /// Grows `share` to cover `bytes` in all.
    pub fn buffer(&self, share: &mut Share, bytes: usize) -> Result<()> {
        let held = share.as_ref().map_or(0, |held| held.num_permits() as u32);
        let more = self.kibibytes(bytes).saturating_sub(held);
        if bytes <= FREE_BYTES || more == 0 {
            return Ok(());
        }

        let added = self.wire.clone().try_acquire_many_owned(more);
        let added = added.map_err(|_| Error::unavailable("`limits.buffers_mb` is used up"))?;
        match share {
            Some(held) => held.merge(added),
            None => *share = Some(added),
        }
        Ok(())
    }

    /// Waits for room to parse this JSON, or this form.
    pub async fn work_on(&self, json: &[u8]) -> Result<Share> {
        let values = json.iter().filter(|byte| b",:[&".contains(byte)).count();
        let bytes = BODY_COPIES * (json.len() + VALUE_BYTES * values);
        if bytes <= 8 * FREE_BYTES {
            return Ok(None);
        }

        let acquire = self.work.clone().acquire_many_owned(self.kibibytes(bytes));
        let share = tokio::time::timeout(WAIT_LIMIT, acquire).await;
        share
            .map(Result::ok)
            .map_err(|_| Error::unavailable("waited 10 s for room within `limits.buffers_mb`"))
    }
}

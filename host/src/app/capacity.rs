//! What keeps memory bounded under more load than the host can serve: the excess gets a 503.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::error::{Error, Result};
use crate::schema::Limits;

/// A body this small is not counted, so that clients with large ones cannot shut everyone out.
const FREE_BYTES: usize = 16 << 10;
const WAIT_LIMIT: Duration = Duration::from_secs(10);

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
        let [requests, wire, work] = [limits.in_flight, half as usize, half as usize]
            .map(|size| Arc::new(Semaphore::new(size)));
        Self { requests, wire, work, half }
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
        let more = self
            .kibibytes(bytes)
            .saturating_sub(share.as_ref().map_or(0, |held| held.num_permits() as u32));
        if bytes > FREE_BYTES && more > 0 {
            let added = self
                .wire
                .clone()
                .try_acquire_many_owned(more)
                .map_err(|_| Error::unavailable("`limits.buffers_mb` is used up"))?;
            match share {
                Some(held) => held.merge(added),
                None => *share = Some(added),
            }
        }
        Ok(())
    }

    /// Waits for room to parse this JSON. A request holds about four copies of its body, in which
    /// each value takes some 80 bytes however short it was spelled.
    pub async fn work_on(&self, json: &[u8]) -> Result<Share> {
        let bytes =
            4 * (json.len() + 80 * json.iter().filter(|byte| b",:[".contains(byte)).count());
        if bytes <= 8 * FREE_BYTES {
            return Ok(None);
        }
        let share = tokio::time::timeout(
            WAIT_LIMIT,
            self.work.clone().acquire_many_owned(self.kibibytes(bytes)),
        )
        .await;
        share
            .map(Result::ok)
            .map_err(|_| Error::unavailable("waited 10 s for room within `limits.buffers_mb`"))
    }
}

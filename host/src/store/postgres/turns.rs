//! Has this host's writers wait for each other here, and not in the database, where each would hold a
//! connection that a read needs. The lock on `_tenter_gate` still decides among hosts.

use std::sync::Arc;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::Mode;
use crate::error::{Error, Result};
use crate::store::WAIT_LIMIT;

pub struct Turn(Option<OwnedSemaphorePermit>);

impl Turn {
    /// Called as a commit begins. After a writer that runs alone, the next may then wait at the
    /// database's lock, and so starts the moment that the commit ends.
    pub fn admit_next(&mut self) {
        self.0.take_if(|places| places.num_permits() > 1);
    }
}

pub struct Turns {
    places: Arc<Semaphore>,
    count: u32,
}

impl Turns {
    /// A fifth of the pool is left to reads, for when writers wait for another host's.
    pub fn new(connections: u32) -> Self {
        let count = (connections - connections.div_ceil(5)).max(1);
        Self { places: Arc::new(Semaphore::new(count as usize)), count }
    }

    /// Turns are given in the order in which they were asked for.
    pub async fn wait(&self, mode: Mode) -> Result<Turn> {
        let wanted = if mode == Mode::Exclusive { self.count } else { 1 };
        let turn =
            tokio::time::timeout(WAIT_LIMIT, self.places.clone().acquire_many_owned(wanted)).await;
        turn.ok()
            .and_then(Result::ok)
            .map(|places| Turn(Some(places)))
            .ok_or_else(|| Error::unavailable("waited 10 s for a turn to write to PostgreSQL"))
    }
}

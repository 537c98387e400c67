//! Whether a request that has lost a race is run again, and how.

use super::{Intent, Session, State, Workload};
use crate::error::Error;

/// On PostgreSQL, a request that has lost this many races runs alone, and so cannot lose again.
const SHARED_ATTEMPTS: u8 = 2;
/// Once a request runs alone, only another program can use up the rest.
const MAX_ATTEMPTS: u8 = 6;

#[derive(Clone, Copy, Default)]
pub(super) struct Attempt {
    /// Counted from 0.
    number: u8,
    /// Whether it is to run while no other request writes.
    runs_alone: bool,
    /// Whether it has done something outside the database, which must not be done twice.
    has_side_effects: bool,
}

impl Attempt {
    pub fn must_not_lose(self) -> bool {
        self.runs_alone || self.has_side_effects
    }

    fn next(self) -> Option<Self> {
        let number = self.number + 1;
        if self.has_side_effects || number == MAX_ATTEMPTS {
            return None;
        }
        Some(Self { number, runs_alone: self.runs_alone || number >= SHARED_ATTEMPTS, ..self })
    }
}

impl Session {
    /// Passes over the attempts that it would make beside other writers.
    pub fn run_alone(&mut self) {
        self.attempt.runs_alone = true;
    }

    pub fn runs_alone(&self) -> bool {
        self.attempt.runs_alone
    }

    /// Rolls back, and gives the session for another attempt, if `error` came of a race and the request
    /// can safely be run again.
    pub fn retry(self, error: &Error) -> Option<Self> {
        let attempt = self.attempt.next().filter(|_| error.is_race())?;

        let workload = Workload { intent: Intent::Write, ..self.workload };
        let next = Self::new(self.database.as_ref()?, self.user, workload);
        Some(Self { tenancy: self.tenancy, attempt, ..next })
    }

    /// Whether its transaction is still sound, and its request could be run again and might then fare better.
    pub(in crate::store) fn can_retry(&self) -> bool {
        self.is_open() && !self.attempt.must_not_lose()
    }

    /// If something has happened outside the database before the session was first used, lets the request
    /// be run again all the same, and says so. Whoever asks must then see that it does not happen twice.
    pub fn settle_side_effects(&mut self) -> bool {
        let is_unused =
            matches!(self.state, State::NotBegun(None)) && self.workload.intent == Intent::Write;
        is_unused && std::mem::take(&mut self.attempt.has_side_effects)
    }

    /// Says that something has happened outside the database, so the hooks must not run again.
    pub fn forbid_retry(&mut self) {
        self.attempt.has_side_effects = true;
    }
}

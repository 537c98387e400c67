//! When an endpoint's requests keep losing races to each other, the next ones run alone from the start.
//! They would have had to at their third attempt, and the first two would have been wasted work.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

/// Fewer requests in a row than this that lose twice may be chance.
const LOSING_STREAK: u32 = 3;
/// How many then run alone before the endpoint's requests try to run side by side again.
const RUNS_ALONE: u32 = 256;

#[derive(Default)]
pub struct Contention {
    streak: AtomicU32,
    runs_alone: AtomicU32,
}

impl Contention {
    /// Whether the request that asks is to run alone.
    pub fn take_run_alone(&self) -> bool {
        self.runs_alone.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1)).is_ok()
    }

    pub fn note_second_loss(&self) {
        if self.streak.fetch_add(1, Relaxed) >= LOSING_STREAK - 1 {
            self.runs_alone.store(RUNS_ALONE, Relaxed);
        }
    }

    /// Notes a request that succeeded beside others.
    pub fn note_success(&self) {
        // Most requests end here, and a load costs their threads less than a store.
        if self.streak.load(Relaxed) != 0 {
            self.streak.store(0, Relaxed);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_streak_of_losses_sends_requests_alone_and_only_for_a_while() {
        let contention = Contention::default();
        for _ in 0..10 {
            contention.note_second_loss();
            contention.note_second_loss();
            contention.note_success();
        }
        assert!(!contention.take_run_alone());

        (0..3).for_each(|_| contention.note_second_loss());
        assert_eq!((0..1000).filter(|_| contention.take_run_alone()).count(), 256);
    }
}

//! This host's own counts, in bounded memory.

use std::collections::HashMap;
use std::time::{Duration, Instant};

/// About 50 MB of counts. Past this, the windows nearest their end are forgotten.
const MAX_CALLERS: usize = 500_000;
/// Fewer windows than this are not worth a sweep.
const MIN_SWEEP: usize = 1024;

struct Window {
    count: u64,
    end: Instant,
}

#[derive(Default)]
pub struct Windows {
    open: HashMap<blake3::Hash, Window>,
    /// How many windows there may be before the next sweep.
    sweep_at: usize,
}

impl Windows {
    /// Counts one request. Gives the count so far in its window, and the time left in it.
    pub fn count(&mut self, key: blake3::Hash, length: Duration, now: Instant) -> (u64, Duration) {
        if self.open.len() >= self.sweep_at {
            self.sweep(now);
        }

        let window = self.open.entry(key).or_insert(Window { count: 0, end: now });
        if window.end <= now {
            *window = Window { count: 0, end: now + length };
        }
        window.count += 1;
        (window.count, window.end - now)
    }

    /// Forgets the windows that have ended, and at least half of them all if there are too many.
    fn sweep(&mut self, now: Instant) {
        let mut cutoff = now;
        if self.open.len() >= MAX_CALLERS {
            let mut ends: Vec<_> = self.open.values().map(|window| window.end).collect();
            let (_, median, _) = ends.select_nth_unstable(MAX_CALLERS / 2);
            cutoff = now.max(*median);
        }

        self.open.retain(|_, window| window.end > cutoff);
        self.sweep_at = (self.open.len() * 2).clamp(MIN_SWEEP, MAX_CALLERS);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SECOND: Duration = Duration::from_secs(1);
    const MINUTE: Duration = Duration::from_secs(60);

    fn key(caller: usize) -> blake3::Hash {
        blake3::hash(&caller.to_le_bytes())
    }

    #[test]
    fn a_window_opens_at_the_first_request_and_later_ones_do_not_extend_it() {
        let mut windows = Windows::default();
        let start = Instant::now();

        assert_eq!(windows.count(key(1), MINUTE, start), (1, MINUTE));
        assert_eq!(windows.count(key(1), MINUTE, start + 59 * SECOND), (2, SECOND));
    }

    #[test]
    fn the_count_starts_again_the_moment_a_window_ends() {
        let mut windows = Windows::default();
        let start = Instant::now();
        windows.count(key(1), MINUTE, start);

        assert_eq!(windows.count(key(1), MINUTE, start + MINUTE), (1, MINUTE));
    }

    #[test]
    fn each_caller_has_a_window_of_its_own() {
        let mut windows = Windows::default();
        let start = Instant::now();
        windows.count(key(1), MINUTE, start);

        assert_eq!(windows.count(key(2), MINUTE, start + SECOND), (1, MINUTE));
    }

    #[test]
    fn a_sweep_forgets_only_the_windows_that_have_ended() {
        let mut windows = Windows::default();
        let start = Instant::now();
        windows.count(key(0), MINUTE, start);
        for caller in 1..MIN_SWEEP {
            windows.count(key(caller), SECOND, start);
        }

        assert_eq!(windows.count(key(0), MINUTE, start + SECOND), (2, 59 * SECOND));
        assert_eq!(windows.open.len(), 1);
    }
}

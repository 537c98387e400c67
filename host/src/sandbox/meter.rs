//! The clock of one call. It counts running and sleeping, and not waiting for a turn.
//!
//! Two things enforce it: the epoch callback stops a guest that runs, with a backtrace, and a timer
//! stops one that waits in an import, where no epoch reaches it.

use std::future::poll_fn;
use std::pin::pin;
use std::sync::Arc;
use std::task::Poll;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use wasmtime::format_err;

use super::ticker::Ticker;

#[derive(Clone)]
pub struct Meter(Arc<Mutex<Clock>>);

struct Clock {
    limit: Duration,
    spent: Duration,
    read_at: Instant,
    is_paused: bool,
}

impl Clock {
    fn new(limit: Duration) -> Self {
        Self { limit, spent: Duration::ZERO, read_at: Instant::now(), is_paused: false }
    }

    /// Counts the time since the last reading.
    fn advance(&mut self) {
        let now = Instant::now();
        if !self.is_paused {
            self.spent += now - self.read_at;
        }
        self.read_at = now;
    }

    fn pause(&mut self) {
        self.advance();
        self.is_paused = true;
    }

    fn resume(&mut self) {
        self.advance();
        self.is_paused = false;
    }

    /// The time that is left, or the trap for a call that has none.
    fn left(&mut self) -> wasmtime::Result<Duration> {
        self.advance();
        let left = self.limit.checked_sub(self.spent);
        left.ok_or_else(|| {
            format_err!("timed out: it passed its time limit of {} ms", self.limit.as_millis())
        })
    }
}

impl Meter {
    pub fn new() -> Self {
        Self(Arc::new(Mutex::new(Clock::new(Duration::ZERO))))
    }

    pub fn start(&self, limit: Duration) {
        *self.0.lock() = Clock::new(limit);
    }

    /// Leaves the call `time` more at most.
    pub fn shorten(&self, time: Duration) {
        let mut clock = self.0.lock();
        clock.limit = clock.limit.min(clock.spent + time);
    }

    /// Traps if the time is up.
    pub fn check(&self) -> wasmtime::Result<()> {
        self.0.lock().left().map(drop)
    }

    /// Awaits `wait` with the clock stopped. The timer never cuts it short.
    pub async fn paused<T>(&self, wait: impl Future<Output = T>) -> T {
        self.0.lock().pause();
        let output = wait.await;
        self.0.lock().resume();
        output
    }

    /// Drives a call into a guest until it ends or its time is up.
    pub async fn run<T>(
        &self,
        ticker: &Ticker,
        call: impl Future<Output = wasmtime::Result<T>>,
    ) -> wasmtime::Result<T> {
        let mut call = pin!(call);
        let mut timer = None;

        poll_fn(|cx| {
            ticker.wake();
            if let Poll::Ready(output) = call.as_mut().poll(cx) {
                return Poll::Ready(output);
            }

            let mut clock = self.0.lock();
            if !clock.is_paused {
                let sleep = timer.insert(Box::pin(tokio::time::sleep(clock.left()?)));
                if sleep.as_mut().poll(cx).is_ready() {
                    cx.waker().wake_by_ref();
                }
            }
            Poll::Pending
        })
        .await
    }
}

//! Advances wasmtime's epoch, which is what interrupts a running guest. It has an OS thread,
//! because guests may be holding every thread of the async runtime.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, Thread};
use std::time::Duration;

use wasmtime::EngineWeak;

/// How long a spinning guest keeps its thread before other requests get a turn.
const TICK: Duration = Duration::from_millis(1);
/// After this many ticks with no guest running, the thread sleeps until one starts.
const IDLE_TICKS: u32 = 1000;

pub struct Ticker {
    thread: Thread,
    wanted: Arc<AtomicBool>,
}

impl Ticker {
    pub fn start(engine: EngineWeak) -> std::io::Result<Self> {
        let wanted = Arc::new(AtomicBool::new(false));
        let flag = wanted.clone();
        let handle =
            thread::Builder::new().name("epoch".into()).spawn(move || tick(&engine, &flag))?;
        Ok(Self { thread: handle.thread().clone(), wanted })
    }

    /// Called whenever a guest starts or resumes; ticks then go on for at least a second.
    pub fn wake(&self) {
        if !self.wanted.swap(true, Ordering::AcqRel) {
            self.thread.unpark();
        }
    }
}

fn tick(engine: &EngineWeak, wanted: &AtomicBool) {
    while engine.upgrade().is_some() {
        while !wanted.swap(false, Ordering::AcqRel) {
            thread::park();
        }

        for _ in 0..IDLE_TICKS {
            thread::sleep(TICK);
            if let Some(engine) = engine.upgrade() {
                engine.increment_epoch();
            }
        }
    }
}

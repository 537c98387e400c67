//! One run of a program's top level: its files, its output and its limits.

use std::time::Duration;

use wasmtime::error::Context;
use wasmtime::{Engine, Error, Result, Store, StoreLimits, StoreLimitsBuilder, Trap, format_err};
use wasmtime_wasi::{FsPerms, I32Exit, WasiCtxBuilder};

use super::Mount;
use crate::sandbox::imports::printing_to;
use crate::sandbox::output::Output;

const OUTPUT_BYTES: usize = 64 << 10;
/// Far above what a module may start with, so that its own `memory_mb` is what an author meets.
const MEMORY_BYTES: usize = 1 << 30;

pub struct Run {
    engine: Engine,
    output: Output,
    time_limit: Duration,
}

pub struct Limited<Wasi> {
    pub wasi: Wasi,
    limits: StoreLimits,
}

impl Run {
    pub fn new(engine: &Engine, time_limit: Duration) -> Self {
        Self { engine: engine.clone(), output: Output::new(OUTPUT_BYTES), time_limit }
    }

    pub fn wasi(&self, mounts: &[Mount]) -> Result<WasiCtxBuilder> {
        let mut wasi = printing_to(&self.output);
        for mount in mounts {
            let access = if mount.is_writable { FsPerms::ReadWrite } else { FsPerms::ReadOnly };
            wasi.preopened_dir(&mount.folder, mount.seen_as, access)
                .with_context(|| format!("cannot open {}", mount.folder.display()))?;
        }
        Ok(wasi)
    }

    pub fn store<Wasi>(&self, wasi: Wasi) -> Store<Limited<Wasi>> {
        let limits =
            StoreLimitsBuilder::new().memory_size(MEMORY_BYTES).trap_on_grow_failure(true).build();
        let mut store = Store::new(&self.engine, Limited { wasi, limits });
        store.limiter(|state| &mut state.limits);
        store.set_epoch_deadline(1);
        // A snapshot reads all of the memory in one call.
        store.set_hostcall_fuel(usize::MAX);
        store
    }

    /// Runs the guest's part until it ends or its time is up, whether it computes or sleeps.
    pub async fn timed<T>(&self, guest: impl Future<Output = Result<T>>) -> Result<T> {
        let engine = self.engine.clone();
        let time_limit = self.time_limit;
        let mut alarm = tokio::spawn(async move {
            tokio::time::sleep(time_limit).await;
            engine.increment_epoch();
        });

        let outcome = tokio::select! {
            outcome = guest => outcome,
            _ = &mut alarm => Err(Trap::Interrupt.into()),
        };
        alarm.abort();
        outcome.map_err(|trap| self.explain(&trap))
    }

    fn explain(&self, trap: &Error) -> Error {
        match trap.downcast_ref::<Trap>() {
            Some(Trap::Interrupt) => format_err!(
                "its top-level code ran for more than {} ms, which is its `job_timeout_ms`",
                self.time_limit.as_millis()
            ),
            Some(Trap::UnreachableCodeReached) => format_err!("the program could not be loaded"),
            _ if trap.is::<I32Exit>() => format_err!("the program could not be loaded"),
            _ => format_err!("its top-level code was stopped: {}", trap.root_cause()),
        }
    }

    pub fn output(&self) -> String {
        self.output.take().into_iter().map(|line| line.text + "\n").collect()
    }
}

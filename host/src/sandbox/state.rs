//! What the host keeps beside each instance.

use std::sync::Arc;
use std::time::Duration;

use wasmtime::{Engine, Store, UpdateDeadline, ensure};
use wasmtime_wasi::p1::WasiP1Ctx;

use super::Context;
use super::imports::Wasi;
use super::limits::MemoryLimiter;
use super::meter::Meter;
use super::output::Output;
use super::recording::Tape;
use crate::schema::ModuleSettings;
use crate::store::{Catalog, Session};

/// An import may copy this much more than the named limits allow, so that those speak first.
const HOSTCALL_SLACK_BYTES: usize = 16 << 20;

/// The part of a request that is lent to a guest for the length of a call.
#[derive(Default)]
pub struct Scope {
    pub context: Context,
    pub session: Session,
    pub catalog: Option<Arc<Catalog>>,
}

/// Makes a token of claims, with the host's secret.
pub type Signer = Arc<dyn Fn(&serde_json::Value) -> crate::error::Result<String> + Send + Sync>;

impl AsMut<Session> for Scope {
    fn as_mut(&mut self) -> &mut Session {
        &mut self.session
    }
}

pub struct State {
    /// Empty between calls, so a guest's initialisation sees nothing of any request.
    pub scope: Scope,
    pub settings: Arc<ModuleSettings>,
    pub meter: Meter,
    pub output: Output,
    pub memory: MemoryLimiter,
    /// Built when first used, which many guests never do.
    pub wasi: Option<Box<Wasi>>,
    pub plugin_wasi: Option<Box<WasiP1Ctx>>,
    /// Present in an instance whose calls are recorded or replayed.
    pub tape: Option<Tape>,
    /// Present if the module may sign tokens.
    pub signer: Option<Signer>,
    /// The calls to `records`, `jobs` and `http` within this hook call.
    calls: u32,
}

impl State {
    /// Resets what is limited for each call, and gives the clock that it runs against.
    pub fn start_call(store: &mut Store<Self>, limit: Duration) -> Meter {
        store.set_epoch_deadline(1);
        let state = store.data_mut();
        state.calls = 0;
        state.meter.start(limit);
        state.meter.clone()
    }

    /// Traps once the guest has passed `max_calls`.
    pub fn count_call(&mut self) -> wasmtime::Result<()> {
        self.calls += 1;
        let limit = self.settings.max_calls;
        ensure!(
            self.calls <= limit,
            "it passed its limit of {limit} calls to records, jobs and http"
        );
        Ok(())
    }

    pub fn check_context_size(&self, bytes: usize) -> wasmtime::Result<()> {
        let limit = self.settings.context_bytes;
        ensure!(bytes <= limit, "it passed its context size limit of {} MiB", limit >> 20);
        Ok(())
    }

    /// A store for one instance, with its limits in force.
    pub fn store(engine: &Engine, settings: &Arc<ModuleSettings>) -> Store<Self> {
        let state = Self {
            scope: Scope::default(),
            settings: settings.clone(),
            meter: Meter::new(),
            output: Output::new(settings.log_bytes),
            memory: MemoryLimiter::new(settings.memory_bytes),
            wasi: None,
            plugin_wasi: None,
            tape: None,
            signer: None,
            calls: 0,
        };

        let mut store = Store::new(engine, state);
        store.limiter(|state| &mut state.memory);
        // What one import may copy out of the guest.
        store.set_hostcall_fuel(2 * settings.context_bytes + HOSTCALL_SLACK_BYTES);
        store.epoch_deadline_callback(|store| {
            let meter = store.data().meter.clone();
            meter.check()?;

            // Tokio's own yield also lets the thread poll its sockets and timers.
            let give_way = async move { meter.paused(tokio::task::yield_now()).await };
            Ok(UpdateDeadline::YieldCustom(1, Box::pin(give_way)))
        });
        store
    }
}

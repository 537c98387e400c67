//! What the host keeps beside each instance.

use wasmtime::{Engine, Store, UpdateDeadline};

use super::Context;
use super::imports::Wasi;
use super::limits::Allowance;
use super::meter::Meter;
use super::output::Output;
use crate::store::Session;

/// The part of a request that is lent to a guest for the length of a call.
#[derive(Default)]
pub struct Scope {
    pub context: Context,
    pub session: Session,
}

pub struct State {
    /// Empty between calls, so a guest's initialisation sees nothing of any request.
    pub scope: Scope,
    pub meter: Meter,
    pub output: Output,
    pub allowance: Allowance,
    /// Built when first used, which many guests never do.
    pub wasi: Option<Box<Wasi>>,
}

pub const CONTEXT_BYTES: usize = 8 << 20;

impl State {
    pub fn store(engine: &Engine) -> Store<Self> {
        let state = Self {
            scope: Scope::default(),
            meter: Meter::new(),
            output: Output::new(64 << 10),
            allowance: Allowance::new(128 << 20),
            wasi: None,
        };
        let mut store = Store::new(engine, state);
        store.limiter(|state| &mut state.allowance);
        // What one import may copy out of the guest: the largest context, with room for escapes.
        store.set_hostcall_fuel(4 * CONTEXT_BYTES);
        store.epoch_deadline_callback(|store| {
            let meter = store.data().meter.clone();
            meter.check()?;
            // Tokio's own yield also lets the thread poll its sockets and timers.
            Ok(UpdateDeadline::YieldCustom(
                1,
                Box::pin(async move { meter.excuse(tokio::task::yield_now()).await }),
            ))
        });
        store
    }
}

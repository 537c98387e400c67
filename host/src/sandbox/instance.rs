//! One live instance of a module, and a call into it.

use std::time::{Duration, Instant};

use wasmtime::{Store, WasmBacktrace};

use super::bindings::Controller;
use super::imports::errors::from_guest;
use super::output::Line;
use super::program::Code;
use super::state::{Scope, State};
use super::{Hook, Module, Phase, plugin};
use crate::error::{Error, Result};
use crate::schema::Isolation;

/// Listing hooks happens once, on cold pages, so a tight `timeout_ms` must not fail the load.
const LISTING_TIME: Duration = Duration::from_secs(5);

pub struct Instance {
    store: Store<State>,
    /// Made by the first call, so that the call's deadline covers instantiation.
    exports: Option<Exports>,
    sound: bool,
}

#[allow(clippy::large_enum_variant)]
enum Exports {
    Controller(Controller),
    Plugin(wasmtime::Instance),
}

impl Exports {
    /// Instantiates, unless `made` shows that that has been done.
    async fn ready<'a>(
        made: &'a mut Option<Self>,
        module: &Module,
        store: &mut Store<State>,
    ) -> wasmtime::Result<&'a Self> {
        let exports = match (made.take(), &module.program.code) {
            (Some(exports), _) => exports,
            (None, Code::Controller(code)) => {
                Self::Controller(code.instantiate_async(store).await?)
            }
            (None, Code::Plugin(code)) => Self::Plugin(plugin::instantiate(code, store).await?),
        };
        Ok(made.insert(exports))
    }
}

impl Instance {
    pub fn new(module: &Module) -> Self {
        Self {
            store: State::store(&module.sandbox.engine, &module.settings),
            exports: None,
            sound: true,
        }
    }

    /// Whether it may be called again.
    pub fn is_sound(&self) -> bool {
        self.sound
    }

    pub async fn hooks(&mut self, module: &Module) -> Result<Vec<String>> {
        let meter = State::start_call(&mut self.store, module.settings.timeout.max(LISTING_TIME));
        let list = async {
            match Exports::ready(&mut self.exports, module, &mut self.store).await? {
                Exports::Controller(exports) => exports.call_hooks(&mut self.store).await,
                Exports::Plugin(exports) => Ok(plugin::hooks(exports, &mut self.store)),
            }
        };
        let hooks = meter.run(&module.sandbox.ticker, list).await;
        hooks.map_err(|trap| {
            crash(&trap, &self.store.data().output.take()).because("listing its hooks")
        })
    }

    pub async fn call(&mut self, hook: &Hook, scope: &mut Scope) -> Result<()> {
        let (module, started, mut lent) = (&*hook.module, Instant::now(), false);
        let limit = if scope.context.phase == Phase::Job {
            module.settings.job_timeout
        } else {
            module.settings.timeout
        };
        let meter = State::start_call(&mut self.store, limit);
        self.sound = false;
        scope.context.weight = None;
        let run = async {
            let exports = Exports::ready(&mut self.exports, module, &mut self.store).await?;
            std::mem::swap(&mut self.store.data_mut().scope, scope);
            lent = true;
            match exports {
                Exports::Controller(exports) => exports.call_run(&mut self.store, &hook.name).await,
                Exports::Plugin(exports) => plugin::run(exports, &mut self.store, &hook.name).await,
            }
        };
        let outcome = meter.run(&module.sandbox.ticker, run).await;
        let state = self.store.data_mut();
        if lent {
            std::mem::swap(&mut state.scope, scope);
        }
        // A guest that never frees is replaced before it reaches its limit. Shaperail gives each call
        // a new instance, and its plugins count on that.
        let single_use = matches!(module.program.code, Code::Plugin(_))
            && module.settings.isolation == Isolation::Fresh;
        self.sound = outcome.is_ok() && !state.allowance.is_half_used() && !single_use;

        hook.metrics.calls.inc();
        hook.metrics.seconds.observe(started.elapsed().as_secs_f64());
        // A trap that holds one of the host's errors is the database's doing, not the guest's.
        let outcome = outcome.map_err(|trap| trap.downcast_ref::<Error>().cloned().ok_or(trap));
        hook.metrics.traps.inc_by(matches!(outcome, Err(Err(_))).into());
        let lines = state.output.take();
        lines.iter().for_each(|line| line.emit(&module.name, &hook.name));
        let outcome = outcome
            .map_err(|stop| stop.unwrap_or_else(|trap| crash(&trap, &lines)))
            .and_then(|result| result.map_err(|tag| from_guest(tag, &hook.errors)));
        outcome.map_err(|error| error.because(format!("hook `{}` of {}", hook.name, module.name)))
    }
}

/// A trap says only "unreachable". The reason is in what the guest wrote just before it.
fn crash(trap: &wasmtime::Error, lines: &[Line]) -> Error {
    let mut cause = trap.root_cause().to_string();
    for line in lines.iter().filter(|line| line.level <= tracing::Level::WARN).take(20) {
        cause = format!("{cause}\n{:.4096}", line.text);
    }
    if let Some(backtrace) = trap.downcast_ref::<WasmBacktrace>() {
        cause = format!("{cause}\n{backtrace}");
    }
    Error::crash(cause)
}

//! One live instance of a module, and a call into it.

use std::time::Duration;

use wasmtime::{Store, WasmBacktrace};

use super::bindings::Controller;
use super::imports::errors::from_guest;
use super::output::Line;
use super::state::{Scope, State};
use super::{Hook, Module};
use crate::error::{Error, Result};

const TIME_LIMIT: Duration = Duration::from_secs(1);

pub struct Instance {
    store: Store<State>,
    /// Made by the first call, so that the call's deadline covers instantiation.
    exports: Option<Controller>,
}

impl Instance {
    pub fn new(module: &Module) -> Self {
        Self { store: State::store(&module.sandbox.engine), exports: None }
    }

    /// Instantiates if need be, and runs `work` against the clock.
    async fn enter<T>(
        &mut self,
        module: &Module,
        work: impl AsyncFnOnce(&Controller, &mut Store<State>) -> wasmtime::Result<T>,
    ) -> wasmtime::Result<T> {
        let meter = self.store.data().meter.clone();
        meter.start(TIME_LIMIT);
        self.store.set_epoch_deadline(1);
        let call = async {
            let exports = match self.exports.take() {
                Some(exports) => exports,
                None => module.program.instantiate_async(&mut self.store).await?,
            };
            work(self.exports.insert(exports), &mut self.store).await
        };
        meter.run(&module.sandbox.ticker, call).await
    }

    pub async fn hooks(&mut self, module: &Module) -> Result<Vec<String>> {
        let hooks =
            self.enter(module, async |exports, store| exports.call_hooks(store).await).await;
        hooks.map_err(|trap| {
            crash(&trap, &self.store.data().output.take()).because("listing its hooks")
        })
    }

    pub async fn call(&mut self, hook: &Hook, scope: &mut Scope) -> Result<()> {
        scope.context.weight = None;
        let mut lent = false;
        let outcome = self
            .enter(&hook.module, async |exports, store| {
                std::mem::swap(&mut store.data_mut().scope, scope);
                lent = true;
                exports.call_run(store, &hook.name).await
            })
            .await;
        if lent {
            std::mem::swap(&mut self.store.data_mut().scope, scope);
        }
        let lines = self.store.data().output.take();
        lines.iter().for_each(|line| line.emit(&hook.module.name, &hook.name));
        let outcome = outcome
            .map_err(|trap| crash(&trap, &lines))
            .and_then(|result| result.map_err(from_guest));
        outcome
            .map_err(|error| error.because(format!("hook `{}` of {}", hook.name, hook.module.name)))
    }
}

/// A trap says only "unreachable". The reason is in what the guest wrote just before it.
fn crash(trap: &wasmtime::Error, lines: &[Line]) -> Error {
    let mut cause = trap.root_cause().to_string();
    for line in lines.iter().filter(|line| line.level <= tracing::Level::WARN).take(20) {
        cause = format!("{cause}\n{}", &line.text[..line.text.floor_char_boundary(4096)]);
    }
    if let Some(backtrace) = trap.downcast_ref::<WasmBacktrace>() {
        cause = format!("{cause}\n{backtrace}");
    }
    Error::internal(cause)
}

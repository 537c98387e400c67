//! One live instance of a module, and a call into it.

use std::time::{Duration, Instant};

use wasmtime::{Store, WasmBacktrace};

use super::bindings::Controller;
use super::bindings::errors::Error as Tag;
use super::imports::errors::from_guest;
use super::output::Line;
use super::program::Code;
use super::recording::Tape;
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

enum Exports {
    Controller(Controller),
    Plugin(wasmtime::Instance),
}

/// How a call ended.
pub enum End {
    Returned(Result<(), Tag>),
    /// The guest trapped, or passed a limit.
    Crashed {
        reason: String,
        backtrace: String,
    },
    /// The database ended the call, through no fault of the guest's.
    Stopped(Error),
}

pub struct Called {
    pub end: End,
    pub lines: Vec<Line>,
    pub started: Instant,
    pub memory: usize,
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
                Self::Controller(Box::pin(code.instantiate_async(store)).await?)
            }
            (None, Code::Plugin(code)) => {
                Self::Plugin(Box::pin(plugin::instantiate(code, store)).await?)
            }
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

    /// The tape of its calls, and whether it has had one already.
    pub fn tape(&mut self) -> (Tape, bool) {
        (self.store.data_mut().tape.get_or_insert_default().clone(), self.exports.is_some())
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
            crash(&trap.root_cause().to_string(), "", &self.store.data().output.take())
                .because("listing its hooks")
        })
    }

    /// A call within a request or a job: counted, logged, and perhaps recorded.
    pub async fn call(&mut self, hook: &Hook, scope: &mut Scope) -> Result<()> {
        let module = &*hook.module;
        let Called { end, lines, started, .. } = match module.sandbox.recorder.get() {
            Some(recorder) => Box::pin(recorder.record(self, hook, scope)).await,
            None => self.run(module, &hook.name, scope).await,
        };
        hook.metrics.calls.inc();
        hook.metrics.seconds.observe(started.elapsed().as_secs_f64());
        lines.iter().for_each(|line| line.emit(&module.name, &hook.name));
        let error = match end {
            End::Returned(Ok(())) => return Ok(()),
            End::Returned(Err(tag)) => from_guest(tag, &hook.errors),
            End::Stopped(error) => error,
            End::Crashed { reason, backtrace } => {
                hook.metrics.traps.inc();
                crash(&reason, &backtrace, &lines)
            }
        };
        Err(error.because(format!("hook `{}` of {}", hook.name, module.name)))
    }

    pub async fn run(&mut self, module: &Module, hook: &str, scope: &mut Scope) -> Called {
        let (started, mut lent) = (Instant::now(), false);
        let limit = if scope.context.phase == Phase::Job {
            module.settings.job_timeout
        } else {
            module.settings.timeout
        };
        let meter = State::start_call(&mut self.store, limit);
        self.sound = false;
        let run = async {
            let exports = Exports::ready(&mut self.exports, module, &mut self.store).await?;
            std::mem::swap(&mut self.store.data_mut().scope, scope);
            lent = true;
            match exports {
                Exports::Controller(exports) => exports.call_run(&mut self.store, hook).await,
                Exports::Plugin(exports) => {
                    Box::pin(plugin::run(exports, &mut self.store, hook)).await
                }
            }
        };
        let outcome = meter.run(&module.sandbox.ticker, run).await;
        let state = self.store.data_mut();
        if lent {
            std::mem::swap(&mut state.scope, scope);
        }
        // Shaperail gives each call a new instance, and its plugins count on that; so does a replay.
        let single_use = matches!(module.program.code, Code::Plugin(_)) || state.tape.is_some();
        let spent = single_use && module.settings.isolation == Isolation::Fresh;
        // A guest that never frees is replaced before it reaches its limit.
        self.sound = outcome.is_ok() && !state.memory.is_half_used() && !spent;
        let end = match outcome {
            Ok(result) => End::Returned(result),
            Err(ref trap) if let Some(error) = trap.downcast_ref::<Error>() => {
                End::Stopped(error.clone())
            }
            Err(trap) => {
                let backtrace = trap
                    .downcast_ref::<WasmBacktrace>()
                    .map(ToString::to_string)
                    .unwrap_or_default();
                End::Crashed { reason: trap.root_cause().to_string(), backtrace }
            }
        };
        Called { end, lines: state.output.take(), started, memory: state.memory.used() }
    }
}

/// A trap says only "unreachable". The reason is in what the guest wrote just before it.
fn crash(reason: &str, backtrace: &str, lines: &[Line]) -> Error {
    let said = lines
        .iter()
        .filter(|line| line.level <= tracing::Level::WARN)
        .take(20)
        .map(|line| format!("\n{:.4096}", line.text));
    Error::crash(format!("{reason}{}\n{backtrace}", said.collect::<String>()).trim_end())
}

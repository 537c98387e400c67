//! One live instance of a module, and a call into it.

use std::time::{Duration, Instant};

use wasmtime::{Store, WasmBacktrace};

use super::bindings::Controller;
use super::bindings::errors::Error as GuestError;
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
/// How many of a guest's lines the report of a crash quotes, and how much of each.
const QUOTED_LINES: usize = 20;
const QUOTED_CHARS: usize = 4096;

pub struct Instance {
    store: Store<State>,
    /// Made by the first call, so that the call's deadline covers instantiation.
    exports: Option<Exports>,
    reusable: bool,
}

enum Exports {
    Controller(Controller),
    Plugin(wasmtime::Instance),
}

/// How a call ended.
pub enum End {
    Returned(Result<(), GuestError>),
    /// The guest trapped, or passed a limit.
    Crashed {
        reason: String,
        backtrace: String,
    },
    /// The database ended the call, through no fault of the guest's.
    Stopped(Error),
}

/// How a call ended, what it logged, and what it used.
pub struct CallReport {
    pub end: End,
    pub lines: Vec<Line>,
    pub started: Instant,
    pub memory: usize,
}

impl End {
    fn of(outcome: wasmtime::Result<Result<(), GuestError>>) -> Self {
        let trap = match outcome {
            Ok(result) => return Self::Returned(result),
            Err(trap) => trap,
        };
        if let Some(error) = trap.downcast_ref::<Error>() {
            return Self::Stopped(error.clone());
        }

        let backtrace = trap.downcast_ref::<WasmBacktrace>().map(ToString::to_string);
        Self::Crashed {
            reason: trap.root_cause().to_string(),
            backtrace: backtrace.unwrap_or_default(),
        }
    }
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
        let mut store = State::store(&module.sandbox.engine, &module.settings);
        if module.settings.tokens.is_some() {
            store.data_mut().signer = module.sandbox.signer.get().cloned();
        }

        Self { store, exports: None, reusable: true }
    }

    /// Whether it may be called again.
    pub fn is_reusable(&self) -> bool {
        self.reusable
    }

    /// Whether it has had a call already.
    pub fn is_used(&self) -> bool {
        self.exports.is_some()
    }

    /// The tape of its calls. From now on they are recorded or replayed.
    pub fn tape(&mut self) -> Tape {
        self.store.data_mut().tape.get_or_insert_default().clone()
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
            let lines = self.store.data().output.take();
            crash(&trap.root_cause().to_string(), "", &lines).because("listing its hooks")
        })
    }

    /// A call within a request or a job: counted, logged, and perhaps recorded.
    pub async fn call(&mut self, hook: &Hook, scope: &mut Scope) -> Result<()> {
        let module = &*hook.module;
        let CallReport { end, lines, started, .. } = match module.sandbox.recorder.get() {
            Some(recorder) => Box::pin(recorder.record(self, hook, scope)).await,
            None => self.run(module, &hook.name, scope).await,
        };

        hook.metrics.calls.inc();
        hook.metrics.seconds.observe(started.elapsed().as_secs_f64());
        for line in &lines {
            line.emit(&module.name, &hook.name);
        }

        let error = match end {
            End::Returned(Ok(())) => return Ok(()),
            End::Returned(Err(error)) => from_guest(error, &hook.errors),
            End::Stopped(error) => error,
            End::Crashed { reason, backtrace } => {
                hook.metrics.traps.inc();
                crash(&reason, &backtrace, &lines)
            }
        };
        Err(error.because(format!("hook `{}` of {}", hook.name, module.name)))
    }

    /// The call itself. The guest has `scope` while it runs, but not while it is instantiated.
    pub async fn run(&mut self, module: &Module, hook: &str, scope: &mut Scope) -> CallReport {
        let started = Instant::now();
        let limit = if scope.context.phase == Phase::Job {
            module.settings.job_timeout
        } else {
            module.settings.timeout
        };
        let meter = State::start_call(&mut self.store, limit);

        // It stays so if this future is dropped in the middle of the call.
        self.reusable = false;
        let mut lent = false;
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
        self.reusable = outcome.is_ok() && !state.memory.is_half_used() && !spent;

        CallReport {
            end: End::of(outcome),
            lines: state.output.take(),
            started,
            memory: state.memory.used(),
        }
    }
}

/// A trap says only "unreachable". The reason is in what the guest wrote just before it.
fn crash(reason: &str, backtrace: &str, lines: &[Line]) -> Error {
    let quoted: String = lines
        .iter()
        .filter(|line| line.level <= tracing::Level::WARN)
        .take(QUOTED_LINES)
        .map(|line| format!("\n{:.QUOTED_CHARS$}", line.text))
        .collect();
    Error::crash(format!("{reason}{quoted}\n{backtrace}").trim_end())
}

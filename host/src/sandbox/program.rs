//! A module's content, compiled and linked.

use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use wasmtime::component::Component;
use wasmtime::{Engine, InstancePre, Precompiled, ResourcesRequired};

use super::Sandbox;
use super::bindings::ControllerPre;
use super::componentize::{Form, componentize};
use super::engine::{MEMORIES_PER_SLOT, TABLES_PER_SLOT};
use super::state::State;

const SPINNER_TICK: Duration = Duration::from_millis(100);

pub struct Program {
    pub code: Code,
    /// The slots that one instance takes.
    pub slots: u32,
}

pub enum Code {
    Controller(ControllerPre<State>),
    Plugin(InstancePre<State>),
}

#[derive(Debug)]
pub enum LoadError {
    Invalid(String),
    /// It imports something that the host does not have.
    Import(String),
}

impl LoadError {
    pub(super) fn invalid(error: impl std::fmt::Display) -> Self {
        Self::Invalid(format!("{error:#}"))
    }

    fn import(error: wasmtime::Error) -> Self {
        Self::Import(format!("{error:#}"))
    }
}

impl Program {
    /// Loads on a thread that may block, since compiling can take many seconds.
    pub async fn load_in_background(
        sandbox: Arc<Sandbox>,
        name: String,
        bytes: Vec<u8>,
    ) -> Result<Arc<Self>, LoadError> {
        let task = tokio::task::spawn_blocking(move || Self::load(&sandbox, &name, &bytes));
        task.await.map_err(LoadError::invalid)?
    }

    /// Takes from memory, else from the disk cache, else compiles.
    fn load(sandbox: &Sandbox, name: &str, bytes: &[u8]) -> Result<Arc<Self>, LoadError> {
        let content = blake3::hash(bytes);
        if let Some(program) = sandbox.programs.lock().get(&content).and_then(Weak::upgrade) {
            return Ok(program);
        }

        let cached = sandbox.cache.get(&content).and_then(|code| Self::link(sandbox, &code).ok());
        let program = match cached {
            Some(program) => Arc::new(program),
            None => {
                let code = compile(sandbox, name, bytes)?;
                let program = Self::link(sandbox, &code)?;
                sandbox.cache.put(&content, &code);
                Arc::new(program)
            }
        };

        let mut programs = sandbox.programs.lock();
        programs.retain(|_, program| program.strong_count() > 0);
        programs.insert(content, Arc::downgrade(&program));
        Ok(program)
    }

    #[allow(unsafe_code)]
    fn link(sandbox: &Sandbox, code: &[u8]) -> Result<Self, LoadError> {
        // SAFETY (both blocks): `code` is what this engine's compiler gave, either just now or by
        // way of the cache, which checks it.
        if Engine::detect_precompiled(code) == Some(Precompiled::Module) {
            let module = unsafe { wasmtime::Module::deserialize(&sandbox.engine, code) };
            Self::link_plugin(sandbox, &module.map_err(LoadError::invalid)?)
        } else {
            let component = unsafe { Component::deserialize(&sandbox.engine, code) };
            Self::link_controller(sandbox, &component.map_err(LoadError::invalid)?)
        }
    }

    fn link_plugin(sandbox: &Sandbox, module: &wasmtime::Module) -> Result<Self, LoadError> {
        super::plugin::check_exports(module)?;
        let linked = sandbox.plugin_linker.instantiate_pre(module).map_err(LoadError::import)?;
        Ok(Self { code: Code::Plugin(linked), slots: slots_for(module.resources_required()) })
    }

    fn link_controller(sandbox: &Sandbox, component: &Component) -> Result<Self, LoadError> {
        let linked = sandbox.linker.instantiate_pre(component).map_err(LoadError::import)?;
        let controller = ControllerPre::new(linked).map_err(LoadError::invalid)?;
        let slots = component.resources_required().map_or(1, slots_for);
        Ok(Self { code: Code::Controller(controller), slots })
    }
}

fn slots_for(needs: ResourcesRequired) -> u32 {
    let for_memories = needs.num_memories.div_ceil(MEMORIES_PER_SLOT);
    let for_tables = needs.num_tables.div_ceil(TABLES_PER_SLOT);
    for_memories.max(for_tables).max(1)
}

fn compile(sandbox: &Sandbox, name: &str, bytes: &[u8]) -> Result<Vec<u8>, LoadError> {
    let form = Form::of(bytes).map_err(LoadError::invalid)?;

    let started = Instant::now();
    tracing::info!(module = name, bytes = bytes.len(), "compiling");
    let spinner = start_spinner(name)?;
    let compiled = match form {
        Form::Plugin => sandbox.engine.precompile_module(bytes),
        Form::Component => sandbox.engine.precompile_component(bytes),
        Form::Core => sandbox.engine.precompile_component(&componentize(bytes)?),
    };
    spinner.finish_and_clear();

    let code = compiled.map_err(LoadError::invalid)?;
    tracing::info!(module = name, ms = started.elapsed().as_millis() as u64, "compiled");
    Ok(code)
}

/// It draws only on a terminal.
fn start_spinner(name: &str) -> Result<ProgressBar, LoadError> {
    let style = ProgressStyle::with_template("{spinner} compiling {msg} {elapsed}")
        .map_err(LoadError::invalid)?;
    let spinner = ProgressBar::new_spinner().with_style(style).with_message(name.to_owned());
    spinner.enable_steady_tick(SPINNER_TICK);
    Ok(spinner)
}

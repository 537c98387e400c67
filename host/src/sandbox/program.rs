//! A module's content, compiled and linked.

use std::sync::Arc;
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use wasmtime::component::Component;
use wasmtime::{InstancePre, Precompiled};

use super::Sandbox;
use super::bindings::ControllerPre;
use super::componentize::{Form, componentize};
use super::engine::{MEMORIES_PER_SLOT, TABLES_PER_SLOT};
use super::state::State;

pub struct Program {
    pub code: Code,
    /// The slots that one instance takes.
    pub size: u32,
}

pub enum Code {
    Controller(ControllerPre<State>),
    Plugin(InstancePre<State>),
}

#[derive(Debug)]
pub enum LoadError {
    Invalid(String),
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
    /// Takes from memory, else from the disk cache, else compiles. This blocks, maybe for many seconds.
    pub fn load(sandbox: &Sandbox, name: &str, bytes: &[u8]) -> Result<Arc<Self>, LoadError> {
        let content = blake3::hash(bytes);
        if let Some(program) =
            sandbox.programs.lock().get(&content).and_then(|program| program.upgrade())
        {
            return Ok(program);
        }
        let program =
            match sandbox.cache.get(&content).and_then(|code| Self::link(sandbox, &code).ok()) {
                Some(program) => program,
                None => {
                    let code = compile(sandbox, name, bytes)?;
                    let program = Self::link(sandbox, &code)?;
                    sandbox.cache.put(&content, &code);
                    program
                }
            };
        let (program, mut programs) = (Arc::new(program), sandbox.programs.lock());
        programs.retain(|_, program| program.strong_count() > 0);
        programs.insert(content, Arc::downgrade(&program));
        Ok(program)
    }

    #[allow(unsafe_code)]
    fn link(sandbox: &Sandbox, code: &[u8]) -> Result<Self, LoadError> {
        // SAFETY (both blocks): `code` is what this engine's compiler gave, either just now or by
        // way of the cache, which checks it.
        let (code, needs) = if wasmtime::Engine::detect_precompiled(code)
            == Some(Precompiled::Module)
        {
            let module = unsafe { wasmtime::Module::deserialize(&sandbox.engine, code) }
                .map_err(LoadError::invalid)?;
            super::plugin::check_exports(&module)?;
            let linked =
                sandbox.plugin_linker.instantiate_pre(&module).map_err(LoadError::import)?;
            (Code::Plugin(linked), Some(module.resources_required()))
        } else {
            let component = unsafe { Component::deserialize(&sandbox.engine, code) }
                .map_err(LoadError::invalid)?;
            let linked = sandbox.linker.instantiate_pre(&component).map_err(LoadError::import)?;
            (
                Code::Controller(ControllerPre::new(linked).map_err(LoadError::invalid)?),
                component.resources_required(),
            )
        };
        let size = needs.map_or(1, |n| {
            n.num_memories.div_ceil(MEMORIES_PER_SLOT).max(n.num_tables.div_ceil(TABLES_PER_SLOT))
        });
        Ok(Self { code, size: size.max(1) })
    }
}

fn compile(sandbox: &Sandbox, name: &str, bytes: &[u8]) -> Result<Vec<u8>, LoadError> {
    let (form, started) = (Form::of(bytes).map_err(LoadError::invalid)?, Instant::now());
    tracing::info!(module = name, bytes = bytes.len(), "compiling");
    // It draws only on a terminal.
    let style = indicatif::ProgressStyle::with_template("{spinner} compiling {msg} {elapsed}")
        .map_err(LoadError::invalid)?;
    let spinner = ProgressBar::new_spinner().with_style(style).with_message(name.to_owned());
    spinner.enable_steady_tick(Duration::from_millis(100));
    let code = match form {
        Form::Plugin => sandbox.engine.precompile_module(bytes),
        Form::Component => sandbox.engine.precompile_component(bytes),
        Form::Core => sandbox.engine.precompile_component(&componentize(bytes)?),
    };
    spinner.finish_and_clear();
    code.map_err(LoadError::invalid).inspect(|_| {
        tracing::info!(module = name, ms = started.elapsed().as_millis() as u64, "compiled")
    })
}

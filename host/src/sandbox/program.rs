//! A module's content, compiled and linked.

use std::sync::Arc;

use wasmtime::component::{Component, Linker};
use wasmtime::{InstancePre, ResourcesRequired};

use super::bindings::ControllerPre;
use super::cache::Compiled;
use super::engine::{MEMORIES_PER_SLOT, TABLES_PER_SLOT};
use super::image::{self, Separated};
use super::state::State;
use super::{Sandbox, compile};

pub struct Program {
    pub code: Code,
    /// The slots that one instance takes.
    pub slots: u32,
    /// Keeps the code in [`Sandbox::codes`], for the next program that has the same.
    _shared_code: Option<Arc<Component>>,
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
        if let Some(program) = sandbox.programs.get(&content) {
            return Ok(program);
        }

        let cached = sandbox.cache.get(&content).and_then(|code| Self::link(sandbox, code).ok());
        let program = match cached.or_else(|| Self::load_in_parts(sandbox, name, bytes)) {
            Some(program) => program,
            None => {
                let code = compile::whole(&sandbox.engine, name, bytes)?;
                Self::link(sandbox, sandbox.cache.put(&content, &code)?)?
            }
        };
        Ok(sandbox.programs.insert(content, program))
    }

    /// Links the module's memory image to its code, which other programs may have too.
    fn load_in_parts(sandbox: &Sandbox, name: &str, bytes: &[u8]) -> Option<Self> {
        let Separated { code, image } = image::separate(bytes)?;
        let image = image::load(&sandbox.engine, &image).ok()?;
        let component = shared_code(sandbox, name, &code)?;

        let mut linker = sandbox.linker.clone();
        linker.root().module(image::IMPORT, &image).ok()?;
        let program = Self::link_controller(&linker, &component).ok()?;
        Some(Self { _shared_code: Some(component), ..program })
    }

    fn link(sandbox: &Sandbox, code: Compiled) -> Result<Self, LoadError> {
        match code {
            Compiled::Module(module) => Self::link_plugin(sandbox, &module),
            Compiled::Component(component) => Self::link_controller(&sandbox.linker, &component),
        }
    }

    fn link_plugin(sandbox: &Sandbox, module: &wasmtime::Module) -> Result<Self, LoadError> {
        super::plugin::check_exports(module)?;
        let linked = sandbox.plugin_linker.instantiate_pre(module).map_err(LoadError::import)?;
        let slots = slots_for(module.resources_required());
        Ok(Self { code: Code::Plugin(linked), slots, _shared_code: None })
    }

    fn link_controller(linker: &Linker<State>, component: &Component) -> Result<Self, LoadError> {
        let linked = linker.instantiate_pre(component).map_err(LoadError::import)?;
        let controller = ControllerPre::new(linked).map_err(LoadError::invalid)?;
        let slots = component.resources_required().map_or(1, slots_for);
        Ok(Self { code: Code::Controller(controller), slots, _shared_code: None })
    }
}

/// Takes from memory, else from the disk cache, else compiles.
fn shared_code(sandbox: &Sandbox, name: &str, code: &[u8]) -> Option<Arc<Component>> {
    // The key differs from that of a whole module with the same bytes, which would not import an image.
    let content = blake3::Hasher::new_derive_key(image::IMPORT).update(code).finalize();
    if let Some(component) = sandbox.codes.get(&content) {
        return Some(component);
    }

    let compiled = sandbox.cache.get(&content).or_else(|| {
        let compiled = compile::without_image(&sandbox.engine, name, code)?;
        sandbox.cache.put(&content, &compiled).ok()
    })?;
    let Compiled::Component(component) = compiled else { return None };
    Some(sandbox.codes.insert(content, component))
}

fn slots_for(needs: ResourcesRequired) -> u32 {
    let for_memories = needs.num_memories.div_ceil(MEMORIES_PER_SLOT);
    let for_tables = needs.num_tables.div_ceil(TABLES_PER_SLOT);
    for_memories.max(for_tables).max(1)
}

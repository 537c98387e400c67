//! A guest, compiled, linked and asked for its hooks.

use std::sync::Arc;

use tokio::sync::Semaphore;
use wasmtime::component::Component;

use super::bindings::ControllerPre;
use super::componentize::componentize;
use super::engine::{MEMORIES_PER_SLOT, SLOTS, TABLES_PER_SLOT};
use super::state::State;
use super::{Guests, Sandbox};

pub const MAX_MODULE_BYTES: u64 = 64 << 20;

pub struct Module {
    /// The path from the app's root.
    pub name: String,
    pub(super) sandbox: Arc<Sandbox>,
    pub(super) program: ControllerPre<State>,
    /// The slots that one instance takes.
    pub(super) size: u32,
    /// This module's share of the slots, which leaves some for every other.
    pub(super) share: Arc<Semaphore>,
}

#[derive(Clone)]
pub struct Hook {
    pub module: Arc<Module>,
    pub name: String,
}

#[derive(Debug)]
pub enum LoadError {
    Invalid(String),
    Import(String),
}

impl Module {
    /// Gives the module and the names of its hooks.
    pub async fn load(
        sandbox: &Arc<Sandbox>,
        name: &str,
        bytes: Vec<u8>,
    ) -> Result<(Arc<Self>, Vec<String>), LoadError> {
        let engine = sandbox.engine.clone();
        let compiled = tokio::task::spawn_blocking(move || {
            let bytes = if wasmparser::Parser::is_component(&bytes) {
                bytes
            } else {
                componentize(&bytes).map_err(invalid)?
            };
            Component::from_binary(&engine, &bytes).map_err(invalid)
        });
        let component = compiled.await.map_err(invalid)??;
        let linked = sandbox
            .linker
            .instantiate_pre(&component)
            .map_err(|error| LoadError::Import(format!("{error:#}")))?;
        let needs = component.resources_required();
        let size = needs.map_or(1, |n| {
            n.num_memories.div_ceil(MEMORIES_PER_SLOT).max(n.num_tables.div_ceil(TABLES_PER_SLOT))
        });
        let module = Arc::new(Self {
            name: name.into(),
            sandbox: sandbox.clone(),
            program: ControllerPre::new(linked).map_err(invalid)?,
            size: size.max(1),
            share: Arc::new(Semaphore::new(SLOTS as usize * 3 / 4)),
        });
        let hooks = Guests::list_hooks(&module).await.map_err(invalid)?;
        Ok((module, hooks))
    }
}

fn invalid(error: impl std::fmt::Display) -> LoadError {
    LoadError::Invalid(format!("{error:#}"))
}

//! One hook call as a request makes it, for `benches/calls`. This is no part of the contract.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, anyhow};
use serde_json::Value;

use crate::app::{Files, load_module};
use crate::sandbox::{Context, Facts, Guests, Hook, Sandbox, Scope};
use crate::schema::{Errors, Isolation, ModuleSettings};

pub struct Caller(Hook, Arc<Facts>);

impl Caller {
    /// With every limit at its default.
    pub async fn load(module: &Path, hook: &str, reuse: bool, cache: &Path) -> Result<Self> {
        let settings = ModuleSettings {
            isolation: if reuse { Isolation::Reuse } else { Isolation::Fresh },
            ..ModuleSettings::default()
        };
        let loaded =
            load_module(&Files::new(Path::new("")), &Sandbox::new(cache.into())?, settings, module)
                .await;
        let (module, _) = loaded.map_err(|(_, message)| anyhow!(message))?;
        Ok(Self(Hook::new(&module, hook, &Errors::default()), Arc::default()))
    }

    /// Takes a slot, instantiates, calls, and gives both up. Gives the input as the hook left it.
    pub async fn call(&self, input: Value) -> Result<Value> {
        let mut scope = Scope { context: Context::new(self.1.clone()), ..Scope::default() };
        scope.context.begin(input);
        let mut guests = Guests::reserve(std::slice::from_ref(&self.0.module), "").await?;
        guests.run(std::slice::from_ref(&self.0), &mut scope).await?;
        Ok(scope.context.input)
    }
}

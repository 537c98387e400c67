//! One hook call as a request makes it, for `benches/calls`. This is no part of the contract.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, anyhow};
use serde_json::Value;

use crate::app::{Files, load_module};
use crate::sandbox::{Context, Facts, Guests, Hook, Sandbox, Scope};
use crate::schema::{Errors, Isolation, ModuleSettings};

/// The schema's `Isolation`, which is private to the crate.
pub enum Instances {
    Fresh,
    Reused,
}

pub struct Caller {
    hook: Hook,
    facts: Arc<Facts>,
}

impl Caller {
    /// With every limit at its default.
    pub async fn load(
        module: &Path,
        hook: &str,
        instances: Instances,
        cache: &Path,
    ) -> Result<Self> {
        let isolation = match instances {
            Instances::Fresh => Isolation::Fresh,
            Instances::Reused => Isolation::Reuse,
        };
        let settings = ModuleSettings { isolation, ..ModuleSettings::default() };

        let files = Files::new(Path::new(""));
        let sandbox = Sandbox::new(cache.into())?;
        let loaded = load_module(&files, &sandbox, settings, module).await;
        let (module, _) = loaded.map_err(|(_, message)| anyhow!(message))?;

        Ok(Self { hook: Hook::new(&module, hook, &Errors::default()), facts: Arc::default() })
    }

    /// Takes a slot, instantiates, calls, and gives both up. Gives the input as the hook left it.
    pub async fn call(&self, input: Value) -> Result<Value> {
        let mut scope = Scope { context: Context::new(self.facts.clone()), ..Scope::default() };
        scope.context.begin(input);

        let mut guests = Guests::reserve(std::slice::from_ref(&self.hook.module), "").await?;
        guests.run(std::slice::from_ref(&self.hook), &mut scope).await?;
        Ok(scope.context.input)
    }
}

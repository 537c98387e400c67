//! Loads the modules that an app names, and ties each named hook to one.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Definition, Files};
use crate::sandbox::{Hook, LoadError, Module, Sandbox};
use crate::schema::text::suggestion;
use crate::schema::{Code, Errors, HookRef, ModuleSettings, Report};

/// A module, and the names of its hooks.
pub type Loaded = (Arc<Module>, Vec<String>);

/// A module that failed to load is there as `None`, and has been reported.
pub struct Modules(BTreeMap<PathBuf, Option<Loaded>>);

impl Modules {
    pub async fn load(
        files: &Files,
        sandbox: &Arc<Sandbox>,
        definition: &Definition,
        report: &Report,
    ) -> Self {
        let config = &definition.config;
        let mut modules = BTreeMap::new();
        for hook in definition.hooks() {
            if modules.contains_key(&hook.module) {
                continue;
            }
            let settings = config.settings(&hook.module);
            let loaded = match load_module(files, sandbox, settings, &hook.module).await {
                Ok(loaded) => Some(loaded),
                Err((code, message)) => {
                    report.error(code, &hook.at, message);
                    None
                }
            };
            modules.insert(hook.module.clone(), loaded);
        }

        let unused = config.modules.iter().filter(|(path, _)| !modules.contains_key(*path));
        for (path, (at, _)) in unused {
            let name = path.to_string_lossy();
            let hint = suggestion(&name, modules.keys().filter_map(|path| path.to_str()));
            report.warn(
                at,
                format!("no hook uses the module `{name}`, so its settings do nothing{hint}"),
            );
        }
        Self(modules)
    }

    /// Each module, with the names of its hooks.
    pub fn into_list(self) -> Vec<Loaded> {
        self.0.into_values().flatten().collect()
    }

    pub fn resolve(&self, named: &[HookRef], errors: &Errors, report: &Report) -> Vec<Hook> {
        named.iter().filter_map(|hook| self.resolve_one(hook, errors, report)).collect()
    }

    pub fn resolve_one(&self, named: &HookRef, errors: &Errors, report: &Report) -> Option<Hook> {
        let (module, hooks) = self.0.get(&named.module)?.as_ref()?;
        if let Err(message) = check_hook(module, hooks, &named.hook) {
            report.error(Code::UnknownHook, &named.at, message);
            return None;
        }
        Some(Hook::new(module, &named.hook, errors))
    }
}

pub fn check_hook(module: &Module, hooks: &[String], wanted: &str) -> Result<(), String> {
    if hooks.iter().any(|hook| hook == wanted) {
        return Ok(());
    }
    if hooks.is_empty() {
        return Err(format!("{} has no hook `{wanted}`, nor any other", module.name));
    }

    let hint = suggestion(wanted, hooks.iter().map(String::as_str));
    Err(format!("{} has no hook `{wanted}`, only [{}]{hint}", module.name, hooks.join(", ")))
}

pub async fn load_module(
    files: &Files,
    sandbox: &Arc<Sandbox>,
    settings: ModuleSettings,
    path: &Path,
) -> Result<Loaded, (Code, String)> {
    let name = path.display().to_string();
    let bytes = files.read(path, settings.file_bytes).map_err(|error| {
        (Code::UnreadableModule, format!("cannot read the module {name}: {error}"))
    })?;
    Module::load(sandbox, &name, bytes, settings).await.map_err(|error| match error {
        LoadError::Invalid(reason) => {
            (Code::InvalidModule, format!("{name} is not a usable module: {reason}"))
        }
        LoadError::Import(reason) => (
            Code::UnsupportedImport,
            format!("{name} has an import that the host cannot supply: {reason}"),
        ),
    })
}

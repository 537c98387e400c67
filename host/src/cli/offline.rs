//! What `call` and `replay` share: one module with no server, and how a call's outcome is shown.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow};
use serde_json::Value;

use super::project::Project;
use crate::app::Files;
use crate::sandbox::recording::Recording;
use crate::sandbox::{Module, Sandbox};
use crate::schema::{json, module_path, text};

const MAX_JSON_BYTES: u64 = 256 << 20;

pub fn read_json(path: &Path) -> Result<Value> {
    let bytes = Files::new(Path::new(""))
        .read(path, MAX_JSON_BYTES)
        .with_context(|| format!("cannot read {}", path.display()))?;
    let text = text::decode(&bytes, None)
        .map_err(|fault| anyhow!("line {} of {} {}", fault.line, path.display(), fault.reason))?;
    json::parse(&text, 2 * json::MAX_DEPTH)
        .with_context(|| format!("{} is not valid JSON", path.display()))
}

/// Loads `file` under the limits that the app gives the recording's module, and checks that it has the hook.
pub async fn load(
    project: &Project,
    sandbox: &Arc<Sandbox>,
    file: &Path,
    recording: &Recording,
) -> Result<Arc<Module>> {
    // A secret that is not set here is no reason to stop: the recording has its own `config`.
    let config = project.lenient_config();
    let settings = recording.settings(config.settings(&module_path(&recording.module)));
    let (module, hooks) =
        crate::app::load_module(&Files::new(Path::new("")), sandbox, settings, file)
            .await
            .map_err(|(_, message)| anyhow!(message))?;
    crate::app::check_hook(&module, &hooks, &recording.hook).map_err(|message| anyhow!(message))?;
    Ok(module)
}

/// What a call did, a line for each thing. Two calls behaved alike if these are equal.
pub fn behaviour(recording: &Recording) -> Vec<String> {
    let side = |change: &Value, name| change.get(name).map_or("(absent)".into(), Value::to_string);
    let imports = recording.imports.iter().map(|import| {
        let arguments: Vec<_> =
            import.arguments.as_array().into_iter().flatten().map(argument_text).collect();
        format!("call    {}({})", import.call, arguments.join(", "))
    });
    let changes = recording.result.changes.iter().map(|change| {
        format!("change  {}: {} -> {}", change["path"], side(change, "from"), side(change, "to"))
    });
    let error = Some(&recording.result.error)
        .filter(|error| !error.is_null())
        .map(|error| format!("error   {error}"));
    imports.chain(changes).chain(error).collect()
}

/// Most arguments are JSON text, which reads better unquoted, and in which the order of keys means nothing.
fn argument_text(argument: &Value) -> String {
    let parsed = argument
        .as_str()
        .and_then(|text| json::parse(text, json::MAX_DEPTH).ok())
        .filter(|value| value.is_object() || value.is_array());
    let mut value = parsed.unwrap_or_else(|| argument.clone());
    value.sort_all_objects();
    value.to_string()
}

/// A guest's text may hold anything, so only its line ends reach the terminal as they are.
pub fn log(recording: &Recording) -> impl Iterator<Item = String> {
    recording
        .result
        .log
        .iter()
        .flat_map(|entry| entry.lines())
        .map(|line| format!("log     {}", line.replace(char::is_control, " ")))
}

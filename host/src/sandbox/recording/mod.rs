//! A hook call, kept whole: its context, the answers to its imports, its clock and its randomness.
//! That is all that a guest can see, so it is enough to run the call again with nothing else.
//!
//! This file has the format and the replay; start here. `tape.rs` stands between a guest and the
//! outside, and `recorder.rs` saves a server's calls.

mod mask;
mod notes;
mod recorder;
mod tape;

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

pub use notes::mask_notes;
pub use recorder::{Keep, Recorder};
pub use tape::{Import, Tape};

use self::mask::Mask;
use self::tape::Readings;
use super::bindings::errors::Error as GuestError;
use super::context::CREDENTIALS;
use super::instance::{CallReport, End, Instance};
use super::{Context, Module, Scope};
use crate::schema::{ModuleSettings, Secrets};

/// Recordings are kept as tests, so every later version reads this one.
pub const FORMAT: u32 = 1;
/// The imports whose whole answer is a secret.
const GIVE_SECRETS: [&str; 2] = ["passwords.hash", "tokens.sign"];
/// The members of the context that a hook can change.
const WRITABLE: [&str; 8] = [
    "input",
    "data",
    "session",
    "response_headers",
    "response_extras",
    "status",
    "filter",
    "response",
];

#[derive(Default, Serialize, Deserialize)]
pub struct Recording {
    pub format: u32,
    /// From the app's root.
    pub module: String,
    pub hook: String,
    /// Whether the instance had served other calls, whose traces a replay lacks.
    #[serde(default)]
    pub reused: bool,
    /// The fields that were masked, which a replay masks too before it compares.
    #[serde(default)]
    pub masked: Vec<String>,
    pub context: Value,
    pub seed: String,
    #[serde(default)]
    pub clock: Readings,
    pub imports: Vec<Import>,
    pub result: Outcome,
}

/// What a call did.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Outcome {
    /// Null, the WIT error that it returned, or `{"Crash": reason}`.
    pub error: Value,
    /// Each is `{path, from, to}`, without `from` if it was added, and without `to` if it was removed.
    pub changes: Vec<Value>,
    pub log: Vec<String>,
    pub ms: f64,
    pub memory_bytes: usize,
}

impl Outcome {
    fn of(report: &CallReport, before: &Value, after: &Value) -> Self {
        let mut changes = Vec::new();
        for name in WRITABLE {
            compare(format!("/{name}"), before.get(name), after.get(name), &mut changes);
        }

        Self {
            error: match &report.end {
                End::Returned(result) => json!(result.as_ref().err()),
                End::Crashed { reason, .. } => json!({"Crash": reason}),
                End::Stopped(error) => json!({"Stopped": error.to_string()}),
            },
            changes,
            log: report.lines.iter().map(|line| format!("{} {}", line.level, line.text)).collect(),
            ms: report.started.elapsed().as_micros() as f64 / 1000.0,
            memory_bytes: report.memory,
        }
    }

    /// Whether the hook itself went wrong, as against refusing a request on purpose.
    pub fn is_failure(&self) -> bool {
        self.error.get("Crash").is_some()
            || matches!(GuestError::deserialize(&self.error), Ok(GuestError::Internal(_)))
    }
}

/// Adds each difference at or under `path` to `changes`.
fn compare(path: String, from: Option<&Value>, to: Option<&Value>, changes: &mut Vec<Value>) {
    if from == to {
        return;
    }

    if let (Some(Value::Object(old)), Some(Value::Object(new))) = (from, to) {
        let added = new.keys().filter(|name| !old.contains_key(*name));
        for name in old.keys().chain(added) {
            let token = name.replace('~', "~0").replace('/', "~1");
            compare(format!("{path}/{token}"), old.get(name), new.get(name), changes);
        }
        return;
    }

    let mut change = json!({"path": path});
    if let Some(from) = from {
        change["from"] = from.clone();
    }
    if let Some(to) = to {
        change["to"] = to.clone();
    }
    changes.push(change);
}

/// What a replay hides in the recording that it gives.
#[derive(Clone, Copy, PartialEq)]
pub enum Masking {
    /// What the first recording hid, so that the two can be compared.
    AsRecorded,
    Nothing,
}

impl Recording {
    /// Fills in what came of the call, and masks the whole. `after` is the context as the call left it.
    fn finish(
        mut self,
        report: &CallReport,
        mut after: Value,
        tape: &Tape,
        secrets: &Secrets,
    ) -> Self {
        (self.imports, self.clock) = tape.take();

        let mut mask = Mask::new(secrets);
        if let Some(body) = self.context.get_mut("body") {
            mask.hide(body);
        }
        for import in &mut self.imports {
            if GIVE_SECRETS.contains(&import.call.as_str())
                && let Some(secret) = import.answer.get_mut("Ok")
            {
                mask.hide(secret);
            }
        }

        let imports =
            self.imports.iter_mut().flat_map(|import| [&mut import.arguments, &mut import.answer]);
        let mut parts: Vec<_> =
            [&mut self.context, &mut after].into_iter().chain(imports).collect();
        for part in &mut parts {
            mask.by_name(part);
        }
        for part in parts {
            mask.by_value(part);
        }

        self.result = Outcome::of(report, &self.context, &after);
        mask.by_name(&mut self.result.error);
        mask.by_value(&mut self.result.error);
        for line in &mut self.result.log {
            mask.text(line);
        }

        Self { format: FORMAT, masked: secrets.fields.clone(), ..self }
    }

    /// The settings that `settings` becomes for a replay: the recording's `config`, and all its headers.
    pub fn settings(&self, settings: ModuleSettings) -> ModuleSettings {
        let config = self.context.get("config").cloned().unwrap_or(settings.config);
        ModuleSettings { config, headers: CREDENTIALS.map(String::from).into(), ..settings }
    }

    /// Runs the call again on `module`, with no database or network, and gives the recording of that.
    pub async fn replay(&self, module: &Arc<Module>, masking: Masking) -> Result<Self, String> {
        let mut scope = Scope { context: Context::from_json(&self.context)?, ..Scope::default() };
        let context = scope.context.to_json(&module.settings);

        let mut instance = Instance::new(module);
        let tape = instance.tape();
        tape.play(&self.seed, self.imports.clone(), self.clock.clone());
        let report = instance.run(module, &self.hook, &mut scope).await;

        let after = scope.context.to_json(&module.settings);
        let again = Self {
            module: self.module.clone(),
            hook: self.hook.clone(),
            seed: self.seed.clone(),
            context,
            ..Self::default()
        };
        if masking == Masking::AsRecorded {
            let secrets = Secrets { fields: self.masked.clone(), values: Vec::new() };
            return Ok(again.finish(&report, after, &tape, &secrets));
        }

        let (imports, _) = tape.take();
        Ok(Self { result: Outcome::of(&report, &again.context, &after), imports, ..again })
    }
}

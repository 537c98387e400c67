//! Records the calls of a running server into a folder, of which only the latest are kept.

use std::path::PathBuf;
use std::{fs, io};

use serde_json::json;

use super::{GuestError, Recording};
use crate::sandbox::instance::{CallReport, End, Instance};
use crate::sandbox::{Hook, Scope};
use crate::timeline;

/// Which calls are saved.
#[derive(Clone, Copy, PartialEq)]
pub enum Keep {
    /// Calls that crash, pass a limit, or return `internal`.
    Failures,
    /// Those, and calls that refuse a request.
    Errors,
    All,
}

impl Keep {
    fn includes(self, end: &End) -> bool {
        match end {
            End::Stopped(_) => false,
            End::Crashed { .. } | End::Returned(Err(GuestError::Internal(_))) => true,
            End::Returned(Err(_)) => self != Keep::Failures,
            End::Returned(Ok(())) => self == Keep::All,
        }
    }
}

pub struct Recorder {
    pub folder: PathBuf,
    pub keep: Keep,
    /// How many recordings the folder may hold.
    pub most: usize,
}

impl Recorder {
    pub(in crate::sandbox) async fn record(
        &self,
        instance: &mut Instance,
        hook: &Hook,
        scope: &mut Scope,
    ) -> CallReport {
        let module = &hook.module;
        let reused = instance.is_used();
        let tape = instance.tape();
        let seed = blake3::Hash::from(rand::random::<[u8; 32]>()).to_string();
        tape.start(&seed);

        let mut context = scope.context.to_json(&module.settings);
        let report = instance.run(module, &hook.name, scope).await;
        if !self.keep.includes(&report.end) {
            tape.take();
            return report;
        }

        if let Some(facts) = scope.context.facts.as_ref().filter(|facts| facts.body.is_some()) {
            context["body"] = facts.body_json();
        }
        let recording = Recording {
            module: module.name.clone(),
            hook: hook.name.clone(),
            reused,
            context,
            seed,
            ..Recording::default()
        };
        let after = scope.context.to_json(&module.settings);
        let recording = recording.finish(&report, after, &tape, &module.settings.secrets);

        let file = self.save_and_log(&recording);
        timeline::step("hook", report.started, || {
            json!({
                "module": module.name,
                "hook": hook.name,
                "result": recording.result,
                "file": file,
            })
        });
        report
    }

    /// A recording that cannot be saved does not fail the request.
    fn save_and_log(&self, recording: &Recording) -> Option<PathBuf> {
        let file = match self.save(recording) {
            Ok(file) => file,
            Err(error) => {
                tracing::warn!("cannot save a recording in {}: {error}", self.folder.display());
                return None;
            }
        };

        if recording.result.is_failure() {
            tracing::info!(file = %file.display(), "the call is recorded, for `tenter replay`");
        }
        Some(file)
    }

    fn save(&self, recording: &Recording) -> io::Result<PathBuf> {
        fs::create_dir_all(&self.folder)?;
        let path = self.folder.join(file_name(&recording.hook));

        let file = tempfile::NamedTempFile::new_in(&self.folder)?;
        fs::write(&file, serde_json::to_vec_pretty(recording)?)?;
        file.persist(&path)?;

        self.prune()?;
        Ok(path)
    }

    fn prune(&self) -> io::Result<()> {
        let mut files: Vec<_> = fs::read_dir(&self.folder)?
            .flatten()
            .map(|entry| entry.path())
            .filter(|path| path.extension().is_some_and(|e| e == "json"))
            .collect();
        files.sort();

        for old in files.iter().rev().skip(self.most) {
            fs::remove_file(old).ok();
        }
        Ok(())
    }
}

/// It starts with the time, so that names sort from oldest to newest.
fn file_name(hook: &str) -> String {
    let time = chrono::Utc::now().format("%Y%m%dT%H%M%S%.6f");
    let random = rand::random::<u16>();
    let hook = hook.replace(|c: char| !c.is_ascii_alphanumeric() && c != '_', "-");
    format!("{time}-{random:04x}-{hook:.40}.json")
}

//! Records the calls of a running server into a folder, of which only the latest are kept.

use std::path::PathBuf;
use std::{fs, io};

use serde_json::json;

use super::Recording;
use crate::sandbox::instance::{Called, End, Instance};
use crate::sandbox::{Hook, Scope};
use crate::timeline;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Keep {
    /// Calls that crash, pass a limit, or return `internal`
    Failures,
    /// Those, and calls that refuse a request
    Errors,
    All,
}

pub struct Recorder {
    pub folder: PathBuf,
    pub keep: Keep,
    pub most: usize,
}

impl Recorder {
    pub(in crate::sandbox) async fn record(
        &self,
        instance: &mut Instance,
        hook: &Hook,
        scope: &mut Scope,
    ) -> Called {
        let (module, (tape, reused)) = (&hook.module, instance.tape());
        let seed = blake3::Hash::from(rand::random::<[u8; 32]>()).to_string();
        tape.start(&seed);
        let context = scope.context.to_json(&module.settings);
        let called = instance.run(module, &hook.name, scope).await;
        let wanted = match (&called.end, self.keep) {
            (End::Stopped(_), _) => false,
            (End::Returned(Ok(())), keep) => keep == Keep::All,
            (End::Returned(Err(tag)), Keep::Failures) => matches!(tag, super::Tag::Internal(_)),
            _ => true,
        };
        if !wanted {
            tape.take();
            return called;
        }
        let recording = Recording {
            module: module.name.clone(),
            hook: hook.name.clone(),
            reused,
            context,
            seed,
            ..Recording::default()
        };
        let recording = recording.finish(
            &called,
            scope.context.to_json(&module.settings),
            &tape,
            &module.settings.secrets,
        );
        let saved = self.save(&recording).inspect_err(|error| {
            tracing::warn!("cannot save a recording in {}: {error}", self.folder.display())
        });
        if let Some(file) = saved.as_ref().ok().filter(|_| recording.result.is_failure()) {
            tracing::info!(file = %file.display(), "the call is recorded, for `tenter replay`");
        }
        timeline::step(
            "hook",
            called.started,
            || json!({"module": module.name, "hook": hook.name, "result": recording.result, "file": saved.ok()}),
        );
        called
    }

    fn save(&self, recording: &Recording) -> io::Result<PathBuf> {
        fs::create_dir_all(&self.folder)?;
        let hook = recording.hook.replace(|c: char| !c.is_ascii_alphanumeric() && c != '_', "-");
        let path = self.folder.join(format!(
            "{}-{:04x}-{hook:.40}.json",
            chrono::Utc::now().format("%Y%m%dT%H%M%S%.6f"),
            rand::random::<u16>()
        ));
        let file = tempfile::NamedTempFile::new_in(&self.folder)?;
        fs::write(&file, serde_json::to_vec_pretty(recording)?)?;
        file.persist(&path)?;
        let mut kept: Vec<_> = fs::read_dir(&self.folder)?
            .flatten()
            .map(|entry| entry.path())
            .filter(|path| path.extension().is_some_and(|e| e == "json"))
            .collect();
        kept.sort();
        kept.iter().rev().skip(self.most).for_each(|old| drop(fs::remove_file(old)));
        Ok(path)
    }
}

//! Reloads the app when its files change, or when asked to.
//!
//! Changes are found by polling each file's stamp, which cannot go deaf as a watch on a replaced
//! folder or link does, and works on any file system. Events only tell who is still writing.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Notify;

use super::files::{Files, Stamps};
use super::writers::Writers;
use super::{App, Live};
use crate::error::Kind;

/// Files must look the same at two polls in a row, so this is also how long they take to settle.
const POLL: Duration = Duration::from_millis(100);
/// How often to try again a reload that failed only because the database was away.
const RETRY: Duration = Duration::from_secs(2);

/// Runs for ever. `files` is the reading that `live` came from.
pub fn watch(
    live: Arc<Live>,
    mut files: Files,
    on_change: bool,
    asked: Arc<Notify>,
) -> impl Future<Output = ()> {
    let mut writers = Writers::new(on_change);
    writers.follow(files.seen().keys());
    async move {
        let (mut due, mut previous) = (false, Stamps::new());
        loop {
            tokio::select! {
                () = asked.notified() => due = true,
                () = tokio::time::sleep(POLL), if on_change || due => {}
            }
            let current = files.current();
            writers.follow(current.keys());
            let settled = std::mem::replace(&mut previous, current.clone()) == current;
            if !(due || current != files.seen()) || !settled || writers.has_open(current.keys()) {
                continue;
            }
            files = Files::new(&files.root);
            let loaded = App::load(&files, &live.sandbox).await;
            // What was read counts only if it is what had settled. A module that is newly named has
            // not been watched yet, so it sends this round again too.
            let seen = files.seen();
            due = seen != files.current()
                || seen.iter().any(|(path, stamp)| current.get(path) != Some(stamp));
            if due {
                continue;
            }
            let outcome = match loaded {
                Ok(app) => live.replace(app).await.map_err(|error| {
                    due = error.kind() == Kind::Unavailable;
                    error.to_string()
                }),
                Err(report) => Err(report.to_string()),
            };
            live.record(outcome);
            if due {
                tokio::time::sleep(RETRY).await;
            }
        }
    }
}

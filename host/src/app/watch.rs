//! Reloads the app when its files change, or when asked to.
//!
//! Changes are found by polling each file's stamp, which cannot go deaf as a watch on a replaced
//! folder or link does, and works on any file system. Events only tell who is still writing.

use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::sync::Notify;

use super::deployment::LoadFailure;
use super::files::{Files, Stamps};
use super::writers::Writers;
use super::{App, Deployment};

/// Files must look the same at two polls in a row, so this is also how long they take to settle.
const POLL: Duration = Duration::from_millis(100);
/// How often to try again a reload that only the state of the database held up.
const RETRY: Duration = Duration::from_secs(2);

/// When the app is loaded again.
#[derive(Clone, Copy, PartialEq)]
pub enum Reload {
    /// When a file changes, and when asked.
    OnChange,
    WhenAsked,
}

/// Runs for ever. `files` is the reading that `deployment` came from.
pub fn watch(
    deployment: Arc<Deployment>,
    mut files: Files,
    reload: Reload,
    asked: Arc<Notify>,
) -> impl Future<Output = ()> {
    let mut writers = Writers::new(reload);
    writers.follow(files.seen().keys());

    async move {
        let on_change = reload == Reload::OnChange;
        let mut due = false;
        let mut previous = Stamps::new();
        // When and why the last reload failed, if it is worth trying again.
        let mut retry: Option<(Instant, String)> = None;
        loop {
            tokio::select! {
                () = asked.notified() => due = true,
                () = tokio::time::sleep(POLL), if on_change || due || retry.is_some() => {}
            }

            let current = files.current();
            writers.follow(current.keys());
            let settled = std::mem::replace(&mut previous, current.clone()) == current;
            let fresh = due || current != files.seen();
            let again = retry.as_ref().is_some_and(|(since, _)| since.elapsed() > RETRY);
            if !(fresh || again) || !settled || writers.has_open(current.keys()) {
                continue;
            }

            files = Files::new(&files.root);
            let loaded =
                App::load(&files, &deployment.sandbox, deployment.database.dialect()).await;
            // What was read counts only if it is what had settled. A module that is newly named has
            // not been watched yet, so it sends this round again too.
            let seen = files.seen();
            due = seen != files.current()
                || seen.iter().any(|(path, stamp)| current.get(path) != Some(stamp));
            if due {
                continue;
            }

            let failure = match loaded {
                Ok(app) => deployment.replace(app).await.err(),
                Err(report) => {
                    Some(LoadFailure { reason: report.to_string(), is_transient: false })
                }
            };

            // A retry that fails as before is not logged again.
            let reason = failure.as_ref().map(|failure| failure.reason.as_str());
            if fresh || reason != retry.as_ref().map(|(_, reason)| reason.as_str()) {
                deployment.record_reload(reason);
            }
            retry = failure
                .filter(|failure| failure.is_transient)
                .map(|failure| (Instant::now(), failure.reason));
        }
    }
}

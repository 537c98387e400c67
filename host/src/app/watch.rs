//! Reloads the app when its files change, or when asked to.
//!
//! Changes are found by polling each file's stamp, which cannot go deaf as a watch on a replaced
//! folder or link does, and works on any file system. Events only tell who is still writing.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use tokio::sync::Notify;

use super::deployment::LoadFailure;
use super::files::{Files, Stamp, Stamps};
use super::writers::Writers;
use super::{App, Deployment};

const POLL: Duration = Duration::from_millis(100);
/// An author is waiting, so `tenter dev` polls this often, if that takes at most its share of a core.
const QUICK_POLL: Duration = Duration::from_millis(15);
const POLL_SHARE: u32 = 25;
/// How long files must look the same before they are read.
const SETTLING_TIME: Duration = Duration::from_millis(100);
/// How often to try again a reload that only the state of the database held up.
const RETRY: Duration = Duration::from_secs(2);

/// When the app is loaded again.
#[derive(Clone, Copy, PartialEq)]
pub enum Reload {
    /// When a file changes, and when asked.
    OnChange,
    WhenAsked,
}

/// What builds modules from their sources. A reload waits for it, so that a save that changes YAML and
/// source together goes live together.
pub trait Rebuild {
    /// Builds each module whose sources have changed.
    async fn catch_up(&mut self) -> Progress;
}

pub enum Progress {
    UpToDate,
    /// These modules' builds have just ended, well or not.
    Built(Vec<PathBuf>),
    /// A module is older than its sources, which do not build.
    Broken,
}

/// By module: "building", or what its last build printed as it failed.
pub type Builds = Arc<Mutex<BTreeMap<String, String>>>;

/// Runs for ever. `files` is the reading that `deployment` came from.
pub fn watch(
    deployment: Arc<Deployment>,
    files: Files,
    reload: Reload,
    asked: Arc<Notify>,
    mut rebuilder: Option<impl Rebuild>,
) -> impl Future<Output = ()> {
    let mut watcher = Watcher::new(deployment, files, reload);

    async move {
        let mut pause = POLL;
        loop {
            let is_polling =
                reload == Reload::OnChange || watcher.is_due || watcher.retry.is_some();
            tokio::select! {
                () = asked.notified() => watcher.is_due = true,
                () = tokio::time::sleep(pause), if is_polling => {}
            }

            let started = Instant::now();
            let progress = match &mut rebuilder {
                Some(rebuilder) => rebuilder.catch_up().await,
                None => Progress::UpToDate,
            };
            if let Progress::Built(modules) = progress {
                watcher.take_as_settled(modules);
                pause = Duration::ZERO;
                continue;
            }

            let current = watcher.look();
            if rebuilder.is_some() {
                pause = (started.elapsed() * POLL_SHARE).clamp(QUICK_POLL, POLL);
            }
            if watcher.is_ready(&current, &progress) {
                watcher.reload(&current).await;
            }
        }
    }
}

struct Watcher {
    deployment: Arc<Deployment>,
    /// The last reading, whether or not it is being served.
    files: Files,
    writers: Writers,
    /// How the files looked at the last poll, and since when they have.
    previous: Stamps,
    unchanged_since: Instant,
    /// Whether to reload even if nothing has changed.
    is_due: bool,
    /// Whether the log says that a change waits for a build to succeed.
    is_held: bool,
    /// When and why the last reload failed, if it is worth trying again.
    retry: Option<(Instant, String)>,
}

impl Watcher {
    fn new(deployment: Arc<Deployment>, files: Files, reload: Reload) -> Self {
        let mut writers = Writers::new(reload);
        writers.follow(files.seen().keys());
        Self {
            deployment,
            previous: files.seen(),
            files,
            writers,
            unchanged_since: Instant::now(),
            is_due: false,
            is_held: false,
            retry: None,
        }
    }

    /// A build that has ended has written all of its module.
    fn take_as_settled(&mut self, modules: Vec<PathBuf>) {
        for module in modules {
            if let Some(stamp) = self.previous.get_mut(&module) {
                *stamp = Stamp::of(&module);
            }
        }
    }

    fn look(&mut self) -> Stamps {
        let current = self.files.current();
        self.writers.follow(current.keys());
        if current != self.previous {
            self.previous = current.clone();
            self.unchanged_since = Instant::now();
        }
        current
    }

    fn has_news(&self, current: &Stamps) -> bool {
        self.is_due || *current != self.files.seen()
    }

    fn is_ready(&mut self, current: &Stamps, progress: &Progress) -> bool {
        let is_retry_due = self.retry.as_ref().is_some_and(|(since, _)| since.elapsed() > RETRY);
        if !self.has_news(current) && !is_retry_due {
            return false;
        }

        let was_held = self.is_held;
        self.is_held = matches!(progress, Progress::Broken) && !self.is_due;
        if self.is_held && !was_held {
            tracing::warn!(
                "the app's files have changed, and will be loaded once its modules build"
            );
        }

        !self.is_held
            && self.unchanged_since.elapsed() >= SETTLING_TIME
            && !self.writers.has_open(current.keys())
    }

    async fn reload(&mut self, settled: &Stamps) {
        let has_news = self.has_news(settled);
        let deployment = &self.deployment;
        self.files = Files::new(&self.files.root);
        let loaded =
            App::load(&self.files, &deployment.sandbox, deployment.database.dialect()).await;

        // What was read counts only if it is what had settled. A module that is newly named has
        // not been watched yet, so it sends this round again too.
        let seen = self.files.seen();
        self.is_due = seen != self.files.current()
            || seen.iter().any(|(path, stamp)| settled.get(path) != Some(stamp));
        if self.is_due {
            return;
        }

        let failure = match loaded {
            Ok(app) => deployment.replace(app).await.err(),
            Err(report) => Some(LoadFailure { reason: report.to_string(), is_transient: false }),
        };

        // A retry that fails as before is not logged again.
        let reason = failure.as_ref().map(|failure| failure.reason.as_str());
        if has_news || reason != self.retry.as_ref().map(|(_, reason)| reason.as_str()) {
            deployment.record_reload(reason);
        }
        self.retry = failure
            .filter(|failure| failure.is_transient)
            .map(|failure| (Instant::now(), failure.reason));
    }
}

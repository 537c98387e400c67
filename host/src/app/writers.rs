//! Which of an app's files a writer still has open. Half a YAML file can be valid and lack its
//! hooks, and a writer may pause for longer than any settling time. Only Linux reports a close;
//! elsewhere settling has to do.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use notify::event::{AccessKind, AccessMode, ModifyKind};
use notify::{Event, EventKind, RecommendedWatcher, RecursiveMode, Watcher};
use parking_lot::Mutex;

use super::Reload;
use super::files::Stamp;

/// How long a change that no event has reported is taken to be still under way. The kernel reports
/// a write only when the call ends, so on a busy disk a file shows as emptied well before that.
/// Some changes are never reported, such as another machine's.
const UNREPORTED: Duration = Duration::from_secs(5);

enum State {
    Open,
    /// While the file has this stamp, it may be read from this time on.
    Still(Stamp, Instant),
}

/// Every file in the watched folders.
type States = HashMap<PathBuf, State>;

pub struct Writers {
    watcher: Option<RecommendedWatcher>,
    /// The watched folders, each with its inode, which shows when another has taken its name.
    folders: HashMap<PathBuf, u64>,
    states: Arc<Mutex<States>>,
    awaited: Option<PathBuf>,
}

impl Writers {
    pub fn new(reload: Reload) -> Self {
        let states = Arc::<Mutex<States>>::default();
        let is_wanted = reload == Reload::OnChange && cfg!(target_os = "linux");
        let watcher = if is_wanted { start_watcher(states.clone()) } else { None };
        Self { watcher, folders: HashMap::new(), states, awaited: None }
    }

    /// Watches the folders that `files` are really in, and no others.
    pub fn follow<'a>(&mut self, files: impl Iterator<Item = &'a PathBuf>) {
        let Some(watcher) = &mut self.watcher else { return };
        let folder = |file: &PathBuf| Some(real(file)?.parent()?.to_owned());
        let wanted: HashMap<_, _> = files
            .filter_map(folder)
            .filter_map(|path| Some((path.clone(), Stamp::of(&path)?.inode)))
            .collect();

        for (gone, _) in
            self.folders.iter().filter(|(path, inode)| wanted.get(*path) != Some(inode))
        {
            watcher.unwatch(gone).ok();
            self.states.lock().retain(|file, _| file.parent() != Some(gone));
        }

        for (new, _) in wanted.iter().filter(|(path, inode)| self.folders.get(*path) != Some(inode))
        {
            if let Err(error) = watcher.watch(new, RecursiveMode::NonRecursive) {
                cannot_watch(&error);
            }
            for file in fs::read_dir(new).into_iter().flatten().flatten() {
                note(file.path(), &mut self.states.lock());
            }
        }
        self.folders = wanted;
    }

    pub fn has_open<'a>(&mut self, files: impl Iterator<Item = &'a PathBuf>) -> bool {
        if self.watcher.is_none() {
            return false;
        }
        // Every file is looked at, so that their waits run side by side.
        let files = files.filter_map(|file| real(file));
        let found = files.filter(|file| is_busy(file, &mut self.states.lock())).min();
        if let Some(file) = found.as_ref().filter(|_| found != self.awaited) {
            tracing::info!(file = %file.display(), "waiting for a writer to close the file before reloading");
        }
        self.awaited = found;
        self.awaited.is_some()
    }
}

fn start_watcher(states: Arc<Mutex<States>>) -> Option<RecommendedWatcher> {
    let watcher = notify::recommended_watcher(move |event: notify::Result<Event>| {
        if let Ok(event) = event {
            track(event, &mut states.lock());
        }
    });
    watcher.inspect_err(cannot_watch).ok()
}

fn cannot_watch(error: &notify::Error) {
    tracing::warn!(
        "cannot see when files are closed, so a reload waits only for them to settle: {error}"
    );
}

/// The path that events will name, whether or not the file exists yet.
fn real(file: &Path) -> Option<PathBuf> {
    file.canonicalize()
        .ok()
        .or_else(|| Some(file.parent()?.canonicalize().ok()?.join(file.file_name()?)))
}

fn is_busy(file: &Path, states: &mut States) -> bool {
    match (states.get(file), Stamp::of(file)) {
        (_, None) => false,
        (Some(State::Open), _) => true,
        (Some(State::Still(known, from)), Some(stamp)) if *known == stamp => Instant::now() < *from,
        (_, Some(stamp)) => {
            states.insert(file.into(), State::Still(stamp, Instant::now() + UNREPORTED));
            true
        }
    }
}

/// Takes the file as it is now to be accounted for, unless a writer has it open.
fn note(file: PathBuf, states: &mut States) {
    if matches!(states.get(&file), Some(State::Open)) {
        return;
    }
    if let Some(stamp) = Stamp::of(&file) {
        states.insert(file, State::Still(stamp, Instant::now()));
    } else {
        states.remove(&file);
    }
}

/// Creation does not count as opening, since no close follows the making of a link. A new file that
/// is not yet written is empty, and that fails to load or changes nothing.
fn track(event: Event, states: &mut States) {
    if event.need_rescan() {
        states.clear();
    }
    for file in event.paths {
        match event.kind {
            EventKind::Modify(ModifyKind::Data(_)) => {
                states.insert(file, State::Open);
            }
            EventKind::Access(AccessKind::Close(AccessMode::Write))
            | EventKind::Modify(ModifyKind::Name(_))
            | EventKind::Remove(_) => {
                states.remove(&file);
                note(file, states);
            }
            EventKind::Create(_) | EventKind::Modify(_) => note(file, states),
            _ => {}
        }
    }
}

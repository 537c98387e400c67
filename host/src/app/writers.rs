//! Which of an app's files a writer still has open. Half a YAML file can be valid and lack its
//! hooks, and a writer may pause for longer than any settling time. Only Linux reports a close;
//! elsewhere settling has to do.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use notify::event::{AccessKind, AccessMode, ModifyKind};
use notify::{Event, EventKind, RecommendedWatcher, RecursiveMode, Watcher};
use parking_lot::Mutex;

use super::files::Stamp;

pub struct Writers {
    watcher: Option<RecommendedWatcher>,
    /// The watched folders, each with its inode, which shows when another has taken its name.
    folders: HashMap<PathBuf, u64>,
    open: Arc<Mutex<HashSet<PathBuf>>>,
    awaited: Option<PathBuf>,
}

impl Writers {
    pub fn new(enabled: bool) -> Self {
        let open = Arc::<Mutex<HashSet<PathBuf>>>::default();
        let shared = open.clone();
        let watcher = (enabled && cfg!(target_os = "linux")).then(|| {
            notify::recommended_watcher(move |event: notify::Result<Event>| {
                event.into_iter().for_each(|e| track(e, &mut shared.lock()))
            })
        });
        let watcher = watcher.and_then(|made| made.inspect_err(cannot_watch).ok());
        Self { watcher, folders: HashMap::new(), open, awaited: None }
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
            self.open.lock().retain(|file| file.parent() != Some(gone));
        }
        for (new, _) in wanted.iter().filter(|(path, inode)| self.folders.get(*path) != Some(inode))
        {
            watcher.watch(new, RecursiveMode::NonRecursive).inspect_err(cannot_watch).ok();
        }
        self.folders = wanted;
    }

    pub fn has_open<'a>(&mut self, files: impl Iterator<Item = &'a PathBuf>) -> bool {
        let found =
            files.filter_map(|file| real(file)).find(|file| self.open.lock().contains(file));
        if let Some(file) = found.as_ref().filter(|_| found != self.awaited) {
            tracing::info!(file = %file.display(), "waiting for a writer to close the file before reloading");
        }
        self.awaited = found;
        self.awaited.is_some()
    }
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

/// A file that is created and not yet written is empty, and that fails to load or changes nothing.
fn track(event: Event, open: &mut HashSet<PathBuf>) {
    if event.need_rescan() {
        open.clear();
    }
    match event.kind {
        EventKind::Modify(ModifyKind::Data(_)) => open.extend(event.paths),
        EventKind::Access(AccessKind::Close(AccessMode::Write))
        | EventKind::Modify(ModifyKind::Name(_))
        | EventKind::Remove(_) => {
            open.retain(|file| !event.paths.contains(file));
        }
        _ => {}
    }
}

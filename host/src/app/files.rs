//! Finds and reads the files of an app, and remembers how each looked, so that a change shows.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read};
#[cfg(unix)]
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use parking_lot::Mutex;

use crate::schema::{self, At, Code, Config, Env, Report};

const MAX_TEXT_BYTES: u64 = 4 << 20;

/// What changes when a file does, even if another of the same size and date takes its place.
#[derive(Clone, Debug, PartialEq)]
pub struct Stamp {
    size: u64,
    modified: Option<SystemTime>,
    pub inode: u64,
    changed: (i64, i64),
}

impl Stamp {
    /// Follows links. `None` if there is no such file.
    pub fn of(path: &Path) -> Option<Self> {
        let about = fs::metadata(path).ok()?;
        #[cfg(unix)]
        let inode = about.ino();
        #[cfg(unix)]
        let changed = (about.ctime(), about.ctime_nsec());
        #[cfg(not(unix))]
        let inode = 0;
        #[cfg(not(unix))]
        let changed = (0, 0);

        Some(Self { size: about.len(), modified: about.modified().ok(), inode, changed })
    }

    pub fn is_written_between(&self, start: SystemTime, end: SystemTime) -> bool {
        self.modified.is_some_and(|modified| (start..=end).contains(&modified))
    }
}

pub type Stamps = BTreeMap<PathBuf, Option<Stamp>>;

/// One reading of an app's folder.
pub struct Files {
    /// As it was given, links and all, since a deployment may swap a link.
    pub root: PathBuf,
    /// Where uploads go under `tenter test`, whatever the app says.
    pub scratch: Option<PathBuf>,
    seen: Mutex<Stamps>,
}

/// The folder for what the host itself writes, made if need be. Others may read it, as the user who
/// serves must read a cache that another filled, until it holds data.
pub fn host_folder(root: &Path) -> io::Result<PathBuf> {
    let folder = root.join(".tenter");
    if !folder.is_dir() {
        fs::create_dir_all(&folder)?;
        fs::write(folder.join(".gitignore"), "*\n")?;
    }
    Ok(folder)
}

/// That folder, closed to all but its owner as the first data goes in.
pub fn data_folder(root: &Path) -> io::Result<PathBuf> {
    let folder = host_folder(root)?;
    #[cfg(unix)]
    if fs::read_dir(&folder)?
        .flatten()
        .all(|entry| entry.file_name() == "cache" || entry.file_name() == ".gitignore")
    {
        // A volume that is another user's, and open to this one, stays as its owner set it.
        fs::set_permissions(&folder, std::os::unix::fs::PermissionsExt::from_mode(0o700)).ok();
    }
    Ok(folder)
}

/// Reads a regular file of at most `limit` bytes. A pipe or a device could block for ever.
fn read(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let about = fs::metadata(path)?;
    if !about.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    if about.len() > limit {
        let message = format!("it is larger than {} MiB", limit >> 20);
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
    }
    let mut bytes = Vec::with_capacity(about.len() as usize);
    File::open(path)?.take(limit).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn refuse_unreadable(path: &Path, error: &io::Error, report: &Report) -> Option<Vec<u8>> {
    let at = At::start_of(&path.display().to_string(), String::new());
    let code = match error.kind() {
        io::ErrorKind::FileTooLarge => Code::TooLarge,
        _ => Code::UnreadableFile,
    };
    report.refuse(code, &at, format!("cannot read the file: {error}"))
}

pub(super) fn is_hidden_or_backup(name: &str) -> bool {
    name.starts_with(['.', '#', '~'])
}

fn is_resource_file(name: &str) -> bool {
    let name = name.to_lowercase();
    !is_hidden_or_backup(&name) && (name.ends_with(".yaml") || name.ends_with(".yml"))
}

impl Files {
    pub fn new(root: &Path) -> Self {
        Self { root: root.into(), scratch: None, seen: Mutex::default() }
    }

    /// Each file that was looked for, as it was just before it was read.
    pub fn seen(&self) -> Stamps {
        self.seen.lock().clone()
    }

    /// The same files as they are now, with any resource file that is new.
    pub fn current(&self) -> Stamps {
        let resources = self.resource_paths().into_iter().map(|path| self.root.join(path));
        let paths = self.seen().into_keys().chain(resources);
        paths.map(|path| (path.clone(), Stamp::of(&path))).collect()
    }

    pub fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>> {
        let path = self.root.join(path);
        self.seen.lock().entry(path.clone()).or_insert_with(|| Stamp::of(&path));
        read(&path, limit)
    }

    /// Reads a text file, and reports it if that fails.
    pub fn text(&self, path: &Path, report: &Report) -> Option<Vec<u8>> {
        match self.read(path, MAX_TEXT_BYTES) {
            Ok(bytes) => Some(bytes),
            Err(error) => refuse_unreadable(path, &error, report),
        }
    }

    /// As [`Self::text`], for a file that need not exist.
    fn optional_text(&self, path: &Path, report: &Report) -> Option<Vec<u8>> {
        match self.read(path, MAX_TEXT_BYTES) {
            Ok(bytes) => Some(bytes),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => refuse_unreadable(path, &error, report),
        }
    }

    pub fn env(&self, report: &Report) -> Env {
        self.optional_text(Path::new(".env"), report)
            .map(|bytes| Env::parse(&bytes, report))
            .unwrap_or_default()
    }

    pub fn config(&self, env: &Env, report: &Report) -> Config {
        let parse = |(name, bytes): (_, Vec<u8>)| schema::parse_config(name, &bytes, env, report);
        self.config_file(report).map(parse).unwrap_or_default()
    }

    /// The name and content of `tenter.yaml`, in whichever spelling the app has it.
    pub fn config_file(&self, report: &Report) -> Option<(&'static str, Vec<u8>)> {
        let mut found = ["tenter.yaml", "tenter.yml"]
            .into_iter()
            .filter_map(|name| Some((name, self.optional_text(Path::new(name), report)?)));
        let first = found.next()?;

        if let Some((name, _)) = found.next() {
            let message = "there is both a tenter.yaml and a tenter.yml";
            report.error(Code::DuplicateKey, &At::start_of(name, String::new()), message);
        }
        Some(first)
    }

    fn resource_paths(&self) -> Vec<PathBuf> {
        let names = fs::read_dir(self.root.join("resources"))
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.file_name());
        let mut paths: Vec<_> = names
            .filter(|name| is_resource_file(&name.to_string_lossy()))
            .map(|name| Path::new("resources").join(name))
            .collect();
        paths.sort();
        paths
    }

    /// The name and content of each resource file, in the order of their names.
    pub fn resources(&self, report: &Report) -> Vec<(String, Vec<u8>)> {
        let paths = self.resource_paths();
        if paths.is_empty() {
            let message =
                format!("there is no resource file in {}", self.root.join("resources").display());
            report.error(Code::NoResources, &At::start_of("resources", String::new()), message);
        }
        paths
            .iter()
            .filter_map(|path| Some((path.display().to_string(), self.text(path, report)?)))
            .collect()
    }
}

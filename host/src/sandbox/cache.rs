//! Compiled code on disk. The cache only ever saves time: whatever is wrong with it, the module is
//! compiled afresh.
//!
//! A file is the code and then a checksum. It is read, not mapped, so that a file that is cut or
//! overwritten later cannot crash the host.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use wasmtime::component::Component;
use wasmtime::{Engine, Module, Precompiled};

use super::LoadError;

/// Past this, the files that were used longest ago go. A JavaScript or Python guest takes 40 MB.
const MAX_BYTES: u64 = 1 << 30;
const EXTENSION: &str = "compiled";

pub enum Compiled {
    Module(Module),
    Component(Component),
}

pub struct Cache {
    engine: Engine,
    folder: PathBuf,
    /// What else decides the compiled code: the engine, and how this host wraps a core module.
    salt: [u8; 8],
}

impl Cache {
    pub fn new(folder: PathBuf, engine: &Engine) -> Self {
        let mut hasher = DefaultHasher::new();
        engine.precompile_compatibility_hash().hash(&mut hasher);
        env!("CARGO_PKG_VERSION").hash(&mut hasher);
        super::componentize::hash_recipe(&mut hasher);
        super::image::hash_recipe(&mut hasher);

        Self { engine: engine.clone(), folder, salt: hasher.finish().to_le_bytes() }
    }

    /// The file for a module's content, and the key that ties a checksum to that content.
    fn entry(&self, content: &blake3::Hash) -> (PathBuf, [u8; 32]) {
        let key = blake3::keyed_hash(content.as_bytes(), &self.salt);
        (self.folder.join(format!("{key}.{EXTENSION}")), *key.as_bytes())
    }

    /// The code that [`Cache::put`] was given for this content.
    pub fn get(&self, content: &blake3::Hash) -> Option<Compiled> {
        let (path, key) = self.entry(content);
        let mut code = fs::read(&path).ok()?;

        let checksum = code.split_off(code.len().saturating_sub(blake3::OUT_LEN));
        if blake3::keyed_hash(&key, &code) != checksum[..] {
            tracing::warn!(file = %path.display(), "compiled code in the cache is corrupt, and will be replaced");
            return None;
        }

        // `prune` goes by this time.
        File::open(&path).and_then(|file| file.set_modified(SystemTime::now())).ok();
        self.deserialize(&code).ok()
    }

    /// Keeps `code`, which this engine has just compiled, and gives it ready to link.
    pub fn put(&self, content: &blake3::Hash, code: &[u8]) -> Result<Compiled, LoadError> {
        let compiled = self.deserialize(code).map_err(LoadError::invalid)?;
        if let Err(error) = self.write(content, code) {
            tracing::warn!(folder = %self.folder.display(), "cannot cache compiled code, so each start will compile: {error}");
        }
        Ok(compiled)
    }

    #[allow(unsafe_code)]
    fn deserialize(&self, code: &[u8]) -> wasmtime::Result<Compiled> {
        // SAFETY (both blocks): `code` is what this engine's compiler gave, either just now or by
        // way of a file whose checksum holds.
        if Engine::detect_precompiled(code) == Some(Precompiled::Module) {
            unsafe { Module::deserialize(&self.engine, code) }.map(Compiled::Module)
        } else {
            unsafe { Component::deserialize(&self.engine, code) }.map(Compiled::Component)
        }
    }

    fn write(&self, content: &blake3::Hash, code: &[u8]) -> io::Result<()> {
        let (path, key) = self.entry(content);
        fs::create_dir_all(&self.folder)?;

        // A temporary file is private, but whoever serves may not be whoever filled the cache.
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o644));
        let mut file = builder.tempfile_in(&self.folder)?;
        file.write_all(code)?;
        file.write_all(blake3::keyed_hash(&key, code).as_bytes())?;
        file.persist(&path)?;

        prune(&self.folder)
    }
}

fn prune(folder: &Path) -> io::Result<()> {
    let mut files: Vec<_> = fs::read_dir(folder)?
        .flatten()
        .filter(|entry| entry.path().extension().is_some_and(|e| e == EXTENSION))
        .filter_map(|entry| Some((entry.metadata().ok()?, entry.path())))
        .collect();
    files.sort_by_key(|(metadata, _)| std::cmp::Reverse(metadata.modified().ok()));

    let mut total = 0;
    for (metadata, path) in files {
        total += metadata.len();
        if total > MAX_BYTES {
            fs::remove_file(path).ok();
        }
    }
    Ok(())
}

//! The files of `guest-sdk`: those in the binary, or those in the folder that `TENTER_SDK_DIR` names.

use std::borrow::Cow;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use anyhow::{Context, Result};

use super::home::{self, Home};
use crate::author::embedded::{self, SDKS};

const LITTER: [&str; 4] = ["node_modules", "target", "dist", "__pycache__"];

static CHECKOUT: LazyLock<Option<PathBuf>> =
    LazyLock::new(|| std::path::absolute(home::variable("TENTER_SDK_DIR")?).ok());

pub struct File {
    pub path: String,
    pub content: Cow<'static, [u8]>,
}

/// The file at `path`, or all that are in the folder there, in order.
pub fn files(path: &str) -> Vec<File> {
    let mut files = Vec::new();
    match &*CHECKOUT {
        Some(checkout) => read(checkout, path, &mut files),
        None => {
            let wanted = SDKS.iter().filter(|(name, _)| Path::new(name).starts_with(path));
            files.extend(
                wanted.map(|(name, bytes)| File { path: (*name).into(), content: (*bytes).into() }),
            );
        }
    }
    files.sort_by(|one, other| one.path.cmp(&other.path));
    files
}

fn read(checkout: &Path, path: &str, files: &mut Vec<File>) {
    if let Ok(content) = fs::read(checkout.join(path)) {
        files.push(File { path: path.into(), content: content.into() });
    }
    for entry in fs::read_dir(checkout.join(path)).into_iter().flatten().flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        if !LITTER.contains(&name.as_str()) && !name.ends_with("_cache") {
            read(checkout, &format!("{path}/{name}"), files);
        }
    }
}

pub fn hash(path: &str, hasher: &mut blake3::Hasher) {
    for file in files(path) {
        hasher.update(file.path.as_bytes());
        hasher.update(blake3::hash(&file.content).as_bytes());
    }
}

/// A folder that has the files, for scripts and interpreters to read.
pub async fn folder(home: &Home) -> Result<PathBuf> {
    if let Some(checkout) = &*CHECKOUT {
        return Ok(checkout.clone());
    }

    let mut hasher = blake3::Hasher::new();
    hash("", &mut hasher);
    let name = format!("sdk/{}", home::short(&hasher.finalize().to_hex()));
    let fill = async |folder: &Path| {
        SDKS.iter()
            .try_for_each(|(name, bytes)| embedded::create(&folder.join(name), bytes))
            .with_context(|| format!("cannot write in {}", folder.display()))
    };
    home.folder(&name, fill).await
}

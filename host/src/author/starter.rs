//! A new app: the language's example from `guests/`, with its SDK beside it.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::Language;
use super::embedded::{self, SDKS, STARTERS};

const README: &str = r#"# Notes

    tenter dev       # builds, serves on port 3000, and rebuilds when you save
    hooks/test       # the hooks' unit tests

    curl -s localhost:3000/v1/notes --json '{"title": "Buy  more tea"}'

`resources/` declares the API, `hooks/` has its rules, and `sdk/` is a copy of the SDK that they use.
While `tenter dev` runs, the API's reference is at `/docs`, and the inspector is at `/_tenter`.
"#;

const IGNORED: [&str; 6] =
    [".env", ".tenter/", "node_modules/", "target/", "__pycache__/", "sdk/dist/"];

/// Gives the files that were already there, and were left as they are.
pub fn write(folder: &Path, language: Language) -> Result<Vec<PathBuf>> {
    let sdk_in_checkout = format!("../../../guest-sdk/{}", language.sdk().name());
    let parts =
        [(STARTERS, language, folder.to_owned()), (SDKS, language.sdk(), folder.join("sdk"))];
    let mut files = vec![(folder.join("README.md"), README.as_bytes())];
    for (table, language, place) in parts {
        let prefix = format!("{}/", language.name());
        let own = table
            .iter()
            .filter_map(|(name, bytes)| Some((place.join(name.strip_prefix(&prefix)?), *bytes)));
        files.extend(own);
    }

    let count = files.len();
    let mut kept = Vec::new();
    for (path, bytes) in files {
        // An app may have only one of the two spellings.
        let is_there = path.symlink_metadata().is_ok()
            || path.extension().is_some_and(|extension| extension == "yaml")
                && path.with_extension("yml").exists();
        if is_there {
            kept.push(path);
            continue;
        }
        let moved = str::from_utf8(bytes).map(|text| text.replace(&sdk_in_checkout, "../sdk"));
        embedded::create(&path, moved.as_ref().map_or(bytes, String::as_bytes))
            .with_context(|| format!("cannot write {}", path.display()))?;
    }

    ensure!(
        kept.len() < count,
        "{} already has this app, and nothing was written",
        folder.display()
    );

    let gitignore = folder.join(".gitignore");
    extend_gitignore(&gitignore)
        .with_context(|| format!("cannot write {}", gitignore.display()))?;
    Ok(kept)
}

/// Appends the lines that the file lacks.
fn extend_gitignore(path: &Path) -> io::Result<()> {
    let mut file = File::options().create(true).append(true).open(path)?;
    let bytes = fs::read(path)?;
    let text = String::from_utf8_lossy(&bytes);

    let missing = IGNORED.iter().filter(|wanted| !text.lines().any(|line| line.trim() == **wanted));
    let added: String = missing.map(|line| format!("{line}\n")).collect();
    let is_mid_line = !added.is_empty() && !text.is_empty() && !text.ends_with('\n');
    write!(file, "{}{added}", if is_mid_line { "\n" } else { "" })
}

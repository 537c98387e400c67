//! A new app: the language's example from `guests/`, with its SDK beside it.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::Language;

type Embedded = &'static [(&'static str, &'static [u8])];

const STARTERS: Embedded = include!(concat!(env!("OUT_DIR"), "/starters.rs"));
const SDKS: Embedded = include!(concat!(env!("OUT_DIR"), "/sdks.rs"));

const README: &str = r#"# Notes

    tenter dev       # builds, serves on port 3000, and rebuilds when you save
    hooks/test       # the hooks' unit tests

    curl -s localhost:3000/v1/notes --json '{"title": "Buy  more tea"}'

`resources/` declares the API, `hooks/` has its rules, and `sdk/` is a copy of the SDK that they use.
While `tenter dev` runs, the API's reference is at `/docs`, and the inspector is at `/_tenter`.
"#;

pub fn write(folder: &Path, language: Language) -> Result<()> {
    let is_empty = !folder.exists()
        || fs::read_dir(folder)
            .with_context(|| format!("cannot read {}", folder.display()))?
            .next()
            .is_none();
    ensure!(is_empty, "{} already has files, and nothing was written", folder.display());
    let (prefix, in_checkout) =
        (format!("{}/", language.name()), format!("../../../guest-sdk/{}", language.name()));
    for (files, place) in [(STARTERS, folder.to_owned()), (SDKS, folder.join("sdk"))] {
        for (name, bytes) in
            files.iter().filter_map(|(name, bytes)| Some((name.strip_prefix(&prefix)?, *bytes)))
        {
            let moved = str::from_utf8(bytes).map(|text| text.replace(&in_checkout, "../sdk"));
            put(&place.join(name), moved.as_ref().map_or(bytes, String::as_bytes))?;
        }
    }
    put(&folder.join("README.md"), README.as_bytes())?;
    put(
        &folder.join(".gitignore"),
        b".env\n.tenter/\nnode_modules/\ntarget/\n__pycache__/\nsdk/dist/\n",
    )
}

fn put(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        fs::write(path, bytes)?;
        #[cfg(unix)]
        if bytes.starts_with(b"#!") {
            fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o755))?;
        }
        std::io::Result::Ok(())
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}

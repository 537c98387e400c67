//! A new app: the language's example from `guests/`, with its SDK beside it.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::Language;
use super::editor;
use super::embedded::{self, ACCOUNTS, SDKS, STARTERS};

const README: &str = r#"# Notes

    tenter dev       # builds, serves on port 3000, and rebuilds when you save
    hooks/test       # the hooks' unit tests

    curl -s localhost:3000/v1/notes --json '{"title": "Buy  more tea"}'

`resources/` declares the API, `hooks/` has its rules, and `sdk/` is a copy of the SDK that they use.
`schemas/` lets an editor complete the keys of the YAML files.
While `tenter dev` runs, the API's reference is at `/docs`, and the inspector is at `/_tenter`.
"#;

const IGNORED: [&str; 6] =
    [".env", ".tenter/", "node_modules/", "target/", "__pycache__/", "sdk/dist/"];

// What can be added to a starter. The comments on the variants are the command line's help.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Extra {
    /// Sign-up, log-in and change of password
    Accounts,
}

/// Each file's content, by its path in the app.
type Tree = BTreeMap<PathBuf, Vec<u8>>;

/// The files of one folder of `table`, as they are to be under `place`.
fn part(table: embedded::Table, folder: &str, place: &str) -> Tree {
    let within = |(name, bytes): &(&str, &[u8])| {
        let name = name.strip_prefix(folder)?.strip_prefix('/')?;
        Some((Path::new(place).join(name), bytes.to_vec()))
    };
    table.iter().filter_map(within).collect()
}

/// A language with no accounts of its own gets TypeScript's, which need no tools.
fn add_accounts(files: &mut Tree, language: Language) {
    let mut added = part(ACCOUNTS, &language.name(), "");
    if added.is_empty() {
        added = part(ACCOUNTS, &Language::TypeScript.name(), "");
    }
    added.extend(part(ACCOUNTS, "common", ""));

    let mut take = |name: &str| added.remove(Path::new(name)).unwrap_or_default();
    files.entry("README.md".into()).or_default().extend(take("README.md"));

    let module = format!("modules:\n{}", String::from_utf8_lossy(&take("module.yaml")));
    let config = files.entry("tenter.yaml".into()).or_default();
    *config = String::from_utf8_lossy(config).replacen("modules:\n", &module, 1).into();
    files.extend(added);
}

/// Adds the schemas of the YAML files, and leads an editor from each file to its own.
fn add_schemas(files: &mut Tree) {
    for (path, bytes) in files.iter_mut() {
        let is_yaml = path.extension().is_some_and(|extension| extension == "yaml");
        let file = match path {
            _ if path == Path::new("tenter.yaml") => editor::File::Config,
            _ if is_yaml && path.starts_with("resources") => editor::File::Resource,
            _ => continue,
        };
        bytes.splice(..0, file.link().into_bytes());
    }

    for file in [editor::File::Resource, editor::File::Config] {
        files.insert(file.schema_path().into(), format!("{:#}\n", file.schema()).into());
    }
}

/// Gives the files that were already there, and were left as they are.
pub fn write(folder: &Path, language: Language, extras: &[Extra]) -> Result<Vec<PathBuf>> {
    let sdk_in_checkout = format!("../../../guest-sdk/{}", language.sdk().name());
    let mut files = part(STARTERS, &language.name(), "");
    files.insert("README.md".into(), README.into());
    files.extend(part(SDKS, &language.sdk().name(), "sdk"));
    if extras.contains(&Extra::Accounts) {
        add_accounts(&mut files, language);
    }
    add_schemas(&mut files);

    let count = files.len();
    let mut kept = Vec::new();
    for (name, bytes) in &files {
        let path = folder.join(name);
        // An app may have only one of the two spellings.
        let is_there = path.symlink_metadata().is_ok()
            || path.extension().is_some_and(|extension| extension == "yaml")
                && path.with_extension("yml").exists();
        if is_there {
            kept.push(path);
            continue;
        }
        let moved = str::from_utf8(bytes).map(|text| text.replace(&sdk_in_checkout, "../sdk"));
        embedded::create(&path, moved.as_ref().map_or(&bytes[..], String::as_bytes))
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

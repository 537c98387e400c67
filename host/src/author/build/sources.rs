//! The files whose change calls for a new build.

use std::path::{Path, PathBuf};

use crate::app::{Stamp, Stamps};
use crate::schema::{BuildCommand, Script};

/// What builds write, and so what a watch passes over.
const OUTPUTS: [&str; 5] = ["target", "node_modules", "dist", "__pycache__", "build-cache"];
/// How the usual test runners know a test's file.
const TEST_INFIXES: [&str; 2] = [".test.", ".spec."];
const TEST_SUFFIXES: [&str; 8] = [
    "_test.c",
    "_test.go",
    "_test.py",
    "_test.rb",
    "_spec.rb",
    "_test.lua",
    "_spec.lua",
    "Test.php",
];

/// With no `watch`, all that is in the app's folder but its YAML, which a reload takes care of.
pub fn of_command(root: &Path, build: &BuildCommand) -> Stamps {
    if build.watch.is_empty() {
        walk(vec![root.into()], is_yaml)
    } else {
        walk(build.watch.iter().map(|path| root.join(path)).collect(), |_| false)
    }
}

/// The source, and the files that it imported when it was last built.
pub fn of_script(root: &Path, script: &Script, inputs: &[PathBuf]) -> Stamps {
    let files = inputs.iter().chain([&script.source]);
    files.map(|file| stamped(root.join(file))).collect()
}

/// A script that did not build may lack a file or a package that is yet to come.
pub fn near_script(root: &Path, script: &Script) -> Stamps {
    let folders = || script.source.ancestors().skip(1);
    let outermost = folders().filter(|folder| *folder != Path::new("")).last();

    let mut stamps = walk(vec![root.join(outermost.unwrap_or(Path::new("")))], is_yaml);
    stamps.extend(folders().map(|folder| stamped(root.join(folder).join("node_modules"))));
    stamps
}

fn stamped(path: PathBuf) -> (PathBuf, Option<Stamp>) {
    let stamp = Stamp::of(&path);
    (path, stamp)
}

fn walk(mut left: Vec<PathBuf>, is_passed_over: fn(&str) -> bool) -> Stamps {
    let mut stamps = Stamps::new();
    while let Some(path) = left.pop() {
        let Ok(entries) = std::fs::read_dir(&path) else {
            stamps.extend([stamped(path)]);
            continue;
        };
        for entry in entries.flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            let is_link_to_folder =
                entry.file_type().is_ok_and(|kind| kind.is_symlink()) && entry.path().is_dir();
            if is_source(&name) && !is_passed_over(&name) && !is_link_to_folder {
                left.push(entry.path());
            }
        }
    }
    stamps
}

fn is_source(name: &str) -> bool {
    let is_hidden = name.starts_with('.') || name.ends_with('~');
    let is_output = name.contains(".wasm") || OUTPUTS.contains(&name);
    !is_hidden && !is_output && !is_test(name)
}

fn is_test(name: &str) -> bool {
    TEST_INFIXES.iter().any(|infix| name.contains(infix))
        || TEST_SUFFIXES.iter().any(|suffix| name.ends_with(suffix))
        || name.starts_with("test_") && name.ends_with(".py")
}

fn is_yaml(name: &str) -> bool {
    name.ends_with(".yaml") || name.ends_with(".yml")
}

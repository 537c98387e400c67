//! `tenter types`

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::ValueEnum;

use super::project::{AppArg, Project};
use crate::app::Definition;
use crate::author::{Language, types};

/// A file that shows the language of the hooks in an app from `tenter init`.
const MARKS: [(&str, Language); 5] = [
    ("Cargo.toml", Language::Rust),
    ("tsconfig.json", Language::TypeScript),
    ("jsconfig.json", Language::TypeScript),
    ("pyproject.toml", Language::Python),
    ("go.mod", Language::Go),
];

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    app: AppArg,
    /// rust, typescript, python or go. By default, the language in hooks/
    #[arg(long, value_parser = typed_language)]
    lang: Option<Language>,
    /// Write this file instead of printing
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
}

fn typed_language(name: &str) -> Result<Language, &'static str> {
    let has_types = |language: &Language| MARKS.iter().any(|(_, known)| *known == language.sdk());
    let language = Language::from_str(name, false).ok().filter(has_types);
    language.ok_or("types are written for rust, typescript, python and go")
}

pub fn run(args: Args) -> Result<()> {
    let definition = Definition::load(&Project::open(&args.app.app)?.files, None)?;
    let found = MARKS
        .into_iter()
        .find(|(file, _)| args.app.app.join("hooks").join(file).exists())
        .map(|(_, language)| language);
    let text = args.lang.or(found).and_then(|language| types::generate(&definition, language));
    let text = text.context("name one of rust, typescript, python and go with --lang")?;
    match args.out {
        Some(file) => std::fs::write(&file, text)
            .with_context(|| format!("cannot write {}", file.display()))?,
        None => super::show(text),
    }
    Ok(())
}

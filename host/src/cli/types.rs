//! `tenter types`

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::ValueEnum;

use super::project::{AppArg, Project};
use crate::app::Definition;
use crate::author::{Language, types};
use crate::schema::Build;

const TYPED: &str = "rust, typescript, python, go, ruby, php and lua";

/// A file that shows the language of the hooks in an app from `tenter init`.
const MARKS: [(&str, Language); 4] = [
    ("Cargo.toml", Language::Rust),
    ("tsconfig.json", Language::TypeScript),
    ("pyproject.toml", Language::Python),
    ("go.mod", Language::Go),
];

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    app: AppArg,
    /// rust, typescript, python, go, ruby, php or lua. By default, the language of the hooks
    #[arg(long, value_parser = typed_language)]
    lang: Option<Language>,
    /// Write this file instead of printing. For Ruby, a file that ends in .rbs gets the signatures
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
}

fn typed_language(name: &str) -> Result<Language, String> {
    let has_types =
        |language: &Language| !matches!(language, Language::C | Language::AssemblyScript);
    let language = Language::from_str(name, false).ok().filter(has_types);
    language.ok_or_else(|| format!("types are written for {TYPED}"))
}

/// By the first `source`, whose extension is one of its language's names, or else by the files in `hooks/`.
fn language_of_hooks(app: &Path, definition: &Definition) -> Option<Language> {
    let of_source = definition.config.modules.values().find_map(|(_, settings)| {
        let Some(Build::Script(script)) = &settings.build else { return None };
        let extension = script.source.extension()?.to_str()?;
        Language::from_str(extension.trim_start_matches('m'), false).ok()
    });
    let marked = || MARKS.into_iter().find(|(file, _)| app.join("hooks").join(file).exists());
    of_source.or_else(|| marked().map(|(_, language)| language))
}

pub fn run(args: Args) -> Result<()> {
    let definition = Definition::load(&Project::open(&args.app.app)?.files, None)?;
    let language = args.lang.or_else(|| language_of_hooks(&args.app.app, &definition));
    let is_rbs = args.out.as_ref().is_some_and(|file| file.extension() == Some("rbs".as_ref()));
    let text = match language {
        Some(Language::Ruby) if is_rbs => Some(types::ruby_signatures(&definition)),
        language => language.and_then(|language| types::generate(&definition, language)),
    };
    let text = text.with_context(|| format!("name one of {TYPED} with --lang"))?;

    match args.out {
        Some(file) => std::fs::write(&file, text)
            .with_context(|| format!("cannot write {}", file.display()))?,
        None => super::show(text),
    }
    Ok(())
}

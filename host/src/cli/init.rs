//! `tenter init`

use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::author::{Language, starter};

#[derive(clap::Args)]
pub struct Args {
    /// The app's folder. No file that is already there is overwritten
    dir: PathBuf,
    /// The language of its hooks. Rust's come built
    #[arg(long, value_enum, default_value_t)]
    lang: Language,
    /// What to add to it
    #[arg(long, value_enum, value_name = "EXTRA")]
    with: Vec<starter::Extra>,
}

pub fn run(args: Args) -> Result<()> {
    let has_settings =
        ["tenter.yaml", "tenter.yml"].iter().any(|name| args.dir.join(name).exists());
    ensure!(
        args.with.is_empty() || !has_settings,
        "{} already has an app, and `--with` adds only to a new one. Run this in an empty folder, \
         and copy resources/users.yaml, its hooks and their entry in tenter.yaml from there",
        args.dir.display()
    );

    for kept in starter::write(&args.dir, args.lang, &args.with)? {
        super::show(format_args!("kept {}, which was already there", kept.display()));
    }

    let first = if args.lang == Language::Rust {
        "tenter serve   # or, to rebuild as you edit: tenter dev"
    } else {
        "tenter dev"
    };
    super::show(format_args!(
        "Wrote an app with {} hooks. Next:\n\n  cd {:?}\n  {first}",
        args.lang.name(),
        args.dir
    ));
    Ok(())
}

//! `tenter init`

use std::path::PathBuf;

use anyhow::Result;

use crate::author::{Language, starter};

#[derive(clap::Args)]
pub struct Args {
    /// The app's folder. No file that is already there is overwritten
    dir: PathBuf,
    /// The language of its hooks. Rust's come built
    #[arg(long, value_enum, default_value_t)]
    lang: Language,
}

pub fn run(args: Args) -> Result<()> {
    for kept in starter::write(&args.dir, args.lang)? {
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

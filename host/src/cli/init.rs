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
    /// What to add to it
    #[arg(long, value_enum, value_name = "EXTRA")]
    with: Vec<starter::Extra>,
}

pub fn run(args: Args) -> Result<()> {
    for kept in starter::write(&args.dir, args.lang, &args.with)? {
        super::show(format_args!("kept {}, which was already there", kept.display()));
    }
    if args.dir.join("resources/users.yaml").exists()
        && std::fs::read_to_string(args.dir.join("tenter.yaml"))
            .is_ok_and(|config| !args.with.is_empty() && !config.contains("accounts.wasm"))
    {
        super::show(
            "tenter.yaml lacks the module plugins/accounts.wasm: copy its entry from a new app's",
        );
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

//! `tenter snapshot`

use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::author::script::write_module;
use crate::sandbox::snapshot::Interpreter;
use crate::schema::ModuleSettings;

#[derive(clap::Args)]
pub struct Args {
    /// A module that exports `wizer-initialize`
    module: PathBuf,
    /// Where to write the snapshot
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

pub async fn run(args: Args) -> Result<()> {
    let name = args.module.display().to_string();
    let failed = || format!("cannot take a snapshot of {name}");

    // Each build has other code, so none is worth keeping.
    let cache = tempfile::tempdir().context("cannot make a temporary folder")?;
    let program =
        Interpreter::load(&name, &args.module, cache.path().into()).with_context(failed)?;

    let snapshot = program.snapshot(&[], ModuleSettings::default().job_timeout).await;
    eprint!("{}", snapshot.output);

    write_module(&args.out, &snapshot.module.with_context(failed)?)
        .with_context(|| format!("cannot write {}", args.out.display()))
}

//! `tenter schema`

use crate::author::editor::File;

#[derive(clap::Args)]
pub struct Args {
    /// The kind of file to describe
    #[arg(value_enum, default_value = "resource")]
    file: File,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    super::show(format_args!("{:#}", args.file.schema()));
    Ok(())
}

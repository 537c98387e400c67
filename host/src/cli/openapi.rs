//! `tenter openapi`

use anyhow::Result;

use super::project::{AppArg, Project};
use crate::app::Definition;

pub fn run(args: AppArg) -> Result<()> {
    let definition = Definition::load(&Project::open(&args.app)?.files, None)?;
    super::show(format_args!("{:#}", crate::http::openapi::document(&definition)));
    Ok(())
}

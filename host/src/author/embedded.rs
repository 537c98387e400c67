//! The starter apps and the SDKs that the binary carries. `build.rs` lists them.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

/// Each file's path and content.
pub type Table = &'static [(&'static str, &'static [u8])];

pub const STARTERS: Table = include!(concat!(env!("OUT_DIR"), "/starters.rs"));
pub const ACCOUNTS: Table = include!(concat!(env!("OUT_DIR"), "/accounts.rs"));
pub const SDKS: Table = include!(concat!(env!("OUT_DIR"), "/sdks.rs"));

/// Writes a new file, which can be run if it is a script.
pub fn create(path: &Path, bytes: &[u8]) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    File::create_new(path)?.write_all(bytes)?;
    #[cfg(unix)]
    if bytes.starts_with(b"#!") {
        fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o755))?;
    }
    Ok(())
}

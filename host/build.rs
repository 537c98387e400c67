//! Lists the starter apps and the SDKs, so that `tenter init` carries them inside the binary.

use std::fmt::Write;
use std::path::Path;
use std::{env, fs, io};

/// What building or testing in a checkout leaves behind.
const LITTER: [&str; 9] = [
    "target",
    "node_modules",
    "dist",
    "__pycache__",
    ".tenter",
    ".pytest_cache",
    ".mypy_cache",
    ".ruff_cache",
    ".zig-cache",
];

fn list(folder: &Path, name: &str, table: &mut String) -> io::Result<()> {
    let mut entries: Vec<_> = fs::read_dir(folder)?.collect::<Result<_, _>>()?;
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries {
        let own = entry.file_name().to_string_lossy().into_owned();
        let (path, name) = (entry.path(), format!("{name}{own}"));
        // Of the modules, only Rust's is committed.
        if LITTER.contains(&own.as_str()) || own == "plugins" && !name.starts_with("rust/") {
            continue;
        } else if path.is_dir() {
            list(&path, &format!("{name}/"), table)?;
        } else {
            // `cargo package` leaves out any folder that has a Cargo.toml, so those are linked as `.in`.
            writeln!(table, "({:?}, include_bytes!({path:?})),", name.trim_end_matches(".in"))
                .map_err(io::Error::other)?;
        }
    }
    Ok(())
}

fn main() -> io::Result<()> {
    let folder = |name| env::var(name).map_err(io::Error::other);
    for kind in ["starters", "accounts", "sdks"] {
        println!("cargo::rerun-if-changed=assets/{kind}");
        let mut table = String::new();
        list(&Path::new(&folder("CARGO_MANIFEST_DIR")?).join("assets").join(kind), "", &mut table)?;
        fs::write(
            Path::new(&folder("OUT_DIR")?).join(format!("{kind}.rs")),
            format!("&[{table}]"),
        )?;
    }
    Ok(())
}

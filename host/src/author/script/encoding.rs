//! Warns of a source that is not UTF-8. JavaScript and Lua would build it, and get its text wrong.
//!
//! It is no error, since Python and Ruby let a file declare another encoding.

use std::path::{Path, PathBuf};

/// Folders of other people's code, where an odd byte is usually in a comment, and cannot be mended.
const PACKAGE_FOLDERS: [&str; 5] = ["node_modules", "vendor", "bundle", "lua_modules", ".packages"];

/// A line for `source`, and for each of `inputs` that has its extension, if it is not UTF-8.
pub fn warnings(root: &Path, source: &Path, inputs: &[PathBuf]) -> String {
    let is_authors = |file: &&Path| {
        let is_in_package =
            file.iter().any(|part| PACKAGE_FOLDERS.iter().any(|name| part == *name));
        *file != source && file.extension() == source.extension() && !is_in_package
    };
    let imports = inputs.iter().map(PathBuf::as_path).filter(is_authors);

    let warning = |file: &Path| {
        let bytes = std::fs::read(root.join(file)).ok()?;
        let valid = &bytes[..str::from_utf8(&bytes).err()?.valid_up_to()];
        let line = 1 + memchr::memchr_iter(b'\n', valid).count();
        Some(format!(
            "{}:{line}: warning: this is not UTF-8; save the file as UTF-8\n",
            file.display()
        ))
    };
    [source].into_iter().chain(imports).filter_map(warning).collect()
}

//! Warns of what an editor has hidden in a source. JavaScript and Lua would build one that is not UTF-8,
//! and get its text wrong.
//!
//! None of it is an error, since Python and Ruby let a file declare another encoding.

use std::path::{Path, PathBuf};

/// Folders of other people's code, where an odd byte is usually in a comment, and cannot be mended.
const PACKAGE_FOLDERS: [&str; 5] = ["node_modules", "vendor", "bundle", "lua_modules", ".packages"];

#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    Built,
    Failed,
}

/// A line for `source`, and for each of `inputs` that has its extension, if it has something to warn of.
pub fn warnings(root: &Path, source: &Path, inputs: &[PathBuf], ending: Ending) -> String {
    let is_authors = |file: &&Path| {
        let is_in_package =
            file.iter().any(|part| PACKAGE_FOLDERS.iter().any(|name| part == *name));
        *file != source && file.extension() == source.extension() && !is_in_package
    };
    let imports = inputs.iter().map(PathBuf::as_path).filter(is_authors);

    let warning = |file: &Path| {
        let bytes = std::fs::read(root.join(file)).ok()?;
        let (offset, advice) = oddity(&bytes, ending)?;
        let line = 1 + memchr::memchr_iter(b'\n', &bytes[..offset]).count();
        Some(format!("{}:{line}: warning: {advice}\n", file.display()))
    };
    [source].into_iter().chain(imports).filter_map(warning).collect()
}

/// The offset of what is odd about a source, and what to say of it.
fn oddity(bytes: &[u8], ending: Ending) -> Option<(usize, &'static str)> {
    let text = match str::from_utf8(bytes) {
        Ok(text) => text,
        Err(error) => {
            return Some((error.valid_up_to(), "this is not UTF-8; save the file as UTF-8"));
        }
    };

    if let Some(offset) = text.find('\0') {
        Some((offset, "this has a NUL, as UTF-16 does; save the file as UTF-8"))
    } else if text.contains('\r') && !text.contains('\n') {
        Some((0, "lines end in CR alone, which some languages read as one line; use LF or CRLF"))
    } else if text.starts_with('\u{feff}') && ending == Ending::Failed {
        // Most languages skip the mark, so it is worth a word only when something is wrong.
        Some((0, "this starts with a byte-order mark, which some languages read as text"))
    } else {
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn advice(source: &str, ending: Ending) -> &'static str {
        oddity(source.as_bytes(), ending).map_or("", |(_, advice)| advice)
    }

    #[test]
    fn utf_16_with_no_mark_and_lone_carriage_returns_are_named() {
        assert!(advice("a\0=\0", Ending::Built).contains("UTF-16"));
        assert!(advice("# a\rb\r", Ending::Built).contains("CR alone"));
        assert_eq!(advice("# a\r\nb\r\n", Ending::Failed), "");
    }

    #[test]
    fn a_byte_order_mark_is_named_only_if_the_build_failed() {
        assert!(advice("\u{feff}<?php", Ending::Failed).contains("byte-order mark"));
        assert_eq!(advice("\u{feff}<?php", Ending::Built), "");
    }
}

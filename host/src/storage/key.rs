//! The names that files are stored under.

use uuid::Uuid;

const MAX_EXTENSION_BYTES: usize = 10;

/// A key that nothing else has. Of the client's name for the file, it keeps only a plain extension.
pub fn new_key(resource: &str, filename: &str) -> String {
    key(resource, Uuid::new_v4(), filename)
}

fn key(resource: &str, id: Uuid, filename: &str) -> String {
    match filename.rsplit_once('.') {
        Some((_, extension)) if is_plain(extension) => {
            format!("{resource}/{id}.{}", extension.to_lowercase())
        }
        _ => format!("{resource}/{id}"),
    }
}

fn is_plain(extension: &str) -> bool {
    (1..=MAX_EXTENSION_BYTES).contains(&extension.len())
        && extension.bytes().all(|byte| byte.is_ascii_alphanumeric())
}

#[cfg(test)]
mod tests {
    use super::*;

    const STEM: &str = "photos/00000000-0000-0000-0000-000000000000";

    fn key_for(filename: &str) -> String {
        key("photos", Uuid::nil(), filename)
    }

    #[test]
    fn a_key_keeps_only_the_last_extension_in_lower_case() {
        assert_eq!(key_for("My Cat.PNG"), format!("{STEM}.png"));
        assert_eq!(key_for("backup.tar.gz"), format!("{STEM}.gz"));
    }

    #[test]
    fn an_extension_that_is_not_ascii_letters_and_digits_is_dropped() {
        for filename in ["", "README", "cat.", "cat.p g", "cat.pñg", "cat.d/png", "cat.png#1"] {
            assert_eq!(key_for(filename), STEM, "{filename}");
        }
    }

    #[test]
    fn an_extension_may_have_ten_characters_and_no_more() {
        assert_eq!(key_for("a.0123456789"), format!("{STEM}.0123456789"));
        assert_eq!(key_for("a.0123456789x"), STEM);
    }

    #[test]
    fn two_files_with_one_name_get_different_keys() {
        assert_ne!(new_key("photos", "cat.png"), new_key("photos", "cat.png"));
    }
}

//! Names for resources, fields and relations, and what a column's name says of it.

use std::collections::HashSet;

use crate::schema::{Kind, is_valid_name};

/// This leaves room for a number after a name that is taken.
const MAX_STEM_BYTES: usize = 58;

/// Gives out valid names, no two of which differ only in letter case.
#[derive(Default)]
pub struct Names(HashSet<String>);

impl Names {
    pub fn without<'a>(taken: impl Iterator<Item = &'a String>) -> Self {
        Self(taken.map(|name| name.to_lowercase()).collect())
    }

    /// Takes `name` if it can be had just as it is.
    pub fn try_take(&mut self, name: &str) -> Option<String> {
        (is_valid_name(name) && self.0.insert(name.to_lowercase())).then(|| name.into())
    }

    /// The nearest name to `wanted` that can be had.
    pub fn take(&mut self, wanted: &str) -> String {
        let words = wanted.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '-');
        let mut stem = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_");
        stem.truncate(stem.floor_char_boundary(MAX_STEM_BYTES));
        if !is_valid_name(&stem) {
            stem.insert(0, 'x');
        }

        let numbered = (2..).map(|number| format!("{stem}_{number}"));
        let mut candidates = [wanted.into(), stem.clone()].into_iter().chain(numbered);
        candidates.find_map(|name| self.try_take(&name)).unwrap_or_default()
    }

    /// A name for each. Those that are valid as they are get the first choice.
    pub fn take_all<'a>(&mut self, wanted: impl Iterator<Item = &'a str>) -> Vec<String> {
        let exact: Vec<_> = wanted.map(|name| (name, self.try_take(name))).collect();
        exact.into_iter().map(|(wanted, name)| name.unwrap_or_else(|| self.take(wanted))).collect()
    }
}

/// The words of `snake_case`, `camelCase` and the like, in lower case.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut previous = ' ';
    for letter in name.chars() {
        if previous.is_lowercase() && letter.is_uppercase() {
            spaced.push(' ');
        }
        spaced.push(if letter.is_alphabetic() { letter } else { ' ' });
        previous = letter;
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

/// Whether a column holds a password, a secret or a token, and not a fact about one.
pub fn is_secret(name: &str, kind: Kind) -> bool {
    const STEMS: [&str; 8] =
        ["password", "passwd", "passphrase", "pwd", "secret", "token", "apikey", "privatekey"];
    const SUFFIXES: [&str; 5] = ["", "s", "hash", "digest", "key"];
    const ABOUT: [&str; 9] =
        ["id", "at", "count", "type", "expires", "expiry", "version", "used", "limit"];

    let mut words = words(name);
    let is_about = words.last().is_some_and(|last| ABOUT.contains(&last.as_str()));
    let pairs: Vec<_> = words.windows(2).map(<[String]>::concat).collect();
    words.extend(pairs);

    // A number of tokens is a count, but a list of them is not.
    let is_number = matches!(kind, Kind::Integer | Kind::Number | Kind::Decimal);
    let suffixes = || SUFFIXES.iter().filter(|suffix| !(is_number && **suffix == "s"));
    let says_secret = |word: &String| {
        STEMS.iter().any(|stem| suffixes().any(|suffix| word.ends_with(&format!("{stem}{suffix}"))))
    };
    !matches!(kind, Kind::Boolean | Kind::Timestamp | Kind::Date)
        && !is_about
        && words.iter().any(says_secret)
}

/// `author_id` and `AuthorId` without their last word.
pub fn without_id(name: &str) -> Option<&str> {
    ["_id", "_ID", "_Id", "-id", "Id", "ID"].iter().find_map(|suffix| name.strip_suffix(suffix))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_valid_name_is_kept_and_any_other_is_made_valid_and_distinct() {
        let wanted = ["Order Items", "Order_Items", "users", "Users", "?", "sqlite_x", "prix (€)"];
        assert_eq!(
            Names::default().take_all(wanted.into_iter()),
            ["Order_Items_2", "Order_Items", "users", "Users_2", "x", "xsqlite_x", "prix"]
        );
    }

    #[test]
    fn secrets_are_known_by_their_words() {
        for name in [
            "password",
            "PasswordHash",
            "passwordhash",
            "api_key",
            "APIToken",
            "client secret",
            "pwd2",
        ] {
            assert!(is_secret(name, Kind::String), "{name}");
        }
        for name in ["secretary", "token_id", "token_type", "passport", "key"] {
            assert!(!is_secret(name, Kind::String), "{name}");
        }
        assert!(
            !is_secret("total_tokens", Kind::Integer) && !is_secret("has_password", Kind::Boolean)
        );
    }
}

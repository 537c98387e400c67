//! Every key of the YAML files, with what it takes and means. The parser accepts these keys and no
//! others, and `tenter schema` describes the same ones to editors.

pub mod config;
pub mod resource;

/// A map with a fixed set of keys.
pub struct Section {
    /// Its name among a JSON Schema's definitions.
    pub name: &'static str,
    /// In groups, which sections can share.
    pub groups: &'static [&'static [Key]],
}

pub struct Key {
    pub name: &'static str,
    pub takes: Takes,
    pub about: &'static str,
}

pub enum Takes {
    Text,
    Flag,
    Count,
    Number,
    Any,
    Word(&'static [&'static str]),
    Map(&'static Section),
    /// A map whose keys are the author's own names.
    Named(&'static Takes),
    /// A list, or one item alone.
    Many(&'static Takes),
    Either(&'static [Takes]),
}

impl Section {
    pub fn keys(&self) -> impl Iterator<Item = &'static Key> + Clone {
        self.groups.iter().copied().flatten()
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> + Clone {
        self.keys().map(|key| key.name)
    }
}

const TEXTS: Takes = Takes::Many(&Takes::Text);

macro_rules! keys {
    ($($name:literal: $takes:expr, $about:literal;)*) => {
        &[$(super::Key { name: $name, takes: $takes, about: $about }),*]
    };
}

macro_rules! section {
    ($section:ident = $($group:expr),+) => {
        pub static $section: super::Section =
            super::Section { name: stringify!($section), groups: &[$($group),+] };
    };
}

use {keys, section};

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Format;
    use crate::schema::{Kind, Method, OnDelete, Storage};

    fn words(section: &Section, name: &str) -> &'static [&'static str] {
        match section.keys().find(|key| key.name == name).unwrap().takes {
            Takes::Word(words) => words,
            _ => panic!("`{name}` takes more than a word"),
        }
    }

    fn names<T>(options: &[(&'static str, T)]) -> Vec<&'static str> {
        options.iter().map(|(name, _)| *name).collect()
    }

    #[test]
    fn the_words_that_editors_offer_are_the_parsers() {
        assert_eq!(words(&resource::FIELD, "type"), names(Kind::NAMES));
        assert_eq!(words(&resource::FIELD, "on_delete"), names(&OnDelete::NAMES));
        assert_eq!(words(&resource::ENDPOINT, "method")[..5], names(&Method::NAMES));
        assert_eq!(words(&resource::UPLOAD, "storage"), names(&Storage::NAMES));
        assert_eq!(words(&config::ERRORS, "format"), names(&Format::NAMES));
    }
}

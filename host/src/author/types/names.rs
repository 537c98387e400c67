//! Identifiers and literals that every language takes.

use std::collections::HashSet;

/// Gives out identifiers, each once.
#[derive(Default)]
pub struct Names(HashSet<String>);

impl Names {
    pub fn without(taken: &str) -> Self {
        Self(taken.split_whitespace().map(String::from).collect())
    }

    pub fn reserve<'a>(&mut self, taken: impl IntoIterator<Item = &'a String>) {
        self.0.extend(taken.into_iter().cloned());
    }

    pub fn take(&mut self, wanted: String) -> String {
        let mut numbered =
            (1..).map(|n| if n == 1 { wanted.clone() } else { format!("{wanted}{n}") });
        let name = numbered.find(|name| !self.0.contains(name)).unwrap_or_default();
        self.0.insert(name.clone());
        name
    }
}

fn words(text: &str) -> impl Iterator<Item = String> {
    text.split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
}

fn starting_with_a_letter(name: String, letter: char) -> String {
    if name.starts_with(|c: char| c.is_ascii_alphabetic()) {
        name
    } else {
        format!("{letter}{name}")
    }
}

pub fn pascal(text: &str) -> String {
    starting_with_a_letter(
        words(text).map(|word| word[..1].to_uppercase() + &word[1..]).collect(),
        'N',
    )
}

pub fn snake(text: &str) -> String {
    starting_with_a_letter(words(text).collect::<Vec<_>>().join("_"), 'n')
}

/// A string literal in TypeScript, Python and Go alike.
pub fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

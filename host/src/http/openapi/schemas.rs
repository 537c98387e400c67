//! The named schemas that the rest of the document refers to.

use std::collections::HashMap;

use serde_json::{Map, Value, json};

/// `components/schemas`, as it fills.
#[derive(Default)]
pub struct Schemas {
    by_name: Map<String, Value>,
    /// The `$ref` of each that [`Self::add_once`] has started on, by its words.
    started: HashMap<String, Value>,
}

impl Schemas {
    /// As [`Self::add`], for a schema that may come to refer to itself.
    pub fn add_once(&mut self, words: &[&str], make: impl FnOnce(&mut Self) -> Value) -> Value {
        let key = words.join("\0");
        if let Some(reference) = self.started.get(&key) {
            return reference.clone();
        }

        let reference = self.add(words, key.as_str().into());
        self.started.insert(key.clone(), reference.clone());
        let schema = make(self);
        if let Some(place) = self.by_name.values_mut().find(|place| **place == key) {
            *place = schema;
        }
        reference
    }

    /// Gives a `$ref` to `schema`, which is named after `words` and numbered if another has that name.
    pub fn add(&mut self, words: &[&str], schema: Value) -> Value {
        let stem = component_name(words);
        let mut names = (1..).map(|n| if n == 1 { stem.clone() } else { format!("{stem}{n}") });
        let name = names
            .find(|name| self.by_name.get(name).is_none_or(|known| *known == schema))
            .unwrap_or_default();
        let reference = json!({"$ref": format!("#/components/schemas/{name}")});
        self.by_name.insert(name, schema);
        reference
    }

    pub fn into_components(self) -> Map<String, Value> {
        self.by_name
    }
}

/// A component's name must be ASCII, and generators make an identifier of it.
fn component_name(words: &[&str]) -> String {
    let capital = |word: &str| word[..1].to_uppercase() + &word[1..].to_lowercase();
    let words: Vec<_> = words.iter().map(|word| deunicode::deunicode(word)).collect();
    let parts = words.iter().flat_map(|word| word.split(|c: char| !c.is_ascii_alphanumeric()));

    let mut name: String = parts.filter(|part| !part.is_empty()).map(capital).collect();
    if !name.starts_with(|c: char| c.is_ascii_alphabetic()) {
        name.insert_str(0, "Schema");
    }
    name
}

//! Hides secrets in a recording. Text becomes as many stars, wherever it appears, so that a replay
//! still finds equal things equal and of the same length.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::schema::{Secrets, json};

/// A member whose name has one of these in it is a credential, whatever the schema says.
const TELLING: [&str; 9] = [
    "authorization",
    "cookie",
    "token",
    "secret",
    "password",
    "apikey",
    "privatekey",
    "credential",
    "signature",
];
/// Shorter text is masked where it stands, and not hunted elsewhere, where it would match by chance.
const HUNTED_FROM: usize = 4;
/// Each one costs a pass over every string.
const MAX_HUNTED: usize = 1000;

pub struct Mask<'a> {
    fields: &'a [String],
    found: BTreeSet<String>,
}

fn stars(text: &str) -> String {
    "*".repeat(text.chars().count())
}

/// Applies `change` inside text that is itself JSON, as imports' arguments and HTTP bodies are.
fn inside(text: &mut String, change: impl FnOnce(&mut Value)) {
    if let Some(mut value) = text
        .trim_start()
        .starts_with(['{', '['])
        .then(|| json::parse(text, json::MAX_DEPTH).ok())
        .flatten()
    {
        let before = value.clone();
        change(&mut value);
        if value != before {
            *text = value.to_string();
        }
    }
}

impl<'a> Mask<'a> {
    pub fn new(secrets: &'a Secrets) -> Self {
        let mut mask = Self { fields: &secrets.fields, found: BTreeSet::new() };
        secrets.values.iter().for_each(|value| mask.hunt(value));
        mask
    }

    fn hunt(&mut self, text: &str) {
        if text.len() >= HUNTED_FROM && self.found.len() < MAX_HUNTED {
            self.found.insert(text.into());
        }
    }

    fn is_secret(&self, name: &str) -> bool {
        let plain = name.to_lowercase().replace(['-', '_'], "");
        self.fields.iter().any(|field| field == name)
            || name.len() < 64 && TELLING.iter().any(|word| plain.contains(word))
    }

    /// Masks each value whose name gives it away, and remembers it.
    pub fn by_name(&mut self, value: &mut Value) {
        match value {
            Value::Object(members) => members.iter_mut().for_each(|(name, member)| {
                if self.is_secret(name) { self.hide(member) } else { self.by_name(member) }
            }),
            Value::Array(items) => {
                // HTTP headers are a list of pairs.
                for item in items {
                    match item.as_array_mut().map(Vec::as_mut_slice) {
                        Some([Value::String(name), header @ Value::String(_)])
                            if self.is_secret(name) =>
                        {
                            self.hide(header)
                        }
                        _ => self.by_name(item),
                    }
                }
            }
            Value::String(text) => inside(text, |value| self.by_name(value)),
            _ => {}
        }
    }

    fn hide(&mut self, value: &mut Value) {
        match value {
            Value::Object(members) => members.values_mut().for_each(|member| self.hide(member)),
            Value::Array(items) => items.iter_mut().for_each(|item| self.hide(item)),
            Value::String(text) => {
                // A hook is likely to use a token without its scheme, or one cookie of several.
                let pieces = text.split([' ', ';', '=']).filter(|piece| piece.len() >= 12);
                pieces.chain([text.as_str()]).for_each(|piece| self.hunt(piece));
                *text = text
                    .strip_prefix("Bearer ")
                    .map_or_else(|| stars(text), |token| format!("Bearer {}", stars(token)));
            }
            Value::Number(_) => *value = 0.into(),
            Value::Bool(flag) => *flag = false,
            Value::Null => {}
        }
    }

    /// Masks what has been remembered, wherever a hook has copied it.
    pub fn by_value(&self, value: &mut Value) {
        match value {
            Value::Object(members) => members.values_mut().for_each(|member| self.by_value(member)),
            Value::Array(items) => items.iter_mut().for_each(|item| self.by_value(item)),
            // In JSON text only the values are hunted, so that a secret such as `true` cannot break it.
            Value::String(text)
                if text.starts_with(['{', '[']) && json::parse(text, json::MAX_DEPTH).is_ok() =>
            {
                inside(text, |value| self.by_value(value))
            }
            Value::String(text) => self.text(text),
            _ => {}
        }
    }

    pub fn text(&self, text: &mut String) {
        // Of two secrets that start alike, the longer sorts last, and must go first.
        for secret in self.found.iter().rev() {
            if text.contains(secret) {
                *text = text.replace(secret, &stars(secret));
            }
        }
    }
}

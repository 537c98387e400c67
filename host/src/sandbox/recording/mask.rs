//! Hides secrets in a recording. Text becomes as many stars, wherever it appears, so that a replay
//! still finds equal things equal and of the same length.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use serde_json::Value;

use crate::schema::{Secrets, json};

/// A member whose name has one of these in it is a credential, whatever the schema says.
const CREDENTIAL_WORDS: [&str; 9] = [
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
/// A name of this length is data, in which such a word means nothing.
const LONG_NAME_BYTES: usize = 64;
/// Shorter text is masked where it stands, and not searched for elsewhere, where it would match by chance.
const MIN_SECRET_BYTES: usize = 4;
/// A shorter piece of a secret is likely a scheme or a cookie's name.
const MIN_PIECE_BYTES: usize = 12;
/// Each one costs a pass over every string.
const MAX_REMEMBERED: usize = 1000;
/// It stays before a token's stars, so that a replayed hook still finds it.
const BEARER: &str = "Bearer ";

/// Use [`Mask::by_name`] on every part of a recording, and then [`Mask::by_value`].
pub struct Mask<'a> {
    fields: &'a [String],
    /// Each under its length, the longest first: masking a secret inside another would leave the rest of that.
    remembered: BTreeSet<(Reverse<usize>, String)>,
}

impl<'a> Mask<'a> {
    pub fn new(secrets: &'a Secrets) -> Self {
        let mut mask = Self { fields: &secrets.fields, remembered: BTreeSet::new() };
        for value in &secrets.values {
            mask.remember(value);
        }
        mask
    }

    /// Masks each value whose name gives it away, and remembers it.
    pub fn by_name(&mut self, value: &mut Value) {
        match value {
            Value::Object(members) => {
                for (name, member) in members {
                    if self.is_secret(name) {
                        self.hide(member);
                    } else {
                        self.by_name(member);
                    }
                }
            }
            Value::Array(items) => {
                for item in items {
                    match self.secret_header(item) {
                        Some(header) => self.hide(header),
                        None => self.by_name(item),
                    }
                }
            }
            Value::String(text) => edit_as_json(text, |value| self.by_name(value)),
            _ => {}
        }
    }

    /// Masks what has been remembered, wherever a hook has copied it.
    pub fn by_value(&self, value: &mut Value) {
        match value {
            Value::Object(members) => {
                for member in members.values_mut() {
                    self.by_value(member);
                }
            }
            Value::Array(items) => {
                for item in items {
                    self.by_value(item);
                }
            }
            // In JSON text only the values are searched, so that a secret such as `true` cannot break it.
            Value::String(text) if is_json(text) => {
                edit_as_json(text, |value| self.by_value(value))
            }
            Value::String(text) => self.text(text),
            _ => {}
        }
    }

    /// Masks what has been remembered, in plain text.
    pub fn text(&self, text: &mut String) {
        for (_, secret) in &self.remembered {
            if text.contains(secret) {
                *text = text.replace(secret, &stars(secret));
            }
        }
    }

    fn is_secret(&self, name: &str) -> bool {
        // A query parameter has the field among other words, as `filter[owner.pin][gt]` does.
        let is_field = |word: &str| self.fields.iter().any(|field| field == word);
        if is_field(name) || name.split(['[', ']', '.']).any(is_field) {
            return true;
        }

        let plain = name.to_lowercase().replace(['-', '_'], "");
        name.len() < LONG_NAME_BYTES && CREDENTIAL_WORDS.iter().any(|word| plain.contains(word))
    }

    /// The value of a `[name, value]` pair, as HTTP headers are listed, if the name gives it away.
    fn secret_header<'v>(&self, item: &'v mut Value) -> Option<&'v mut Value> {
        match item.as_array_mut()?.as_mut_slice() {
            [Value::String(name), value @ Value::String(_)] if self.is_secret(name) => Some(value),
            _ => None,
        }
    }

    /// Masks all of `value`, keeping its shape.
    pub fn hide(&mut self, value: &mut Value) {
        match value {
            Value::Object(members) => {
                for member in members.values_mut() {
                    self.hide(member);
                }
            }
            Value::Array(items) => {
                for item in items {
                    self.hide(item);
                }
            }
            Value::String(text) => self.hide_text(text),
            Value::Number(_) => *value = 0.into(),
            Value::Bool(flag) => *flag = false,
            Value::Null => {}
        }
    }

    fn hide_text(&mut self, text: &mut String) {
        // A hook is likely to use a token without its scheme, or one cookie of several.
        for piece in text.split([' ', ';', '=']) {
            if piece.len() >= MIN_PIECE_BYTES {
                self.remember(piece);
            }
        }
        self.remember(text);

        *text = match text.strip_prefix(BEARER) {
            Some(token) => format!("{BEARER}{}", stars(token)),
            None => stars(text),
        };
    }

    fn remember(&mut self, text: &str) {
        let text = text.strip_prefix(BEARER).unwrap_or(text);
        if text.len() >= MIN_SECRET_BYTES && self.remembered.len() < MAX_REMEMBERED {
            self.remembered.insert((Reverse(text.len()), text.into()));
        }
    }
}

fn stars(text: &str) -> String {
    "*".repeat(text.chars().count())
}

fn is_json(text: &str) -> bool {
    text.starts_with(['{', '[']) && json::parse(text, json::MAX_DEPTH).is_ok()
}

/// Applies `edit` inside text that is itself JSON, as imports' arguments and HTTP bodies are.
fn edit_as_json(text: &mut String, edit: impl FnOnce(&mut Value)) {
    if !text.trim_start().starts_with(['{', '[']) {
        return;
    }
    let Ok(mut value) = json::parse(text, json::MAX_DEPTH) else { return };

    let before = value.clone();
    edit(&mut value);
    if value != before {
        *text = value.to_string();
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    /// In an app with the sensitive field `pin`, and `true` and `true-key` from the environment.
    fn masked(mut value: Value) -> Value {
        let secrets =
            Secrets { fields: vec!["pin".into()], values: vec!["true".into(), "true-key".into()] };
        let mut mask = Mask::new(&secrets);
        mask.by_name(&mut value);
        mask.by_value(&mut value);
        value
    }

    #[test]
    fn a_secret_keeps_its_shape_and_length() {
        assert_eq!(
            masked(json!({"pin": [7, true, null], "X-Api-Key": "clé", "name": "Ann"})),
            json!({"pin": [0, false, null], "X-Api-Key": "***", "name": "Ann"})
        );
    }

    #[test]
    fn a_copy_is_masked_unless_it_is_short_enough_to_match_by_chance() {
        assert_eq!(
            masked(json!({"note": "abcd xyz", "password": "abcd", "pin": "xyz"})),
            json!({"note": "**** xyz", "password": "****", "pin": "***"})
        );
    }

    #[test]
    fn a_bearer_token_keeps_its_scheme_and_is_found_without_it() {
        assert_eq!(
            masked(json!([["Authorization", "Bearer 0123456789ab"], "got 0123456789ab"])),
            json!([["Authorization", "Bearer ************"], "got ************"])
        );
    }

    #[test]
    fn json_in_text_stays_json_and_is_rewritten_only_if_it_changes() {
        assert_eq!(masked(json!(r#"{"token": "abcd"}"#)), json!(r#"{"token":"****"}"#));
        assert_eq!(masked(json!(r#"{"done": true}"#)), json!(r#"{"done": true}"#));
    }

    #[test]
    fn of_two_secrets_that_start_alike_the_longer_is_masked_whole() {
        assert_eq!(masked(json!("is true-key")), json!("is ********"));
    }

    #[test]
    fn a_secret_that_has_another_inside_it_is_masked_whole() {
        assert_eq!(
            masked(json!({"password": "a-true-story", "note": "a-true-story"})),
            json!({"password": "************", "note": "************"})
        );
    }

    #[test]
    fn a_copy_of_a_bearer_header_is_masked_as_the_header_is() {
        assert_eq!(
            masked(json!({"authorization": "Bearer 0123456789ab", "copy": "Bearer 0123456789ab"})),
            json!({"authorization": "Bearer ************", "copy": "Bearer ************"})
        );
    }
}

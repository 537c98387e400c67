//! The text of a declared query, cut at its parameters.

use std::sync::Arc;

use crate::schema::{Field, Resource};
use crate::store::{Dialect, tokens};

/// The words after which double quotes can only hold a name.
const BEFORE_NAMES: [&str; 8] =
    ["select", "distinct", "where", "and", "or", "by", "on", "returning"];

/// What both databases call the clock and randomness.
const VOLATILE: &str = "now 'now' current_timestamp current_time localtime localtimestamp clock_timestamp statement_timestamp \
                        transaction_timestamp timeofday unixepoch random randomblob gen_random_uuid gen_random_bytes uuid_generate_v4";

/// What a parameter stands for: `$1` and so on, `:tenant_id` or `:user_id`.
#[derive(Clone, Copy, PartialEq)]
pub enum Slot {
    Argument(usize),
    Tenant,
    User,
}

/// A statement cut at its parameters.
#[derive(Default)]
pub struct Template {
    /// The text before each parameter, and that parameter's position in `slots`.
    pub pieces: Vec<(String, Option<usize>)>,
    pub slots: Vec<Slot>,
    /// Its other tokens, in lower case and without the quotes of a name.
    pub words: Vec<String>,
}

impl Slot {
    fn parse(token: &str) -> Option<Self> {
        match token {
            ":tenant_id" => Some(Slot::Tenant),
            ":user_id" => Some(Slot::User),
            _ => match token.strip_prefix('$')?.parse() {
                Ok(number @ 1..=1000) => Some(Slot::Argument(number - 1)),
                _ => None,
            },
        }
    }
}

impl Template {
    pub fn parse(sql: &str, dialect: Dialect, resources: &[Arc<Resource>]) -> Result<Self, String> {
        let tokens =
            tokens::split(sql, dialect).ok_or("has a quotation or a comment that is not closed")?;
        let mut parts = tokens.split(|token| *token == ";");
        let statement = parts.next().unwrap_or_default();
        if parts.flatten().any(|token| !tokens::is_blank(token)) {
            return Err("has more than one statement".into());
        }

        let mut template = Self::default();
        let mut text = String::new();
        for &token in statement {
            if tokens::is_blank(token) {
                text.push(' ');
            } else if let Some(slot) = Slot::parse(token) {
                let position = template.position_of(slot);
                template.pieces.push((std::mem::take(&mut text), Some(position)));
            } else if dialect == Dialect::Sqlite && token.starts_with(['?', ':', '@', '$']) {
                return Err(format!("has the unknown parameter `{token}`"));
            } else {
                let word =
                    if token.starts_with('\'') { token.into() } else { tokens::unquote(token) };
                let is_name = token.starts_with('"') && template.expects_name(&word, resources);
                text += &if is_name { dialect.identifier(&word) } else { token.into() };
                template.words.push(word.to_lowercase());
            }
        }
        template.pieces.push((text, None));
        Ok(template)
    }

    /// Each use of the caller's id is a parameter of its own, and so may have its own type.
    fn position_of(&mut self, slot: Slot) -> usize {
        let known = self.slots.iter().position(|known| *known == slot);
        known.filter(|_| matches!(slot, Slot::Argument(_))).unwrap_or_else(|| {
            self.slots.push(slot);
            self.slots.len() - 1
        })
    }

    /// SQLite takes double quotes for text where no column has that name. Queries rely on that, so it
    /// is ruled out only where a name is plainly meant.
    fn expects_name(&self, word: &str, resources: &[Arc<Resource>]) -> bool {
        let is_column = |field: &Field| field.column.eq_ignore_ascii_case(word);
        self.words.last().is_some_and(|last| BEFORE_NAMES.contains(&last.as_str()))
            || resources.iter().any(|resource| resource.columns().any(is_column))
    }

    pub fn selects_volatile(&self) -> bool {
        let mut selected = self.words.iter().take_while(|word| *word != "where");
        selected.any(|word| VOLATILE.split_whitespace().any(|known| known == word))
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.words.contains(&name.to_lowercase())
    }
}

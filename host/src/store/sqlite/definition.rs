//! The text of a `CREATE TABLE`, cut into its columns and their clauses. SQLite cannot alter a column,
//! so the host edits this text, and all that it does not edit stays as it was typed.

use crate::store::Dialect;
use crate::store::tokens::{self, is_blank, unquote};

const TABLE_CONSTRAINTS: [&str; 5] = ["constraint", "primary", "unique", "check", "foreign"];
const CLAUSES: [&str; 11] = [
    "constraint",
    "primary",
    "not",
    "null",
    "unique",
    "check",
    "default",
    "collate",
    "references",
    "generated",
    "as",
];

pub struct Definition {
    /// Up to and with the opening bracket.
    head: String,
    items: Vec<Item>,
    /// From the closing bracket on.
    tail: String,
}

/// A column, or a constraint of the table.
struct Item {
    column: Option<String>,
    /// As it was typed, with its comments.
    text: String,
}

/// A column's definition, in parts that can be changed.
pub struct ColumnText {
    name: String,
    pub type_name: String,
    pub clauses: Vec<String>,
}

fn is_any(token: &str, words: &[&str]) -> bool {
    words.iter().any(|word| token.eq_ignore_ascii_case(word))
}

fn significant(sql: &str) -> Vec<&str> {
    tokens::significant(sql, Dialect::Sqlite)
}

/// The tokens of `sql`, with each bracket and all that it holds as one.
fn groups(sql: &str) -> Vec<String> {
    let mut groups: Vec<String> = Vec::new();
    let mut depth = 0;
    for token in tokens::split(sql, Dialect::Sqlite).unwrap_or_default() {
        match groups.last_mut() {
            Some(open) if depth > 0 => *open += token,
            _ => groups.push(token.into()),
        }
        depth += i32::from(token == "(") - i32::from(token == ")");
    }
    groups
}

fn inside(brackets: &str) -> Option<&str> {
    brackets.strip_prefix('(')?.strip_suffix(')')
}

impl Definition {
    /// `None` for a view or a virtual table.
    pub fn parse(sql: &str) -> Option<Self> {
        significant(sql).get(1).filter(|word| is_any(word, &["table"]))?;
        let parts = groups(sql);
        let body = parts.iter().position(|part| part.starts_with('('))?;

        let item = |parts: &[String]| {
            let first = parts.iter().find(|part| !is_blank(part));
            let name = first.filter(|word| !is_any(word, &TABLE_CONSTRAINTS));
            Item { column: name.map(|name| unquote(name)), text: parts.concat() }
        };
        Some(Self {
            head: parts[..body].concat() + "(",
            items: groups(inside(&parts[body])?).split(|part| part == ",").map(item).collect(),
            tail: format!("){}", parts[body + 1..].concat()),
        })
    }

    pub fn sql(&self) -> String {
        let items: Vec<_> = self.items.iter().map(|item| item.text.as_str()).collect();
        format!("{}{}{}", self.head, items.join(","), self.tail)
    }

    /// Whether a word follows the columns: `strict`, or the `rowid` of `WITHOUT ROWID`.
    pub fn has_option(&self, word: &str) -> bool {
        significant(&self.tail).iter().any(|token| is_any(token, &[word]))
    }

    /// Whether a constraint says what to do on a conflict, which may be to delete the other row.
    pub fn resolves_conflicts(&self) -> bool {
        let has_clause = |item: &Item| {
            let words = significant(&item.text);
            words.windows(2).any(|pair| is_any(pair[0], &["on"]) && is_any(pair[1], &["conflict"]))
        };
        self.items.iter().any(has_clause)
    }

    pub fn column(&self, name: &str) -> Option<ColumnText> {
        let item = self.items.iter().find(|item| item.column.as_deref() == Some(name))?;
        Some(ColumnText::parse(&item.text))
    }

    pub fn replace_column(&mut self, name: &str, sql: &str) {
        for item in self.items.iter_mut().filter(|item| item.column.as_deref() == Some(name)) {
            let indent = item.text.len() - item.text.trim_start().len();
            item.text.replace_range(indent.., sql);
        }
    }

    pub fn remove_columns(&mut self, unwanted: impl Fn(&str) -> bool) {
        self.items.retain(|item| !item.column.as_deref().is_some_and(&unwanted));
    }

    /// Each CHECK's name, which is its expression if it has none, and its expression.
    pub fn checks(&self) -> Vec<(String, String)> {
        let mut checks = Vec::new();
        for item in &self.items {
            let mut parts = groups(&item.text);
            parts.retain(|part| !is_blank(part));

            let mut name = None;
            for pair in parts.windows(2) {
                if is_any(&pair[0], &["constraint"]) {
                    name = Some(unquote(&pair[1]));
                }
                if let Some(expression) = inside(&pair[1]).filter(|_| is_any(&pair[0], &["check"]))
                {
                    let expression = expression.trim().to_owned();
                    checks.push((name.clone().unwrap_or(expression.clone()), expression));
                }
            }
        }
        checks
    }

    /// The constraints and computed columns that use `column`, or all of them, but for the kinds that
    /// the host writes itself: a primary key, and a column's NOT NULL, DEFAULT and plain REFERENCES.
    pub fn constraints_on(&self, column: Option<&str>) -> Vec<String> {
        let mut found = Vec::new();
        for item in &self.items {
            let is_its_own = item.column.is_some() && item.column.as_deref() == column;
            let uses = |sql: &str| {
                is_its_own || column.is_none_or(|name| tokens::mentions(sql, name, Dialect::Sqlite))
            };
            let clauses = match item.column {
                Some(_) => ColumnText::parse(&item.text).clauses,
                None => vec![item.text.trim().into()],
            };
            let is_plain = |sql: &str| {
                let words = significant(sql);
                words.first().is_some_and(|first| {
                    is_any(first, &["primary", "not", "null", "default"])
                        || is_any(first, &["references"]) && words.last() == Some(&")")
                })
            };
            found.extend(clauses.into_iter().filter(|sql| !is_plain(sql) && uses(sql)));
        }
        found
    }
}

impl ColumnText {
    fn parse(sql: &str) -> Self {
        let parts = groups(sql);
        let words: Vec<_> = (0..parts.len()).filter(|&at| !is_blank(&parts[at])).collect();
        let word = |place: usize| words.get(place).map_or("", |&at| &parts[at]);

        // Some of the words that start a clause also stand inside one.
        let starts_clause = |place: usize| {
            is_any(word(place), &CLAUSES)
                && !is_any(word(place - 1), &["set", "default", "not", "always"])
                && !is_any(word(place + 1), &["deferrable"])
                && (place < 2 || !is_any(word(place - 2), &["constraint"]))
        };
        let mut cuts: Vec<_> = (1..words.len())
            .filter(|&place| starts_clause(place))
            .map(|place| words[place])
            .collect();
        let name_at = words.first().copied().unwrap_or_default();
        cuts.insert(0, (name_at + 1).min(parts.len()));
        cuts.push(parts.len());

        // A comment to the end of its line would swallow what is put after it.
        let text = |range: &[usize]| {
            let spaced = parts[range[0]..range[1]]
                .iter()
                .map(|part| if is_blank(part) { " " } else { part });
            spaced.collect::<String>().trim().to_owned()
        };
        let mut pieces = cuts.windows(2).map(text);
        Self {
            name: word(0).into(),
            type_name: pieces.next().unwrap_or_default(),
            clauses: pieces.collect(),
        }
    }

    pub fn sql(&self) -> String {
        let parts = [&self.name, &self.type_name].into_iter().chain(&self.clauses);
        parts.map(String::as_str).collect::<Vec<_>>().join(" ")
    }

    /// In capitals.
    pub fn collation(&self) -> Option<String> {
        self.clauses.iter().find_map(|clause| match significant(clause)[..] {
            [word, name] if is_any(word, &["collate"]) => Some(unquote(name).to_uppercase()),
            _ => None,
        })
    }

    /// Removes the first clause that starts with this word.
    pub fn remove(&mut self, word: &str) {
        let starts =
            |sql: &String| significant(sql).first().is_some_and(|first| is_any(first, &[word]));
        if let Some(position) = self.clauses.iter().position(starts) {
            self.clauses.remove(position);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SQL: &str = "CREATE TABLE [odd (one)] ( -- rows, (\n  id INTEGER PRIMARY KEY,\n  \
        \"a,b\" NUMERIC(10, 2) NOT NULL DEFAULT NULL CONSTRAINT pos CHECK (\"a,b\" > 0) -- money\n, \
        up REFERENCES t (id) ON DELETE SET NULL NOT DEFERRABLE COLLATE NOCASE, \
        twice GENERATED ALWAYS AS (id * 2), CHECK (up <> id), UNIQUE (up) ON CONFLICT REPLACE) STRICT";

    #[test]
    fn a_definition_that_is_not_edited_keeps_its_text() {
        let definition = Definition::parse(SQL).unwrap();
        assert_eq!(definition.sql(), SQL);
        assert!(definition.has_option("strict") && definition.resolves_conflicts());
        assert!(Definition::parse("CREATE VIEW v (a) AS SELECT 1").is_none());
    }

    #[test]
    fn a_column_is_cut_into_its_clauses() {
        let definition = Definition::parse(SQL).unwrap();
        let money = definition.column("a,b").unwrap();
        assert_eq!(money.type_name, "NUMERIC(10, 2)");
        assert_eq!(
            money.clauses,
            ["NOT NULL", "DEFAULT NULL", "CONSTRAINT pos CHECK (\"a,b\" > 0)"]
        );
        assert_eq!(
            definition.column("up").unwrap().clauses,
            ["REFERENCES t (id) ON DELETE SET NULL NOT DEFERRABLE", "COLLATE NOCASE"]
        );
    }

    #[test]
    fn checks_and_what_uses_a_column_are_found() {
        let definition = Definition::parse(SQL).unwrap();
        let names: Vec<_> = definition.checks().into_iter().map(|(name, _)| name).collect();
        assert_eq!(names, ["pos", "up <> id"]);
        let users = definition.constraints_on(Some("id"));
        assert!(users.contains(&"GENERATED ALWAYS AS (id * 2)".into()));
        assert!(users.contains(&"CHECK (up <> id)".into()));
    }
}

//! Text compared in any letter case.
//!
//! SQLite knows the case of ASCII alone, and a function of the host's in an index would stop every other
//! program from writing the table. So the host spells out each letter's forms in the statement.

use serde_json::{Value, json};

use super::Dialect;
use super::layout::Layout;
use super::mapping::Mapping;
use super::statement::Binder;
use crate::schema::{Kind, Op, casing};

/// The most spellings of one value that are looked up one by one.
const MAX_SPELLINGS: usize = 32;
/// A value with more is found by those of its beginning. So many values are worth that.
const MAX_RANGED_VALUES: usize = 4;

/// What an index that ignores case is by. On SQLite it lets other letters than ASCII's differ.
pub fn folded(text: &str, dialect: Dialect, has_icu: bool) -> String {
    match dialect {
        Dialect::Sqlite => format!("lower({text})"),
        Dialect::Postgres if has_icu => {
            format!(
                "(translate(lower({text}::text COLLATE \"und-x-icu\"), 'ς', 'σ') COLLATE \"C\")"
            )
        }
        Dialect::Postgres => format!("(lower({text}::text COLLATE \"default\") COLLATE \"C\")"),
    }
}

/// A pattern of GLOB's, or a regular expression, that matches `text` in any case.
fn pattern(text: &str, dialect: Dialect) -> String {
    let part = |letter: char| match (&casing::forms(letter)[..], dialect) {
        ([_], Dialect::Postgres) if letter.is_ascii_punctuation() => format!("\\{letter}"),
        (['*' | '?' | '['], Dialect::Sqlite) => format!("[{letter}]"),
        ([_], _) => letter.into(),
        (forms, _) => format!("[{}]", String::from_iter(forms)),
    };
    text.chars().map(part).collect()
}

/// The condition of `contains`, `starts_with` or `ends_with`.
pub fn has_part(mapping: &Mapping, op: Op, part: &str, binder: &mut Binder) -> String {
    let dialect = binder.dialect;
    let start = if op == Op::StartsWith { dialect.pick("", "^") } else { dialect.pick("*", "") };
    let end = if op == Op::EndsWith { dialect.pick("", "$") } else { dialect.pick("*", "") };

    let pattern = binder.text(&format!("{start}{}{end}", pattern(part, dialect)));
    let operator = dialect.pick("GLOB", "::text COLLATE \"C\" ~");
    format!("{} {operator} {pattern}", mapping.qualified())
}

/// What SQLite's `lower` may make of the spellings of `text`, and whether those are of all of it. If
/// they would be too many, they are of its beginning.
fn spellings(text: &str) -> (Vec<String>, bool) {
    let mut spellings = vec![String::new()];
    for letter in text.chars() {
        let mut forms = casing::forms(letter);
        forms.retain(|form| !form.is_ascii_uppercase());
        if spellings.len() * forms.len() > MAX_SPELLINGS {
            return (spellings, false);
        }

        let longer =
            |start: &String| forms.iter().map(|form| format!("{start}{form}")).collect::<Vec<_>>();
        spellings = spellings.iter().flat_map(longer).collect();
    }
    (spellings, true)
}

/// Whether SQLite's index alone finds every spelling of `text`.
pub fn has_one_spelling(text: &str) -> bool {
    text.chars()
        .flat_map(casing::forms)
        .all(|form| form.is_ascii() || casing::forms(form).len() == 1)
}

/// The condition that the field is one of `values`, in any case.
pub fn equals_any(
    layout: &Layout,
    mapping: &Mapping,
    values: &[Value],
    binder: &mut Binder,
) -> String {
    let fold = |text: &str| folded(text, layout.dialect, layout.has_icu);
    let column = fold(mapping.qualified());
    if layout.dialect == Dialect::Postgres {
        let list = binder.bind(super::statement::Type::list_of(Kind::String), &values.into());
        return format!("{column} = ANY(ARRAY(SELECT {} FROM unnest({list}) AS v))", fold("v"));
    }

    let mut whole = Vec::new();
    let mut beginnings = Vec::new();
    let mut patterns = Vec::new();
    for text in values.iter().filter_map(Value::as_str) {
        match spellings(text) {
            (all, true) => whole.extend(all),
            (starts, false) => {
                beginnings.extend(starts);
                patterns.push(pattern(text, Dialect::Sqlite));
            }
        }
    }

    let listed = binder.bind(Kind::Array, &json!(whole));
    let listed = format!("{column} IN (SELECT value FROM json_each({listed}))");
    if patterns.is_empty() {
        return listed;
    }

    let matches = format!(
        "EXISTS (SELECT 1 FROM json_each({}) WHERE {} GLOB value)",
        binder.bind(Kind::Array, &json!(patterns)),
        mapping.qualified()
    );
    if patterns.len() > MAX_RANGED_VALUES {
        return format!("({listed} OR {matches})");
    }
    let range = |start: &String| {
        let end = format!("{start}{}", char::MAX);
        format!("{column} BETWEEN {} AND {}", binder.text(start), binder.text(&end))
    };
    let ranges: Vec<_> = beginnings.iter().map(range).collect();
    format!("({listed} OR {}) AND ({listed} OR {matches})", ranges.join(" OR "))
}

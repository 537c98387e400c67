//! Full-text search. In both databases a word is a run of letters and digits, matched whole and in
//! any case, with no stemming, and the database itself keeps the index up to date.

use super::Dialect;
use super::dialect::column;
use super::statement::{Binder, commas, own_name, quote};
use crate::schema::{Kind, Resource, Search};

pub fn index_name(table: &str, key: &str, fields: &[String]) -> String {
    own_name("search", table, &format!("{key}\0{}", fields.join("\0")))
}

/// PostgreSQL's parser would keep an address or a path as one word, so it is given bare words.
fn words(text: &str, icu: bool) -> String {
    format!(
        "regexp_replace(lower(({text}){}), '[^[:alnum:]]+', ' ', 'g')",
        if icu { " COLLATE \"und-x-icu\"" } else { "" }
    )
}

fn document(fields: &[String], icu: bool) -> String {
    let texts: Vec<_> =
        fields.iter().map(|field| format!("coalesce({}::text, '')", quote(field))).collect();
    format!("to_tsvector('simple', {})", words(&texts.join(" || ' ' || "), icu))
}

/// Finds the keys first, whatever the planner guesses: walking the table in order until a page
/// fills up would take for ever with a rare word.
pub fn condition(resource: &Resource, search: &Search, icu: bool, binder: &mut Binder) -> String {
    let key = &resource.primary().name;
    match binder.dialect {
        Dialect::Sqlite => {
            let name = index_name(&resource.name, key, &search.fields);
            let (index, keys) = (quote(&name), quote(&format!("{name}_keys")));
            let wanted =
                binder.bind(Kind::String, &format!("\"{}\"", search.words.join("\" \"")).into());
            format!(
                "{} IN (SELECT key FROM {keys} WHERE id IN (SELECT rowid FROM {index} WHERE {index} MATCH {wanted}))",
                column(key)
            )
        }
        Dialect::Postgres => {
            let wanted = words(&binder.bind(Kind::String, &search.words.join(" ").into()), icu);
            let matches =
                format!("{} @@ plainto_tsquery('simple', {wanted})", document(&search.fields, icu));
            format!(
                "{} = ANY(ARRAY(SELECT {} FROM {} WHERE {matches}))",
                column(key),
                quote(key),
                quote(&resource.name)
            )
        }
    }
}

pub fn create(dialect: Dialect, table: &str, key: &str, fields: &[String], icu: bool) -> String {
    let name = index_name(table, key, fields);
    let own = |suffix: &str| quote(&format!("{name}{suffix}"));
    let (index, keys, table, key) = (own(""), own("_keys"), quote(table), quote(key));
    if dialect == Dialect::Postgres {
        return format!("CREATE INDEX {index} ON {table} USING gin (({}))", document(fields, icu));
    }
    // FTS5 goes by integers. A table's own rowids may change in a VACUUM or a rebuild, so `keys` has ours.
    let parts = commas((0..fields.len()).map(|n| format!("c{n}")));
    let of = |row: &str| commas(fields.iter().map(|field| format!("{row}.{}", quote(field))));
    // Its tokenizer knows Unicode 6.1, and takes any later symbol, such as most emoji, for a letter.
    let symbols = [
        '\u{20ba}'..='\u{20c0}',
        '\u{23f4}'..='\u{23ff}',
        '\u{2b5a}'..='\u{2bff}',
        '\u{1f321}'..='\u{1faff}',
    ];
    let symbols: String = symbols.into_iter().flatten().collect();
    // Without the `+`, a numeric key is compared as a number, which the index of `keys` cannot do.
    let id = |row: &str| format!("(SELECT id FROM {keys} WHERE key = +{row}.{key})");
    let add = format!(
        "INSERT INTO {keys} (key) VALUES (new.{key}); INSERT INTO {index} (rowid, {parts}) VALUES ({}, {});",
        id("new"),
        of("new")
    );
    let remove = format!(
        "INSERT INTO {index} ({index}, rowid, {parts}) VALUES ('delete', {}, {}); DELETE FROM {keys} WHERE key = +old.{key};",
        id("old"),
        of("old")
    );
    format!(
        "{};
         CREATE TABLE {keys} (id INTEGER PRIMARY KEY, key UNIQUE);
         CREATE VIRTUAL TABLE {index} USING fts5({parts}, content='', tokenize='unicode61 remove_diacritics 0 separators {symbols}');
         INSERT INTO {keys} (key) SELECT {key} FROM {table};
         INSERT INTO {index} (rowid, {parts}) SELECT k.id, {} FROM {keys} AS k JOIN {table} AS t ON t.{key} = k.key;
         CREATE TRIGGER {} AFTER INSERT ON {table} BEGIN {add} END;
         CREATE TRIGGER {} AFTER DELETE ON {table} BEGIN {remove} END;
         CREATE TRIGGER {} AFTER UPDATE OF {key}, {} ON {table} BEGIN {remove} {add} END",
        drop(dialect, &name),
        of("t"),
        own("_insert"),
        own("_delete"),
        own("_update"),
        commas(fields.iter().map(|field| quote(field))),
    )
}

pub fn drop(dialect: Dialect, name: &str) -> String {
    let objects: &[_] = match dialect {
        Dialect::Sqlite => &[
            ("TRIGGER", "_insert"),
            ("TRIGGER", "_delete"),
            ("TRIGGER", "_update"),
            ("TABLE", ""),
            ("TABLE", "_keys"),
        ],
        Dialect::Postgres => &[("INDEX", "")],
    };
    objects
        .iter()
        .map(|(kind, suffix)| {
            format!("DROP {kind} IF EXISTS {}", quote(&format!("{name}{suffix}")))
        })
        .collect::<Vec<_>>()
        .join("; ")
}

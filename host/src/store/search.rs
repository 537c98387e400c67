//! Full-text search. In both databases a word is a run of letters and digits, matched whole and in
//! any case, with no stemming, and the database itself keeps the index up to date.

use super::Dialect;
use super::dialect::column;
use super::layout::Layout;
use super::statement::{Binder, commas, own_name, quote};
use crate::schema::Search;

/// A full-text index, in the names of its table and columns.
#[derive(Clone, Debug, PartialEq)]
pub struct SearchIndex {
    pub table: String,
    pub key: Vec<String>,
    pub columns: Vec<String>,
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
pub fn condition(layout: &Layout, search: &Search, icu: bool, binder: &mut Binder) -> String {
    let searched = search.fields.iter().filter_map(|field| layout.mapping(field));
    let index = SearchIndex {
        table: layout.resource.table.clone(),
        key: layout.key().map(|key| key.column.name.clone()).collect(),
        columns: searched.map(|mapping| mapping.column.name.clone()).collect(),
    };
    let key = commas(index.key.iter().map(|name| column(name)));

    if binder.dialect == Dialect::Sqlite {
        let wanted = binder.text(&format!("\"{}\"", search.words.join("\" \"")));
        let words = index.object("");
        let found = format!("SELECT rowid FROM {words} WHERE {words} MATCH {wanted}");
        return format!(
            "({key}) IN (SELECT {} FROM {} WHERE id IN ({found}))",
            commas(index.key_copies()),
            index.object("_keys")
        );
    }

    let wanted = words(&binder.text(&search.words.join(" ")), icu);
    let matches =
        format!("{} @@ plainto_tsquery('simple', {wanted})", document(&index.columns, icu));
    let found = format!("SELECT {key} FROM {} WHERE {matches}", layout.from);
    if index.key.len() == 1 {
        format!("{key} = ANY(ARRAY({found}))")
    } else {
        format!("({key}) IN ({found} OFFSET 0)")
    }
}

impl SearchIndex {
    pub fn name(&self) -> String {
        own_name(
            "search",
            &self.table,
            &format!("{}\0{}", self.key.join("\x01"), self.columns.join("\0")),
        )
    }

    /// The quoted name of the index, or of one of its tables and triggers.
    fn object(&self, suffix: &str) -> String {
        quote(&(self.name() + suffix))
    }

    /// The columns in which SQLite's `_keys` table has the key.
    fn key_copies(&self) -> impl Iterator<Item = String> {
        (0..self.key.len())
            .map(|place| if place == 0 { "key".into() } else { format!("key{place}") })
    }

    pub fn create(&self, dialect: Dialect, icu: bool) -> String {
        if dialect == Dialect::Sqlite {
            return self.create_in_sqlite();
        }
        format!(
            "CREATE INDEX {} ON {} USING gin (({}))",
            self.object(""),
            quote(&self.table),
            document(&self.columns, icu)
        )
    }

    /// FTS5 goes by integers. A table's own rowids may change in a VACUUM, so `_keys` has ours.
    fn create_in_sqlite(&self) -> String {
        let table = quote(&self.table);
        let index = self.object("");
        let keys = self.object("_keys");
        let copies = commas(self.key_copies());
        let parts = commas((0..self.columns.len()).map(|place| format!("c{place}")));
        let of = |row: &str, names: &[String]| {
            commas(names.iter().map(|name| format!("{row}.{}", quote(name))))
        };

        // Without the `+`, a numeric key is compared as a number, which the index of `_keys` cannot do.
        let is_key_of = |row: &str| {
            let equal = self
                .key_copies()
                .zip(&self.key)
                .map(|(copy, name)| format!("{keys}.{copy} = +{row}.{}", quote(name)));
            equal.collect::<Vec<_>>().join(" AND ")
        };
        let entry = |row: &str| {
            format!("(SELECT id FROM {keys} WHERE {}), {}", is_key_of(row), of(row, &self.columns))
        };
        let add = format!(
            "INSERT INTO {keys} ({copies}) VALUES ({}); INSERT INTO {index} (rowid, {parts}) VALUES ({});",
            of("new", &self.key),
            entry("new")
        );
        let remove = format!(
            "INSERT INTO {index} ({index}, rowid, {parts}) VALUES ('delete', {}); DELETE FROM {keys} WHERE {};",
            entry("old"),
            is_key_of("old")
        );

        // The tokenizer knows Unicode 6.1, and takes any later symbol, such as most emoji, for a letter.
        let symbols = [
            '\u{20ba}'..='\u{20c0}',
            '\u{23f4}'..='\u{23ff}',
            '\u{2b5a}'..='\u{2bff}',
            '\u{1f321}'..='\u{1faff}',
        ];
        let symbols: String = symbols.into_iter().flatten().collect();
        let watched = commas(self.key.iter().chain(&self.columns).map(|name| quote(name)));
        [
            drop(Dialect::Sqlite, &self.name()),
            format!("CREATE TABLE {keys} (id INTEGER PRIMARY KEY, {copies}, UNIQUE ({copies}))"),
            format!("CREATE VIRTUAL TABLE {index} USING fts5({parts}, content='', tokenize='unicode61 remove_diacritics 0 separators {symbols}')"),
            format!("INSERT INTO {keys} ({copies}) SELECT {} FROM {table} AS t", of("t", &self.key)),
            format!("INSERT INTO {index} (rowid, {parts}) SELECT {} FROM {table} AS t", entry("t")),
            format!("CREATE TRIGGER {} AFTER INSERT ON {table} BEGIN {add} END", self.object("_insert")),
            format!("CREATE TRIGGER {} AFTER DELETE ON {table} BEGIN {remove} END", self.object("_delete")),
            format!("CREATE TRIGGER {} AFTER UPDATE OF {watched} ON {table} BEGIN {remove} {add} END", self.object("_update")),
        ]
        .join("; ")
    }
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

//! Full-text search. In both databases a word is what `schema/search.rs` says, matched whole and in any
//! case, with no stemming, and the database itself keeps the index up to date.
//!
//! Text in a script that has no spaces is indexed a character at a time. The index finds the rows with
//! all the characters, and those are then read to see if they have them in a row.

use std::ops::RangeInclusive;

use super::Dialect;
use super::conditions::NO_ROW;
use super::dialect::column;
use super::layout::Layout;
use super::statement::{Binder, commas, own_name, quote};
use crate::schema::Search;
use crate::schema::search::{MARKS, UNSPACED};

/// Part of each index's name, so that a change to the rules of a word has it built again.
const RULES: &str = "marks, unspaced";

/// A full-text index, in the names of its table and columns.
#[derive(Clone, Debug, PartialEq)]
pub struct SearchIndex {
    pub table: String,
    pub key: Vec<String>,
    pub columns: Vec<String>,
}

/// The inside of a bracket expression, which GLOB and regular expressions spell alike.
fn class(ranges: &[RangeInclusive<char>]) -> String {
    ranges.iter().map(|range| format!("{}-{}", range.start(), range.end())).collect()
}

/// The words of `text` as an array, in PostgreSQL. Its own parser would keep an address or a path as one
/// word. A word is cut at 250 characters, since an entry of an index is small.
fn words(text: &str, has_icu: bool) -> String {
    let spaced = if has_icu {
        let lower = format!("translate(lower(({text}) COLLATE \"und-x-icu\"), 'ς', 'σ')");
        let bare = format!("regexp_replace({lower}, '[^[:alnum:]{}]+', ' ', 'g')", class(MARKS));
        format!("regexp_replace({bare}, '[{}]', E' \\\\& ', 'g')", class(UNSPACED))
    } else {
        format!("regexp_replace(lower({text}), '[^[:alnum:]]+', ' ', 'g')")
    };

    let cut =
        format!("regexp_replace({spaced} COLLATE \"C\", '([^ ]{{250}})[^ ]+', E'\\\\1', 'g')");
    format!("array_remove(string_to_array({cut}, ' '), '')")
}

fn document(fields: &[String], has_icu: bool) -> String {
    let texts: Vec<_> =
        fields.iter().map(|field| format!("coalesce({}::text, '')", quote(field))).collect();
    words(&texts.join(" || ' ' || "), has_icu)
}

/// `text` with a space on each side of every unspaced character, in SQL that any SQLite can run. The
/// text is halved until each part is one such character or has none.
fn spaced(text: &str) -> String {
    let one = format!("[{}]", class(UNSPACED));
    let is_mixed = format!("length(part) > 1 AND part GLOB '*{one}*'");
    let parts = format!(
        "WITH RECURSIVE parts (place, part) AS (SELECT 0, {text} UNION ALL \
         SELECT place + side * (length(part) / 2), \
         CASE side WHEN 0 THEN substr(part, 1, length(part) / 2) ELSE substr(part, length(part) / 2 + 1) END \
         FROM parts, (SELECT 0 AS side UNION ALL SELECT 1) WHERE {is_mixed}) \
         SELECT part FROM parts WHERE NOT ({is_mixed}) ORDER BY place"
    );
    let padded = format!("CASE WHEN part GLOB '{one}' THEN ' ' || part || ' ' ELSE part END");
    format!(
        "CASE WHEN {text} GLOB '*{one}*' THEN (SELECT group_concat({padded}, '') FROM ({parts})) ELSE {text} END"
    )
}

pub fn condition(layout: &Layout, search: &Search, binder: &mut Binder) -> String {
    let searched = search.fields.iter().filter_map(|field| layout.mapping(field));
    let index = SearchIndex {
        table: layout.resource.table.clone(),
        key: layout.key().map(|key| key.column.name.clone()).collect(),
        columns: searched.map(|mapping| mapping.column.name.clone()).collect(),
    };

    // Without ICU, PostgreSQL has no unspaced characters in its index.
    let is_indexed = layout.dialect == Dialect::Sqlite || layout.has_icu;
    let terms = if is_indexed { search.terms() } else { search.words.clone() };
    let mut conditions = Vec::new();
    if !terms.is_empty() {
        conditions.push(index.has_all(&terms, layout, binder));
    }

    for run in &search.runs {
        let run = binder.text(run);
        let has_run = |name: &String| match layout.dialect {
            Dialect::Sqlite => format!("instr({}, {run}) > 0", column(name)),
            Dialect::Postgres => format!("strpos({}::text COLLATE \"C\", {run}) > 0", column(name)),
        };
        let in_each: Vec<_> = index.columns.iter().map(has_run).collect();
        conditions.push(format!("({})", in_each.join(" OR ")));
    }

    if conditions.is_empty() { NO_ROW.into() } else { conditions.join(" AND ") }
}

impl SearchIndex {
    /// Finds the keys first, whatever the planner guesses: walking the table in order until a page
    /// fills up would take for ever with a rare word.
    fn has_all(&self, terms: &[String], layout: &Layout, binder: &mut Binder) -> String {
        let key = commas(self.key.iter().map(|name| column(name)));

        if layout.dialect == Dialect::Sqlite {
            let wanted = binder.text(&format!("\"{}\"", terms.join("\" \"")));
            let words = self.object("");
            let found = format!("SELECT rowid FROM {words} WHERE {words} MATCH {wanted}");
            return format!(
                "({key}) IN (SELECT {} FROM {} WHERE id IN ({found}))",
                commas(self.key_copies()),
                self.object("_keys")
            );
        }

        // PostgreSQL may find no word where the host saw one, and every row has all of none.
        let wanted = words(&binder.text(&terms.join(" ")), layout.has_icu);
        let document = document(&self.columns, layout.has_icu);
        let matches = format!("{document} @> nullif({wanted}, '{{}}')");
        let found = format!("SELECT {key} FROM {} WHERE {matches}", layout.from);
        if self.key.len() == 1 {
            format!("{key} = ANY(ARRAY({found}))")
        } else {
            format!("({key}) IN ({found} OFFSET 0)")
        }
    }

    pub fn name(&self) -> String {
        own_name(
            "search",
            &self.table,
            &format!("{RULES}\0{}\0{}", self.key.join("\x01"), self.columns.join("\0")),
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

    pub fn create(&self, dialect: Dialect, has_icu: bool) -> String {
        if dialect == Dialect::Sqlite {
            return self.create_in_sqlite();
        }
        format!(
            "CREATE INDEX {} ON {} USING gin (({}))",
            self.object(""),
            quote(&self.table),
            document(&self.columns, has_icu)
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
            let texts = self.columns.iter().map(|name| spaced(&format!("{row}.{}", quote(name))));
            format!("(SELECT id FROM {keys} WHERE {}), {}", is_key_of(row), commas(texts))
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
        let marks: String = MARKS.iter().cloned().flatten().collect();

        let watched = commas(self.key.iter().chain(&self.columns).map(|name| quote(name)));
        [
            drop(Dialect::Sqlite, &self.name()),
            format!("CREATE TABLE {keys} (id INTEGER PRIMARY KEY, {copies}, UNIQUE ({copies}))"),
            format!("CREATE VIRTUAL TABLE {index} USING fts5({parts}, content='', tokenize='unicode61 remove_diacritics 0 tokenchars {marks} separators {symbols}')"),
            format!("INSERT INTO {keys} ({copies}) SELECT {} FROM {table} AS t", of("t", &self.key)),
            format!("INSERT INTO {index} (rowid, {parts}) SELECT {} FROM {table} AS t", entry("t")),
            format!("CREATE TRIGGER {} AFTER INSERT ON {table} BEGIN {add} END", self.object("_insert")),
            format!("CREATE TRIGGER {} AFTER DELETE ON {table} BEGIN {remove} END", self.object("_delete")),
            format!("CREATE TRIGGER {} AFTER UPDATE OF {watched} ON {table} BEGIN {remove} {add} END", self.object("_update")),
        ]
        .join("; ")
    }
}

/// Whether `name` is that of one of these indexes, or of a table or a trigger of one.
pub fn is_index(name: &str) -> bool {
    name.starts_with("_tenter_search_")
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

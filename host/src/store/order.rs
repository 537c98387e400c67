//! The order of a list, and a place in it.

use serde_json::Value;

use super::conditions::NO_ROW;
use super::cursor::Position;
use super::layout::Layout;
use super::mapping::{Maker, Mapping};
use super::statement::{Binder, Column, commas};
use super::{Dialect, sqlite};
use crate::schema::{Order, Row, as_text};

/// One field of an order.
#[derive(Clone, Copy)]
pub struct SortKey<'a> {
    pub mapping: &'a Mapping,
    pub descending: bool,
}

/// An order in which no two rows tie.
pub struct TotalOrder<'a> {
    pub layout: &'a Layout,
    pub keys: Vec<SortKey<'a>>,
}

/// The name of the extra column that holds a row's position in one key.
fn position_name(index: usize) -> String {
    format!("_tenter_position_{index}")
}

impl SortKey<'_> {
    pub fn is_nullable(&self) -> bool {
        !self.mapping.column.not_null
    }

    fn bind(&self, binder: &mut Binder, position: &Position) -> String {
        match position {
            Position::Stored(cell) if binder.dialect == Dialect::Sqlite => {
                sqlite::bind_verbatim(binder, cell)
            }
            Position::Value(value) | Position::Stored(value) => {
                self.mapping.bind_ordered(binder, value)
            }
        }
    }
}

impl<'a> TotalOrder<'a> {
    /// The order that was asked for, and then the primary key. Rows with no key are told apart by all
    /// that they show.
    pub fn new(layout: &'a Layout, asked: &[Order]) -> Self {
        let resource = &layout.resource;
        let has_key = resource.key().len() > 0;
        let tie_breakers: Vec<_> = resource
            .columns()
            .filter(|field| if has_key { field.primary } else { field.is_shown() })
            .collect();

        let asked = asked.iter().map(|order| (&order.field, order.descending));
        let mut keys: Vec<SortKey> = Vec::new();
        for (name, descending) in asked.chain(tie_breakers.iter().map(|field| (&field.name, false)))
        {
            let is_used = |name: &String| keys.iter().any(|key| key.mapping.field.name == *name);
            if !is_used(name) && !tie_breakers.iter().all(|field| is_used(&field.name)) {
                keys.extend(layout.mapping(name).map(|mapping| SortKey { mapping, descending }));
            }
        }
        Self { layout, keys }
    }

    /// The ORDER BY clause. Null is the greatest value, as in PostgreSQL's indexes.
    pub fn sql(&self) -> String {
        let term = |key: &SortKey| {
            let direction = match (key.descending, key.is_nullable()) {
                (false, false) => "",
                (false, true) => " NULLS LAST",
                (true, false) => " DESC",
                (true, true) => " DESC NULLS FIRST",
            };
            key.mapping.ordered() + direction
        };
        if self.keys.is_empty() {
            String::new()
        } else {
            format!(" ORDER BY {}", commas(self.keys.iter().map(term)))
        }
    }

    /// The extra columns that a cursor needs, each with its SQL. What is read from a cell of SQLite's
    /// need not be what it sorts by, since any cell may hold anything.
    pub fn position_columns(&self) -> Vec<(String, Column)> {
        let is_trusted = |key: &SortKey| {
            let is_own_key =
                key.mapping.maker == Maker::Host && self.keys.len() == 1 && key.mapping.is_bare();
            is_own_key || self.layout.dialect == Dialect::Postgres
        };
        let column = |(index, key): (usize, &SortKey)| {
            let name = position_name(index);
            (format!(", {} AS {name}", key.mapping.ordered()), Column::verbatim(&name))
        };
        self.keys.iter().enumerate().filter(|(_, key)| !is_trusted(key)).map(column).collect()
    }

    /// Where `row` stands. It must have been read with the position columns.
    pub fn positions(&self, row: &Row) -> Vec<Position> {
        let position = |(index, key): (usize, &SortKey)| {
            let value = &row[&key.mapping.field.name];
            let stored = row.get(&position_name(index)).unwrap_or(value);
            let is_ordinary = value.is_null()
                || key.mapping.field.of.kind.parse(&as_text(value)).as_ref() == Some(value);
            if is_ordinary && (stored == value || key.mapping.sorts_as(value, stored)) {
                Position::Value(value.clone())
            } else {
                Position::Stored(stored.clone())
            }
        };
        self.keys.iter().enumerate().map(position).collect()
    }

    /// The condition that a row comes after the one at these positions.
    pub fn beyond(&self, positions: &[Position], binder: &mut Binder) -> String {
        beyond(&self.keys, positions, binder)
    }
}

fn beyond(keys: &[SortKey], positions: &[Position], binder: &mut Binder) -> String {
    let (Some(first), Some(position)) = (keys.first(), positions.first()) else {
        return NO_ROW.into();
    };
    let name = first.mapping.ordered();
    let sign = if first.descending { '<' } else { '>' };

    // A comparison of rows can be read straight from an index, but knows no nulls and one direction,
    // and SQLite does not match it to an index on expressions.
    let is_simple = |key: &SortKey| {
        !key.is_nullable() && key.descending == first.descending && key.mapping.is_bare()
    };
    if keys.iter().all(is_simple) {
        let names = commas(keys.iter().map(|key| key.mapping.ordered()));
        let values =
            commas(keys.iter().zip(positions).map(|(key, position)| key.bind(binder, position)));
        return format!("({names}) {sign} ({values})");
    }

    let rest = beyond(&keys[1..], &positions[1..], binder);
    if *position == Position::Value(Value::Null) {
        return match first.descending {
            true => format!("({name} IS NOT NULL OR {rest})"),
            false => format!("({name} IS NULL AND {rest})"),
        };
    }
    let value = first.bind(binder, position);
    let later = format!("({name} {sign}= {value} AND ({name} {sign} {value} OR {rest}))");
    if first.is_nullable() && !first.descending {
        format!("({later} OR {name} IS NULL)")
    } else {
        later
    }
}

//! A place in an order, as text for a URL: the order's name, then the last row's positions in it.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use serde_json::{Value, json};

use super::order::{SortKey, TotalOrder};
use super::statement::commas;
use crate::error::{Error, Result};
use crate::schema::{Row, as_text, json};

/// Past this a URL is not safe with every proxy, so the cursor holds just the row's id.
const MAX_BYTES: usize = 1500;

#[derive(Debug, PartialEq)]
pub enum Place {
    Positions(Vec<Position>),
    Row(Value),
}

/// Where a row stands in one field of an order.
#[derive(Debug, PartialEq)]
pub enum Position {
    /// A value of the field's type, or null.
    Value(Value),
    /// What the database sorts by, where that is something else, such as `infinity`.
    Stored(Value),
}

pub fn invalid() -> Error {
    Error::unreadable("query", "cursor", "invalid cursor")
}

fn name(order: &TotalOrder) -> Value {
    let keys = order.keys.iter().map(|key| format!("{}{}", key.descending, key.mapping.field.name));
    blake3::hash(commas(keys).as_bytes()).to_hex()[..6].into()
}

pub fn encode(order: &TotalOrder, row: &Row) -> String {
    let positions = order.positions(row).into_iter().map(|position| match position {
        Position::Value(value) => value,
        Position::Stored(cell) => json!([cell]),
    });
    let mut text = Value::from_iter([name(order)].into_iter().chain(positions)).to_string();

    if text.len() > MAX_BYTES && order.keys.len() > order.layout.resource.key().len() {
        text = json!([name(order), order.layout.resource.id_of(row)]).to_string();
    }
    BASE64_URL_SAFE_NO_PAD.encode(text)
}

pub fn decode(order: &TotalOrder, text: &str) -> Result<Place> {
    let decoded = || {
        let bytes = BASE64_URL_SAFE_NO_PAD.decode(text).ok()?;
        let parts = json::parse(str::from_utf8(&bytes).ok()?, 3).ok()?;
        let (_, parts) =
            parts.as_array()?.split_first().filter(|(first, _)| **first == name(order))?;

        match parts {
            _ if parts.len() == order.keys.len() => order
                .keys
                .iter()
                .zip(parts)
                .map(position)
                .collect::<Option<_>>()
                .map(Place::Positions),
            [id] => order.layout.resource.id_from_json(id).map(Place::Row),
            _ => None,
        }
    };
    decoded().ok_or_else(invalid)
}

fn position((key, part): (&SortKey, &Value)) -> Option<Position> {
    match part {
        Value::Null => key.is_nullable().then_some(Position::Value(Value::Null)),
        Value::Array(wrapped) => wrapped.first().cloned().map(Position::Stored),
        value => key.mapping.field.of.kind.parse(&as_text(value)).map(Position::Value),
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::schema::{Order, Report, parse_resource};
    use crate::store::Dialect;
    use crate::store::inspect::{ColumnInfo, Native, TableInfo};
    use crate::store::layout::Layout;
    use crate::store::migrate::Existing;

    const NOTES: &str = "
resource: notes
version: 1
schema: { id: { type: integer, primary: true, required: true }, title: { type: string } }
";

    fn notes() -> Layout {
        let resource = parse_resource("notes.yaml", NOTES.as_bytes(), &Report::default()).unwrap();
        let columns = vec![
            ColumnInfo { not_null: true, ..ColumnInfo::plain("id", Native::Integer { bits: 64 }) },
            ColumnInfo::plain("title", Native::Text { length: None }),
        ];
        let info = TableInfo { columns, ..TableInfo::default() };
        let existing = Existing { info, record: Default::default() };
        Layout::of_table(&Arc::new(resource), &existing, Dialect::Postgres).unwrap()
    }

    fn by_title(layout: &Layout) -> TotalOrder<'_> {
        TotalOrder::new(layout, &[Order { field: "title".into(), descending: false }])
    }

    fn cursor_at(order: &TotalOrder, title: Value) -> String {
        encode(order, json!({"id": i64::MAX, "title": title}).as_object().unwrap())
    }

    #[test]
    fn a_cursor_gives_back_the_rows_position_in_each_key() {
        let layout = notes();
        let order = by_title(&layout);
        for title in [json!("é&=/+ 🦀"), json!(""), json!("null"), Value::Null] {
            let place = decode(&order, &cursor_at(&order, title.clone())).unwrap();
            let positions = vec![Position::Value(title), Position::Value(json!(i64::MAX))];
            assert_eq!(place, Place::Positions(positions));
        }
    }

    #[test]
    fn a_position_too_long_for_a_url_becomes_the_rows_id() {
        let layout = notes();
        let order = by_title(&layout);
        let cursor = cursor_at(&order, json!("x".repeat(MAX_BYTES)));
        assert_eq!(decode(&order, &cursor).unwrap(), Place::Row(json!(i64::MAX)));
    }

    #[test]
    fn a_cursor_of_another_order_is_refused() {
        let layout = notes();
        let reversed =
            TotalOrder::new(&layout, &[Order { field: "title".into(), descending: true }]);
        assert!(decode(&reversed, &cursor_at(&by_title(&layout), json!("a"))).is_err());
    }

    #[test]
    fn a_position_that_its_field_cannot_hold_is_refused() {
        let layout = notes();
        let order = by_title(&layout);
        for id in [Value::Null, json!("one"), json!(1.5)] {
            let forged = BASE64_URL_SAFE_NO_PAD.encode(json!([name(&order), "a", id]).to_string());
            assert!(decode(&order, &forged).is_err(), "{id}");
        }
    }
}

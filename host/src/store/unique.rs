//! Uniqueness, where the database's index cannot see to it alone: in any letter case, and under a race.

use std::collections::HashSet;

use serde_json::Value;

use super::conditions::comparison;
use super::connection::Connection;
use super::layout::Layout;
use super::statement::{Binder, commas, quote};
use super::{Dialect, Session, text};
use crate::error::{Error, Result};
use crate::schema::{Filter, Index, Op, Row, Tenancy, as_text, casing};

/// How many rows a migration compares at a time.
const PAGE_ROWS: usize = 50_000;

/// Refuses a new row, or a `change` to `existing`, that differs from another row only in letter case.
/// On SQLite the write lock is held by now, so no such row can come between this and the write.
pub async fn check(
    layout: &Layout,
    session: &mut Session,
    change: &Row,
    existing: Option<&Row>,
) -> Result<()> {
    let value =
        |name: &str| change.get(name).or_else(|| existing?.get(name)).unwrap_or(&Value::Null);
    let is_changed = |name: &String| change.contains_key(name);

    for index in
        layout.resource.indexes.iter().filter(|index| index.unique && !index.folded.is_empty())
    {
        let texts = || index.folded.iter().filter_map(|name| Some((name, value(name).as_str()?)));
        if let Some((name, _)) = texts().find(|(name, text)| {
            is_changed(name) && text.chars().count() > casing::MAX_CHARS as usize
        }) {
            let message = format!("must be at most {} characters", casing::MAX_CHARS);
            return Err(Error::field(name, "too_long", message));
        }

        let needs_lookup = layout.dialect == Dialect::Sqlite
            && index.fields.iter().any(is_changed)
            && index.fields.iter().all(|name| !value(name).is_null())
            && !texts().all(|(_, text)| text::has_one_spelling(text));
        if needs_lookup && is_taken(layout, session, index, value, existing).await? {
            return Err(Error::duplicate(&layout.resource.name, &layout.in_order(&index.fields)));
        }
    }
    Ok(())
}

/// The error for a guest's create that failed. PostgreSQL may call a row a duplicate of one that this
/// transaction cannot see, so that a guest that has just looked for it is refused. That is a lost race.
pub async fn unless_raced(
    layout: &Layout,
    session: &mut Session,
    row: &Row,
    error: Error,
) -> Error {
    let fields: Vec<_> = error
        .fields()
        .iter()
        .filter(|field| field.code == "duplicate")
        .map(|field| field.field.clone())
        .collect();
    let is_given = |name: &String| row.get(name).is_some_and(|value| !value.is_null());
    if layout.dialect == Dialect::Sqlite
        || !session.can_retry()
        || fields.is_empty()
        || !fields.iter().all(is_given)
    {
        return error;
    }

    let folds = |name: &&String| layout.resource.column(name).is_some_and(|field| field.folds);
    let index = Index {
        folded: fields.iter().filter(folds).cloned().collect(),
        fields,
        ..Index::default()
    };
    match is_taken(layout, session, &index, |name| &row[name], None).await {
        Ok(false) => session
            .break_with(Error::rerun("another request has stored the same value").into())
            .into(),
        _ => error,
    }
}

async fn is_taken<'a>(
    layout: &Layout,
    session: &mut Session,
    index: &Index,
    value: impl Fn(&str) -> &'a Value,
    itself: Option<&Row>,
) -> Result<bool> {
    let mut binder = Binder::new(layout.dialect);
    let mut terms = Vec::new();
    for field in &index.fields {
        let filter = Filter {
            field: field.clone(),
            op: Op::Eq,
            value: value(field).clone(),
            ignores_case: index.folded.contains(field),
        };
        terms.extend(comparison(layout, &filter, &mut binder));
    }
    if index.ignore_deleted {
        terms.extend(layout.visible(&Tenancy::All, &mut binder));
    }
    if let Some(row) = itself {
        let id = layout.resource.id_of(row);
        terms.push(format!("NOT ({})", layout.only(&id, &Tenancy::All, &mut binder)));
    }

    let sql = format!("SELECT 1 FROM {} WHERE {} LIMIT 1", layout.from, terms.join(" AND "));
    Ok(!session.read(binder.finish(sql, &[])).await?.is_empty())
}

/// Fails if two of SQLite's rows already agree in `columns`, but for the case of those that are `folded`.
/// Rows that are all ASCII are left to the index.
pub async fn check_rows(
    connection: &mut Connection<'_>,
    table: &str,
    columns: &[String],
    folded: &[String],
    predicate: Option<&str>,
) -> Result<()> {
    let beyond_ascii: Vec<_> =
        folded.iter().map(|name| format!("{} GLOB '*[^ -~]*'", quote(name))).collect();
    let rows = format!(
        "SELECT {} FROM {} WHERE ({}) AND {}",
        commas(columns.iter().map(|name| quote(name))),
        quote(table),
        beyond_ascii.join(" OR "),
        predicate.unwrap_or("1")
    );
    let identity = |row: &Row| {
        let part = |(name, value): (&String, &Value)| {
            if folded.contains(name) { casing::fold(&as_text(value)).into() } else { value.clone() }
        };
        blake3::hash(Value::from_iter(row.iter().map(part)).to_string().as_bytes())
    };

    let mut seen = HashSet::new();
    for offset in (0..).step_by(PAGE_ROWS) {
        let page =
            connection.ask(&format!("{rows} LIMIT {PAGE_ROWS} OFFSET {offset}"), &[]).await?;
        let mut whole = page.iter().filter(|row| !row.values().any(Value::is_null));
        if !whole.all(|row| seen.insert(identity(row))) {
            return Err(
                Error::duplicate(table, columns).because("two rows differ only in letter case")
            );
        }
        if page.len() < PAGE_ROWS {
            break;
        }
    }
    Ok(())
}

//! How one table differs from its shape.

use super::inspect::{Actual, ActualColumn};
use super::plan::Change;
use super::shape::{ColumnShape, IndexShape, Shape};
use crate::error::{Error, Result};
use crate::schema::Kind;
use crate::store::Dialect;

/// The column that holds this field's data now.
fn holder<'a>(wanted: &ColumnShape, actual: &'a Actual) -> Option<&'a ActualColumn> {
    let find = |name: &String| actual.columns.iter().find(|column| column.name == *name);
    find(&wanted.name).or_else(|| find(wanted.renamed_from.as_ref()?))
}

pub fn columns(
    shape: &Shape,
    actual: &Actual,
    known: &[ColumnShape],
    dialect: Dialect,
) -> Result<Vec<Change>> {
    let mut changes = Vec::new();
    // Someone else's column stays, unless it would refuse every new row.
    for column in actual.columns.iter().filter(|c| {
        !shape.columns.iter().any(|wanted| holder(wanted, actual).is_some_and(|h| h.name == c.name))
    }) {
        if known.iter().any(|old| old.name == column.name)
            || column.not_null == 1 && column.preset.is_none()
        {
            changes.push(Change::DropColumn(column.name.clone()));
        }
    }
    for wanted in &shape.columns {
        let found = holder(wanted, actual);
        let own = found.map_or_else(
            || vec![Change::AddColumn(wanted.clone())],
            |found| column(wanted, found, known, dialect),
        );
        let is_key = found.is_some_and(|found| {
            found.in_key == 1
                && (dialect == Dialect::Sqlite || !wanted.serial || found.preset.is_some())
        });
        if wanted.name == shape.key && (!is_key || own.iter().any(Change::is_destructive)) {
            let table = &shape.name;
            return Err(Error::internal(format!(
                "the primary key of the table {table} is not as its resource has it, and Tenter cannot change one"
            )));
        }
        changes.extend(own);
    }
    Ok(changes)
}

fn column(
    wanted: &ColumnShape,
    found: &ActualColumn,
    known: &[ColumnShape],
    dialect: Dialect,
) -> Vec<Change> {
    // With no record of it, a column is as the app wants it but for what the database shows.
    let assumed = || ColumnShape {
        of: if found.fits(wanted.of, dialect) { wanted.of } else { Kind::String.into() },
        ..wanted.clone()
    };
    let old = known.iter().find(|old| old.name == found.name).cloned().unwrap_or_else(assumed);
    let widened =
        |kind| if kind == Kind::Enum && wanted.values.is_empty() { Kind::String } else { kind };
    let same_type = (widened(old.of.kind), old.of.items.map(widened))
        == (wanted.of.kind, wanted.of.items)
        && found.fits(wanted.of, dialect);
    let keeps_values =
        wanted.values.is_empty() || old.values.iter().all(|value| wanted.values.contains(value));
    let changes = [
        (found.name != wanted.name)
            .then(|| Change::Rename(found.name.clone(), wanted.name.clone())),
        (found.not_null == 1 && !wanted.required).then(|| Change::Relax(wanted.name.clone())),
        (!same_type || !keeps_values)
            .then(|| Change::Convert(Box::new(old.clone()), wanted.clone())),
        (old.default != wanted.default).then(|| Change::SetDefault(wanted.clone())),
        (wanted.required && !old.required && found.not_null == 0)
            .then(|| Change::Require(wanted.clone())),
    ];
    changes.into_iter().flatten().collect()
}

pub fn indexes(shape: &Shape, actual: Option<&Actual>) -> Vec<Change> {
    let (own, others): (Vec<_>, Vec<_>) = actual
        .iter()
        .flat_map(|actual| &actual.indexes)
        .partition(|index| index.name.starts_with("_tenter_"));
    let has = |name: &str| own.iter().any(|index| index.name == name);
    let served = |wanted: &IndexShape| {
        others.iter().any(|index| {
            index.fields == Some(wanted.fields.join(","))
                && (index.is_unique == 1 || !wanted.unique)
        })
    };
    let is_wanted = |name: &str| {
        shape.indexes.iter().any(|i| i.name == name)
            || shape.searches.iter().any(|f| shape.search_name(f) == name)
    };
    let stale = own
        .iter()
        .filter(|index| !is_wanted(&index.name))
        .map(|index| Change::DropIndex(index.name.clone()));
    let plain = shape
        .indexes
        .iter()
        .filter(|index| !has(&index.name) && !served(index))
        .cloned()
        .map(Change::CreateIndex);
    let searches = shape
        .searches
        .iter()
        .filter(|fields| !has(&shape.search_name(fields)))
        .cloned()
        .map(Change::CreateSearch);
    stale.chain(plain).chain(searches).collect()
}

pub fn links(shape: &Shape, actual: Option<&Actual>, dialect: Dialect) -> Vec<Change> {
    let mut changes = Vec::new();
    for wanted in &shape.columns {
        let found = actual.and_then(|actual| holder(wanted, actual));
        let links = actual
            .iter()
            .flat_map(|actual| &actual.links)
            .filter(|link| found.is_some_and(|found| found.name == link.field));
        let (right, wrong): (Vec<_>, Vec<_>) = links.partition(|link| {
            wanted.target.as_ref().is_some_and(|(table, _)| *table == link.target)
        });
        let wrong = wrong.iter().filter(|link| link.name.starts_with("_tenter_"));
        changes.extend(wrong.map(|link| Change::Unlink(wanted.name.clone(), link.name.clone())));
        // In SQLite, a new column comes with its key.
        if wanted.target.is_some()
            && right.is_empty()
            && (found.is_some() || dialect == Dialect::Postgres)
        {
            changes.push(Change::Link(wanted.clone()));
        }
    }
    changes
}

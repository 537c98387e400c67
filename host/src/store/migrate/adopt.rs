//! Holds a resource against the parts of its table that the host did not make. Those are never
//! changed, so the resource either fits them or is refused.

use super::existing::Existing;
use super::shape::{ColumnShape, Purpose, Shape};
use crate::error::{Error, Result};
use crate::store::Dialect;
use crate::store::inspect::{ColumnInfo, Generation, Native, TableInfo};
use crate::store::mapping::{self, Maker};

/// Gives the warnings about what fits only badly.
pub fn check(shape: &Shape, existing: &Existing, dialect: Dialect) -> Result<Vec<String>> {
    let table = &existing.info;
    let mut warnings = Vec::new();
    for wanted in &shape.columns {
        match wanted.holder.as_ref().and_then(|name| table.column(name)) {
            Some(found) if existing.maker_of(&found.name) == Maker::Other => {
                check_column(shape, wanted, found, dialect)?;
                warnings.extend(column_warning(shape, wanted, found));
            }
            None if table.is_view => {
                return Err(Error::internal(format!(
                    "the view {} has no column {}",
                    table.name, wanted.name
                )));
            }
            _ => {}
        }
    }
    if existing.maker() == Maker::Other {
        check_key(shape, table)?;
        warnings.extend(unindexed_lookups(shape, table));
    }

    let is_held = |column: &ColumnInfo| {
        shape.columns.iter().any(|wanted| wanted.holder.as_ref() == Some(&column.name))
    };
    for column in table.columns.iter().filter(|column| shape.creates && !is_held(column)) {
        if column.not_null && !column.is_filled() && existing.maker_of(&column.name) == Maker::Other
        {
            warnings.push(format!(
                "{}.{} is NOT NULL, so unless a trigger fills it, a create needs a field or a default for it",
                table.name, column.name
            ));
        }
    }
    Ok(warnings)
}

fn check_column(
    shape: &Shape,
    wanted: &ColumnShape,
    found: &ColumnInfo,
    dialect: Dialect,
) -> Result<()> {
    let column = format!("{}.{}", shape.name, found.name);
    if !mapping::fits(found, wanted.of, dialect) {
        let items = wanted.of.items.map(|kind| format!(" of {}", kind.name())).unwrap_or_default();
        return Err(Error::internal(format!(
            "the column {column} is of type {}, which does not hold the {}{items} field `{}`. \
             Tenter did not make it, and will not convert it: change the field's type, or the column's",
            found.declared,
            wanted.of.kind.name(),
            wanted.field
        )));
    }
    if wanted.serial && !found.is_filled() {
        return Err(Error::internal(format!(
            "the database does not number {column}, so the key `{}` must be `required` and not `generated`",
            wanted.field
        )));
    }
    Ok(())
}

fn column_warning(shape: &Shape, wanted: &ColumnShape, found: &ColumnInfo) -> Option<String> {
    let column = format!("{}.{}", shape.name, found.name);
    let field = &wanted.field;
    match &found.native {
        _ if wanted.is_misnamed => Some(format!(
            "Tenter did not make {column}, so it keeps its name; give `{field}` a `column` in place of `renamed_from`"
        )),
        _ if found.generation == Generation::Always && !wanted.generated => Some(format!(
            "the database computes {column}, so `{field}` is read-only; mark it `generated`"
        )),
        Native::Enum { name, labels } => {
            let unknown = wanted.values.iter().find(|value| !labels.contains(value))?;
            Some(format!(
                "the type {name} of {column} has no value `{unknown}`, so that cannot be stored"
            ))
        }
        _ => None,
    }
}

/// With a key that two rows may share, one request would change them both.
fn check_key(shape: &Shape, table: &TableInfo) -> Result<()> {
    if shape.key.is_empty() || table.holds_unique(&shape.key) {
        return Ok(());
    }
    let real = table.primary_key().or_else(|| Some(&table.unique_indexes().next()?.columns));
    let advice = match real {
        Some(real) => format!("its primary key is ({}); mark those fields `primary`", real.join(", ")),
        None => "it has no primary key; leave out `primary`, and declare only a `list` with `pagination: offset`".into(),
    };
    Err(Error::internal(format!(
        "the database does not hold ({}) unique in {}, so that cannot be its resource's key: {advice}",
        shape.key.join(", "),
        table.name
    )))
}

fn unindexed_lookups(shape: &Shape, table: &TableInfo) -> Vec<String> {
    let lookups =
        shape.indexes.iter().filter(|index| index.purpose == Purpose::Lookup && !table.is_view);
    let mut columns: Vec<_> = lookups.filter_map(|index| index.columns.first()).collect();
    columns.sort();
    columns.dedup();

    let is_indexed =
        |name: &String| table.indexes.iter().any(|index| index.columns.first() == Some(name));
    let warning = |name: &String| {
        format!(
            "{}.{name} has no index, so finding rows by that reference, tenant or owner reads the whole table; \
             add one under `indexes`",
            table.name
        )
    };
    columns.into_iter().filter(|name| !is_indexed(name)).map(warning).collect()
}

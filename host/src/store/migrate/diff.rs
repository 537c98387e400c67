//! How the parts of a table that the host made differ from its shape. What is added to them by hand,
//! such as a NOT NULL or a default, is left as it is.

use super::existing::Existing;
use super::record::ColumnRecord;
use super::shape::{ColumnShape, IndexShape, Purpose, Shape};
use super::step::Change;
use crate::error::{Error, Result};
use crate::schema::Kind;
use crate::store::Dialect;
use crate::store::inspect::{ColumnInfo, ForeignKey, Generation, IndexInfo, is_own};
use crate::store::mapping::Maker;

pub fn new_table(shape: &Shape, dialect: Dialect) -> Result<Vec<Change>> {
    let table = &shape.name;
    if shape.key.is_empty() {
        return Err(Error::internal(format!(
            "there is no table or view {table}, and one with no primary key is not made"
        )));
    }
    if shape.key.len() > 1
        && dialect == Dialect::Sqlite
        && shape.columns.iter().any(|column| column.serial)
    {
        return Err(Error::internal(format!(
            "cannot create {table}: SQLite numbers only a key of one field"
        )));
    }

    // In SQLite, a column comes with its foreign key.
    let linked = shape
        .columns
        .iter()
        .filter(|column| dialect == Dialect::Postgres && column.foreign_key().is_some());
    let changes = [Change::CreateTable]
        .into_iter()
        .chain(shape.indexes.iter().cloned().map(Change::CreateIndex))
        .chain(shape.search.clone().map(Change::CreateSearch))
        .chain(linked.cloned().map(Change::Link));
    Ok(changes.collect())
}

/// The host's columns that no field has any more.
pub fn unwanted_columns<'a>(
    shape: &Shape,
    existing: &'a Existing,
) -> impl Iterator<Item = &'a ColumnRecord> {
    let is_held =
        |name: &String| shape.columns.iter().any(|wanted| wanted.holder.as_ref() == Some(name));
    existing.record.columns.iter().filter(move |own| !is_held(&own.name))
}

pub fn columns(shape: &Shape, existing: &Existing) -> Result<Vec<Change>> {
    let mut changes = Vec::new();
    let mut keeps_key = true;
    for wanted in &shape.columns {
        let found = wanted.holder.as_ref().and_then(|name| existing.info.column(name));
        let own = match found.map(|found| (found, existing.record.column(&found.name))) {
            None => vec![Change::AddColumn(wanted.clone())],
            Some((found, Some(old))) => column(shape, wanted, found, old)?,
            Some((_, None)) => Vec::new(),
        };
        if shape.key.contains(&wanted.name) {
            let is_numbered = found
                .is_some_and(|found| found.generation != Generation::None || found.is_filled());
            keeps_key &= found.is_some()
                && (is_numbered || !wanted.serial)
                && !own.iter().any(Change::is_destructive);
        }
        changes.extend(own);
    }

    let in_key = shape.columns.iter().filter(|wanted| shape.key.contains(&wanted.name));
    let holders: Vec<_> = in_key.filter_map(|wanted| wanted.holder.as_ref()).collect();
    let is_same_key = |key: &[String]| {
        key.len() == holders.len() && key.iter().all(|name| holders.contains(&name))
    };
    if !keeps_key
        || existing.maker() == Maker::Host && !existing.info.primary_key().is_some_and(is_same_key)
    {
        return Err(Error::internal(format!(
            "the primary key of the table {} is ({}), which is not as its resource has it, and Tenter cannot change one",
            shape.name,
            existing.info.primary_key().unwrap_or_default().join(", ")
        )));
    }
    Ok(changes)
}

fn column(
    shape: &Shape,
    wanted: &ColumnShape,
    found: &ColumnInfo,
    old: &ColumnRecord,
) -> Result<Vec<Change>> {
    let widened =
        |kind| if kind == Kind::Enum && wanted.values.is_empty() { Kind::String } else { kind };
    let keeps_type =
        widened(old.of.kind) == wanted.of.kind && old.of.items.map(widened) == wanted.of.items;
    let keeps_values =
        wanted.values.is_empty() || old.values.iter().all(|value| wanted.values.contains(value));
    let converts = !keeps_type || !keeps_values;

    let has_others_default = found.default.is_some() && found.default != old.printed_default;
    if converts && has_others_default {
        return Err(Error::internal(format!(
            "cannot convert {}.{}: it has a default that Tenter did not set; remove that first",
            shape.name, found.name
        )));
    }

    let changes = [
        (found.name != wanted.name)
            .then(|| Change::Rename { old: found.name.clone(), new: wanted.name.clone() }),
        (found.not_null && old.required && !wanted.required)
            .then(|| Change::Relax(wanted.name.clone())),
        converts.then(|| Change::Convert { old: old.clone(), new: wanted.clone() }),
        (old.default != wanted.default && !has_others_default)
            .then(|| Change::SetDefault(wanted.clone())),
        (wanted.required && !old.required && !found.not_null)
            .then(|| Change::Require(wanted.clone())),
    ];
    Ok(changes.into_iter().flatten().collect())
}

/// The host's indexes that the shape has no use for.
pub fn unwanted_indexes<'a>(
    shape: &Shape,
    existing: &'a Existing,
) -> impl Iterator<Item = &'a IndexInfo> {
    // PostgreSQL names a primary key after its table, which a rebuild by hand may have named anything.
    let own = existing.info.indexes.iter().filter(|index| is_own(&index.name) && !index.is_primary);
    own.filter(move |index| !wants_index(shape, &index.name))
}

fn wants_index(shape: &Shape, name: &str) -> bool {
    shape.indexes.iter().any(|index| index.name == name)
        || shape.search.iter().any(|search| search.name() == name)
}

pub fn new_indexes(shape: &Shape, existing: &Existing) -> Vec<Change> {
    let has = |name: &str| existing.info.indexes.iter().any(|index| index.name == name);
    let is_new = |index: &&IndexShape| {
        !has(&index.name) && !is_served(index, existing) && may_add(index, shape, existing)
    };

    let plain = shape.indexes.iter().filter(is_new).cloned();
    let search = shape.search.iter().filter(|search| !has(&search.name())).cloned();
    plain.map(Change::CreateIndex).chain(search.map(Change::CreateSearch)).collect()
}

/// Whether an index that the host did not make already does the job of `wanted`.
fn is_served(wanted: &IndexShape, existing: &Existing) -> bool {
    // Another's rule that ignores case also keeps the exact values apart.
    if let [only] = &wanted.columns[..]
        && wanted.unique
        && existing.info.ignores_case(only)
    {
        return true;
    }
    if !wanted.folded.is_empty() {
        return false;
    }

    let serves = |index: &IndexInfo| {
        if wanted.unique {
            index.is_unique && index.columns.iter().all(|name| wanted.columns.contains(name))
        } else {
            index.columns == wanted.columns
        }
    };
    let mut others =
        existing.info.indexes.iter().filter(|index| index.is_plain && !is_own(&index.name));

    // Another's unique index is left to do that job, even where it compares text and not value.
    (wanted.is_plain || wanted.unique && existing.maker() == Maker::Other) && others.any(serves)
}

/// Another's table gets only the indexes that its resource declares, and not the second one by sort
/// keys that goes with a unique index which it already has.
fn may_add(wanted: &IndexShape, shape: &Shape, existing: &Existing) -> bool {
    let is_served_twin = |other: &IndexShape| {
        other.unique && other.columns == wanted.columns && is_served(other, existing)
    };
    let is_for_uniqueness =
        !wanted.is_plain && wanted.folded.is_empty() && shape.indexes.iter().any(is_served_twin);

    existing.maker() == Maker::Host || wanted.purpose == Purpose::Declared && !is_for_uniqueness
}

/// Whether the host made this foreign key of `existing`.
pub fn is_own_link(existing: &Existing, key: &ForeignKey) -> bool {
    let is_recorded =
        |name: &String| existing.record.column(name).is_some_and(|column| column.linked);
    is_own(&key.name) || matches!(&key.columns[..], [only] if is_recorded(only))
}

/// `all` has the shape of each table of the app.
pub fn links(shape: &Shape, existing: &Existing, all: &[Shape], dialect: Dialect) -> Vec<Change> {
    let mut changes = Vec::new();
    for wanted in &shape.columns {
        // On PostgreSQL a foreign key hangs on one index of its target, and must go when that does.
        let is_right = |key: &&ForeignKey| {
            let target = wanted
                .target
                .as_ref()
                .filter(|target| dialect.is_same_name(&target.table, &key.target));
            let keeps_index =
                !is_own(&key.index) || all.iter().any(|shape| wants_index(shape, &key.index));
            target.is_some() && (keeps_index || !is_own(&key.name))
        };
        let keys =
            existing.info.foreign_keys.iter().filter(|key| key.columns == wanted.holder.as_slice());
        let (right, wrong): (Vec<_>, Vec<_>) = keys.partition(is_right);
        for key in wrong.into_iter().filter(|key| is_own_link(existing, key)) {
            changes
                .push(Change::Unlink { column: wanted.name.clone(), constraint: key.name.clone() });
        }

        let may_link = match &wanted.holder {
            Some(holder) => existing.maker_of(holder) == Maker::Host,
            // In SQLite, a new column comes with its foreign key.
            None => dialect == Dialect::Postgres,
        };
        if may_link && wanted.foreign_key().is_some() && right.is_empty() {
            changes.push(Change::Link(wanted.clone()));
        }
    }
    changes
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::inspect::Native;
    use crate::store::migrate::step::Step;

    /// The steps that take `found`, which the host made as an enum of `a` and `b`, to what `edit` wants.
    fn steps(found: &ColumnInfo, edit: impl FnOnce(&mut ColumnShape)) -> Result<Vec<String>> {
        let old = ColumnRecord {
            name: "v".into(),
            of: Kind::Enum.into(),
            required: false,
            values: vec!["a".into(), "b".into()],
            default: None,
            printed_default: None,
            linked: false,
        };
        let mut wanted = ColumnShape {
            name: "v".into(),
            field: "v".into(),
            holder: Some("v".into()),
            of: old.of,
            required: false,
            values: old.values.clone(),
            default: None,
            generated: false,
            serial: false,
            target: None,
            is_misnamed: false,
        };
        edit(&mut wanted);
        let shape = Shape {
            name: "t".into(),
            key: Vec::new(),
            columns: Vec::new(),
            indexes: Vec::new(),
            search: None,
            creates: true,
        };

        let changes = column(&shape, &wanted, found, &old)?;
        Ok(changes
            .into_iter()
            .map(|change| Step { table: "t".into(), change }.to_string())
            .collect())
    }

    fn untouched() -> ColumnInfo {
        ColumnInfo::plain("v", Native::Text { length: None })
    }

    #[test]
    fn an_enum_widens_with_no_step_and_narrows_with_one() {
        let to_string = |wanted: &mut ColumnShape| {
            wanted.of = Kind::String.into();
            wanted.values.clear();
        };
        assert!(steps(&untouched(), to_string).unwrap().is_empty());
        assert!(steps(&untouched(), |wanted| wanted.values.push("c".into())).unwrap().is_empty());

        let narrowed = steps(&untouched(), |wanted| wanted.values.truncate(1)).unwrap();
        assert_eq!(narrowed, ["narrow t.v to a; any other value becomes the default"]);
    }

    #[test]
    fn a_rename_comes_first_and_a_default_before_the_rule_that_needs_it() {
        let edit = |wanted: &mut ColumnShape| {
            wanted.name = "w".into();
            wanted.required = true;
            wanted.default = Some("'a'".into());
        };
        let expected = [
            "rename t.v to w",
            "change the default of t.w",
            "forbid null in t.w; any null becomes the default",
        ];
        assert_eq!(steps(&untouched(), edit).unwrap(), expected);
    }

    #[test]
    fn what_was_added_by_hand_is_left_and_stops_a_conversion() {
        let by_hand = ColumnInfo { not_null: true, default: Some("'b'".into()), ..untouched() };
        assert!(steps(&by_hand, |wanted| wanted.default = Some("'a'".into())).unwrap().is_empty());

        let refusal = steps(&by_hand, |wanted| wanted.values.truncate(1)).unwrap_err();
        assert!(refusal.to_string().contains("a default that Tenter did not set"));
    }
}

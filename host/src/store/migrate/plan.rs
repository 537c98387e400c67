//! The steps from the tables that there are to the tables that an app needs.
//!
//! No plan removes or weakens what the host did not make. So where something of the host's is no longer
//! wanted, but someone else's index, constraint, trigger or view depends on it, it stays, with a warning.

use std::fmt;

use super::existing::{Existing, Inspection};
use super::record::Records;
use super::shape::Shape;
use super::step::{Change, Step};
use super::{Consent, adopt, diff};
use crate::error::Result;
use crate::store::connection::Connection;
use crate::store::inspect::{self, ForeignKey, IndexInfo, is_own};
use crate::store::mapping::Maker;
use crate::store::search;

#[derive(Default)]
pub struct Plan {
    pub(super) shapes: Vec<Shape>,
    pub(super) steps: Vec<Step>,
    pub warnings: Vec<String>,
    pub applied: bool,
}

impl Plan {
    pub(super) async fn make(
        connection: &mut Connection<'_>,
        shapes: Vec<Shape>,
        inspection: &Inspection,
        records: &Records,
    ) -> Result<Self> {
        let dialect = inspection.dialect;
        let mut plan = Self::default();
        for shape in &shapes {
            let Some(existing) = inspection.table(&shape.name) else {
                plan.add(&shape.name, diff::new_table(shape, dialect)?);
                continue;
            };
            plan.warnings.extend(adopt::check(shape, existing, dialect)?);
            plan.remove_columns(connection, shape, existing, records).await?;
            plan.add(&shape.name, diff::columns(shape, existing)?);
            plan.add(&shape.name, diff::links(shape, existing, &shapes, dialect));
            plan.add(&shape.name, diff::new_indexes(shape, existing));
        }

        // Only now is it known which foreign keys go.
        for shape in &shapes {
            if let Some(existing) = inspection.table(&shape.name) {
                plan.remove_indexes(shape, existing);
            }
        }
        for name in records.keys() {
            if !shapes.iter().any(|shape| shape.name.to_lowercase() == name.to_lowercase()) {
                plan.remove_table(connection, name, records).await?;
            }
        }

        plan.steps.sort_by_key(|step| step.change.stage());
        plan.shapes = shapes;
        Ok(plan)
    }

    fn add(&mut self, table: &str, changes: impl IntoIterator<Item = Change>) {
        self.steps.extend(changes.into_iter().map(|change| Step { table: table.into(), change }));
    }

    fn keep(&mut self, what: String, dependents: &[String]) {
        let dependents = dependents.join(", ");
        self.warnings.push(format!(
            "{what} is no longer declared, but stays for what Tenter did not make: {dependents}"
        ));
    }

    async fn remove_columns(
        &mut self,
        connection: &mut Connection<'_>,
        shape: &Shape,
        existing: &Existing,
        records: &Records,
    ) -> Result<()> {
        for own in diff::unwanted_columns(shape, existing) {
            let referrers =
                existing.info.referrers.iter().filter(|key| key.target_columns.contains(&own.name));
            let mut dependents =
                inspect::dependents(connection, &existing.info, Some(&own.name)).await?;
            dependents.extend(others_keys(referrers, records));
            dependents.extend(changed_by_hand(existing, &own.name));

            if dependents.is_empty() {
                self.add(&shape.name, [Change::DropColumn(own.name.clone())]);
                continue;
            }
            self.keep(format!("the column {}.{}", shape.name, own.name), &dependents);
            // No create gives it a value any more.
            let blocks_creates = own.required && own.default.is_none();
            self.add(&shape.name, blocks_creates.then(|| Change::Relax(own.name.clone())));
        }
        Ok(())
    }

    fn remove_indexes(&mut self, shape: &Shape, existing: &Existing) {
        for index in diff::unwanted_indexes(shape, existing) {
            let stays = |key: &&ForeignKey| needs_index(key, index, shape) && !self.unlinks(key);
            let dependents: Vec<_> =
                existing.info.referrers.iter().filter(stays).map(describe).collect();
            if dependents.is_empty() {
                self.add(&shape.name, [Change::DropIndex(index.name.clone())]);
            } else {
                self.keep(
                    format!("the unique index of {} by {}", shape.name, index.columns.join(", ")),
                    &dependents,
                );
            }
        }
    }

    fn unlinks(&self, key: &ForeignKey) -> bool {
        self.steps.iter().filter(|step| step.table == key.table).any(|step| match &step.change {
            Change::Unlink { constraint, .. } if !constraint.is_empty() => *constraint == key.name,
            Change::Unlink { column, .. } => key.columns.contains(column),
            _ => false,
        })
    }

    /// A table that the host did not make is let go as it is.
    async fn remove_table(
        &mut self,
        connection: &mut Connection<'_>,
        name: &str,
        records: &Records,
    ) -> Result<()> {
        let Some(existing) = Existing::find(connection, name, records).await? else {
            return Ok(());
        };
        if existing.maker() == Maker::Other {
            return Ok(());
        }

        let mut dependents = inspect::dependents(connection, &existing.info, None).await?;
        let keys = existing.info.referrers.iter().chain(&existing.info.foreign_keys);
        dependents.extend(others_keys(keys, records));
        for column in &existing.info.columns {
            let is_others = existing.maker_of(&column.name) == Maker::Other;
            dependents.extend(is_others.then(|| format!("the column {}", column.name)));
            dependents.extend(changed_by_hand(&existing, &column.name));
        }

        if dependents.is_empty() {
            self.add(name, [Change::DropTable]);
        } else {
            self.keep(format!("the table {name}"), &dependents);
        }
        Ok(())
    }

    /// The steps that this consent covers, if the plan is applied at all.
    pub fn steps(&self, consent: Consent) -> impl Iterator<Item = &Step> {
        self.steps.iter().filter(move |step| {
            consent != Consent::Lossless || !matches!(step.change, Change::DropTable)
        })
    }

    /// Whether the app cannot be served without a step that may lose data.
    pub fn needs_consent(&self) -> bool {
        self.steps(Consent::Lossless).any(|step| step.change.is_destructive())
    }

    /// Whether a request that began on the old schema could fail on the new one.
    pub fn breaks_requests(&self) -> bool {
        self.steps.iter().any(|step| match &step.change {
            Change::Rename { .. } => true,
            // On SQLite a search names its index.
            Change::DropIndex(name) => search::is_index(name),
            _ => false,
        })
    }

    /// The tables that are kept though no resource declares them.
    pub fn orphans(&self) -> impl Iterator<Item = &str> {
        self.steps
            .iter()
            .filter(|step| matches!(step.change, Change::DropTable))
            .map(|step| &*step.table)
    }

    pub fn refusal(&self) -> String {
        format!(
            "the schema change could lose data, so nothing was changed:\n{self}To go ahead, run: tenter migrate --allow-destructive"
        )
    }
}

/// On SQLite a foreign key makes do with any unique index on its target's columns.
fn needs_index(key: &ForeignKey, index: &IndexInfo, shape: &Shape) -> bool {
    if !key.index.is_empty() {
        return key.index == index.name;
    }
    let new_name = |old: &String| {
        Some(shape.columns.iter().find(|column| column.holder.as_ref() == Some(old))?.name.clone())
    };
    let columns: Option<Vec<_>> = index.columns.iter().map(new_name).collect();
    let is_replaced =
        shape.indexes.iter().any(|new| new.unique && Some(&new.columns) == columns.as_ref());
    index.is_unique && key.target_columns == index.columns && !is_replaced
}

fn describe(key: &ForeignKey) -> String {
    format!("the foreign key of {} ({})", key.table, key.columns.join(", "))
}

/// Those of `keys` that the host did not make.
fn others_keys<'a>(keys: impl Iterator<Item = &'a ForeignKey>, records: &Records) -> Vec<String> {
    let is_recorded = |key: &ForeignKey| {
        let record = records.get(&key.table).filter(|_| key.columns.len() == 1);
        record.and_then(|record| record.column(&key.columns[0])).is_some_and(|column| column.linked)
    };
    keys.filter(|key| !is_own(&key.name) && !is_recorded(key)).map(describe).collect()
}

/// A NOT NULL or a default that someone else has given one of the host's columns.
fn changed_by_hand(existing: &Existing, name: &str) -> Option<String> {
    let own = existing.record.column(name)?;
    let found = existing.info.column(name)?;
    let is_key = existing.info.primary_key().is_some_and(|key| key.contains(&found.name));

    if found.not_null && !own.required && !is_key {
        return Some(format!("the NOT NULL of {name}"));
    }
    (found.default.is_some() && found.default != own.printed_default)
        .then(|| format!("the default of {name}"))
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for step in &self.steps {
            writeln!(
                f,
                "  - {step}{}",
                if step.change.is_destructive() { " (destructive)" } else { "" }
            )?;
        }
        Ok(())
    }
}

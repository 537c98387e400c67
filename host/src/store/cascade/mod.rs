//! `on_delete`. The host carries it out itself, and not through foreign keys: it must hold for soft
//! deletes and on tables that are another's, keep to the caller's tenant, and know each row that goes.
//!
//! This file finds what a delete reaches, and refuses it before anything is written. `write.rs` then
//! changes the rows, and `bulk.rs` orders the items of a bulk delete.

mod bulk;
mod write;

use std::collections::HashMap;
use std::sync::Arc;

use serde_json::Value;

use super::conditions::Layouts;
use super::layout::Layout;
use super::references::{Link, in_use};
use super::statement::{Binder, commas};
use super::table::Bound;
use super::{Deletion, Session};
use crate::error::{Error, Result};
use crate::schema::{OnDelete, Resource, Row};

/// A cascade holds the write lock throughout. This many rows take a few seconds.
const MAX_ROWS: usize = 100_000;
/// Each level costs a query for each reference, and a statement to delete.
const MAX_DEPTH: usize = 1000;

pub struct Plan {
    deletion: Deletion,
    /// Each table that has rows to delete. The first row of the first is the one that was asked for.
    tables: Vec<Doomed>,
    /// The rows that stay, and lose a reference.
    orphans: Vec<Orphans>,
    row_count: usize,
}

/// The rows of one table that go. They have only their keys, tenants and references.
struct Doomed {
    layout: Arc<Layout>,
    incoming: Arc<[Link]>,
    rows: Vec<Row>,
    /// Each row's place among `rows`, by its id.
    places: HashMap<Value, usize>,
    /// How many of the rows have had their own referrers looked up.
    followed: usize,
}

struct Orphans {
    layout: Arc<Layout>,
    field: String,
    rows: Vec<Row>,
}

#[derive(Clone, Copy, PartialEq)]
enum Among {
    Live,
    /// Those that were deleted softly too.
    All,
}

fn too_large(resource: &Resource, what: String) -> Error {
    Error::conflict(format!(
        "deleting this record of {} would {what}; delete what refers to it first",
        resource.name
    ))
}

impl Doomed {
    fn has(&self, row: &Row) -> bool {
        self.places.contains_key(&self.layout.resource.id_of(row))
    }

    /// What rows from `start` on have in the field that `link` points at.
    fn keys(&self, link: &Link, start: usize) -> Vec<Value> {
        let keys = self.rows[start..].iter().filter_map(|row| row.get(&link.key));
        keys.filter(|key| !key.is_null()).cloned().collect()
    }
}

impl Plan {
    pub async fn make(
        Bound { layout, all, .. }: &Bound,
        session: &mut Session,
        row: &Row,
        deletion: Deletion,
    ) -> Result<Self> {
        let mut plan = Self { deletion, tables: Vec::new(), orphans: Vec::new(), row_count: 0 };
        plan.doom(layout, all, vec![row.clone()]);

        let mut depth = 0;
        while plan.tables.iter().any(|table| table.followed < table.rows.len()) {
            if depth > MAX_DEPTH {
                let what = format!("cascade more than {MAX_DEPTH} levels deep");
                return Err(too_large(&layout.resource, what));
            }
            for place in 0..plan.tables.len() {
                plan.follow(session, place, all).await?;
            }
            depth += 1;
        }

        for Orphans { layout, rows, .. } in &mut plan.orphans {
            let doomed = plan.tables.iter().find(|table| Arc::ptr_eq(&table.layout, layout));
            rows.retain(|row| doomed.is_none_or(|doomed| !doomed.has(row)));
        }
        plan.check_restrictions(session).await?;
        Ok(plan)
    }

    pub fn is_for_one_row(&self) -> bool {
        self.row_count == 1
    }

    fn root(&self) -> &Resource {
        &self.tables[0].layout.resource
    }

    fn table(&self, layout: &Arc<Layout>) -> Option<usize> {
        self.tables.iter().position(|table| Arc::ptr_eq(&table.layout, layout))
    }

    fn doom(&mut self, layout: &Arc<Layout>, all: &Layouts, rows: Vec<Row>) {
        let place = self.table(layout).unwrap_or_else(|| {
            self.tables.push(Doomed {
                layout: layout.clone(),
                incoming: Link::all_to(layout, all).into(),
                rows: Vec::new(),
                places: HashMap::new(),
                followed: 0,
            });
            self.tables.len() - 1
        });

        let table = &mut self.tables[place];
        for row in rows {
            if !table.has(&row) {
                table.places.insert(layout.resource.id_of(&row), table.rows.len());
                table.rows.push(row);
                self.row_count += 1;
            }
        }
    }

    /// Adds the rows that refer to the newest of one table's.
    async fn follow(&mut self, session: &mut Session, place: usize, all: &Layouts) -> Result<()> {
        let table = &mut self.tables[place];
        let start = std::mem::replace(&mut table.followed, table.rows.len());
        let incoming = table.incoming.clone();
        let keys: Vec<_> = incoming.iter().map(|link| table.keys(link, start)).collect();
        let among = if self.deletion == Deletion::Soft { Among::Live } else { Among::All };

        for (link, keys) in incoming.iter().zip(keys) {
            let action = link.action(self.deletion);
            if !matches!(action, Some(OnDelete::Cascade | OnDelete::SetNull)) {
                continue;
            }
            let rows = referrers(session, link, &keys, among, MAX_ROWS + 1).await?;

            let source = &link.source.resource;
            if rows.iter().any(|row| source.check_tenant(row, session.tenancy()).is_err()) {
                return Err(in_use(self.root()));
            }

            if action == Some(OnDelete::SetNull) {
                self.row_count += rows.len();
                let layout = link.source.clone();
                self.orphans.push(Orphans { layout, field: link.field.clone(), rows });
            } else if !rows.is_empty() {
                self.doom(&link.source, all, rows);
            }
            if self.row_count > MAX_ROWS {
                return Err(too_large(self.root(), format!("change more than {MAX_ROWS} records")));
            }
        }
        Ok(())
    }

    async fn check_restrictions(&self, session: &mut Session) -> Result<()> {
        if self.holder(session, Among::Live).await?.is_some() {
            return Err(in_use(self.root()));
        }
        if self.deletion == Deletion::Soft {
            return Ok(());
        }

        match self.holder(session, Among::All).await? {
            None => Ok(()),
            Some(holder) => Err(Error::conflict(format!(
                "only softly deleted records of {} refer to this one of {}",
                holder.name,
                self.root().name
            ))),
        }
    }

    /// A resource with a row that stays, and refers to one that would go.
    async fn holder(&self, session: &mut Session, among: Among) -> Result<Option<&Resource>> {
        for table in &self.tables {
            for link in table.incoming.iter() {
                let has_been_asked = among == Among::All && !link.source.resource.soft_delete;
                if link.action(self.deletion) != Some(OnDelete::Restrict) || has_been_asked {
                    continue;
                }

                let doomed = self.table(&link.source).map(|place| &self.tables[place]);
                let enough = doomed.map_or(0, |doomed| doomed.rows.len()) + 1;
                let rows = referrers(session, link, &table.keys(link, 0), among, enough).await?;
                if rows.iter().any(|row| doomed.is_none_or(|doomed| !doomed.has(row))) {
                    return Ok(Some(&link.source.resource));
                }
            }
        }
        Ok(None)
    }
}

/// Up to `limit` of the rows, of any tenant, that refer by `link` to one of `keys`.
async fn referrers(
    session: &mut Session,
    link: &Link,
    keys: &[Value],
    among: Among,
    limit: usize,
) -> Result<Vec<Row>> {
    let layout = &link.source;
    let Some(field) = layout.mapping(&link.field).filter(|_| !keys.is_empty()) else {
        return Ok(Vec::new());
    };

    let mut binder = Binder::new(layout.dialect);
    let mut terms = vec![field.any_of(&mut binder, keys)];
    if among == Among::Live {
        terms.extend(layout.visible(&crate::schema::Tenancy::All, &mut binder));
    }
    let limit = binder.integer(limit as u64);
    outline(session, layout, &format!("{} LIMIT {limit}", terms.join(" AND ")), binder).await
}

/// Some rows, with only the fields by which they are tied to others. `rest` is what follows WHERE.
async fn outline(
    session: &mut Session,
    layout: &Layout,
    rest: &str,
    binder: Binder,
) -> Result<Vec<Row>> {
    let resource = &layout.resource;
    let ties = resource.columns().zip(layout.mappings()).filter(|(field, _)| {
        field.primary
            || field.rules.reference.is_some()
            || resource.is_unique(field)
            || resource.tenant_key.as_ref() == Some(&field.name)
    });

    let list = commas(ties.map(|(_, mapping)| mapping.selected()));
    let sql = format!("SELECT {list} FROM {} WHERE {rest}", layout.from);
    Ok(session.read(binder.finish(sql, &layout.columns)).await?)
}

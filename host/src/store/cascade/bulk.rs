//! The order in which a bulk delete takes its items.

use std::collections::HashMap;

use serde_json::Value;

use super::{MAX_DEPTH, MAX_ROWS, outline};
use crate::error::Result;
use crate::schema::{OnDelete, Row};
use crate::store::layout::Layout;
use crate::store::references::Link;
use crate::store::statement::Binder;
use crate::store::{Session, Table};

const BATCH_ROWS: usize = 100;

/// Rows of one table, and which of them refer to which.
#[derive(Default)]
struct Family {
    rows: Vec<Row>,
    places: HashMap<Value, usize>,
    children: HashMap<usize, Vec<usize>>,
}

impl Table {
    /// The positions of `ids`, in their order except that a row comes after those that refer to it.
    pub async fn children_first(
        &self,
        session: &mut Session,
        ids: &[&Value],
    ) -> Result<Vec<usize>> {
        let bound = self.bound()?;
        let links: Vec<_> = bound.references.circular().collect();
        if links.is_empty() {
            return Ok((0..ids.len()).collect());
        }

        let family = Family::around(session, &bound.layout, &links, ids).await?;
        let mut listed: HashMap<usize, usize> = HashMap::new();
        for (position, id) in ids.iter().enumerate().rev() {
            listed.extend(family.places.get(*id).map(|&place| (place, position)));
        }

        let mut order = Vec::new();
        let mut is_seen = vec![false; family.rows.len()];
        for (position, id) in ids.iter().enumerate() {
            // An id that names no row, or comes twice, keeps its place and fails there.
            match family.places.get(*id).filter(|place| listed[*place] == position) {
                Some(&place) => order.extend(
                    family
                        .bottom_up(place, &mut is_seen)
                        .iter()
                        .filter_map(|place| listed.get(place)),
                ),
                None => order.push(position),
            }
        }
        Ok(order)
    }
}

impl Family {
    /// The rows with these ids, their parents, and the ancestors whose deletion would cascade to them.
    async fn around(
        session: &mut Session,
        layout: &Layout,
        links: &[&Link],
        ids: &[&Value],
    ) -> Result<Self> {
        let resource = &layout.resource;
        let keyed = |id: &&Value| -> Row {
            let names = resource.key().map(|field| field.name.clone());
            names.zip(resource.id_parts(id).iter().cloned()).collect()
        };

        let mut family = Self::default();
        for batch in ids.chunks(BATCH_ROWS) {
            let rows: Vec<_> = batch.iter().map(keyed).collect();
            family.add(session, layout, |binder| layout.among(rows.iter(), binder)).await?;
        }

        let mut followed = 0;
        for _ in 0..MAX_DEPTH {
            let newest = std::mem::replace(&mut followed, family.rows.len())..family.rows.len();
            if newest.is_empty() || followed > MAX_ROWS {
                break;
            }
            for link in links.iter().filter(|link| link.on_delete == Some(OnDelete::Cascade)) {
                let Some(key) = layout.mapping(&link.key) else { continue };
                let values = family.rows[newest.clone()].iter().map(|row| row[&link.field].clone());
                let values: Vec<_> = values.filter(|value| !value.is_null()).collect();
                family.add(session, layout, |binder| key.any_of(binder, &values)).await?;
            }
        }

        for link in links {
            family.tie(layout, link);
        }
        Ok(family)
    }

    async fn add(
        &mut self,
        session: &mut Session,
        layout: &Layout,
        condition: impl FnOnce(&mut Binder) -> String,
    ) -> Result<()> {
        let mut binder = Binder::new(layout.dialect);
        let mut terms = layout.visible(session.tenancy(), &mut binder);
        terms.push(condition(&mut binder));

        for row in outline(session, layout, &terms.join(" AND "), binder).await? {
            let next = self.rows.len();
            if *self.places.entry(layout.resource.id_of(&row)).or_insert(next) == next {
                self.rows.push(row);
            }
        }
        Ok(())
    }

    fn tie(&mut self, layout: &Layout, link: &Link) {
        let identity =
            |row: &Row, field: &str| layout.mapping(&link.key)?.identity(row.get(field)?);
        let keyed = self.rows.iter().enumerate();
        let parents: HashMap<_, _> =
            keyed.filter_map(|(place, row)| Some((identity(row, &link.key)?, place))).collect();

        for (child, row) in self.rows.iter().enumerate() {
            if let Some(&parent) = identity(row, &link.field).and_then(|key| parents.get(&key)) {
                self.children.entry(parent).or_default().push(child);
            }
        }
    }

    /// The row at `top` and its descendants, each after its own, less those that have been seen.
    fn bottom_up(&self, top: usize, is_seen: &mut [bool]) -> Vec<usize> {
        enum Visit {
            Enter(usize),
            Leave(usize),
        }

        let mut order = Vec::new();
        let mut visits = vec![Visit::Enter(top)];
        while let Some(visit) = visits.pop() {
            match visit {
                Visit::Leave(place) => order.push(place),
                Visit::Enter(place) if std::mem::replace(&mut is_seen[place], true) => {}
                Visit::Enter(place) => {
                    visits.push(Visit::Leave(place));
                    let children = self.children.get(&place).into_iter().flatten();
                    visits.extend(children.rev().map(|&child| Visit::Enter(child)));
                }
            }
        }
        order
    }
}

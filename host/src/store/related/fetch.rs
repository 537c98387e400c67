//! The statements of one relation: its rows, or their counts, for many parents at once.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use serde_json::Value;

use super::{MAX_RELATED_ROWS, Shown, Viewer};
use crate::error::{Error, Result};
use crate::schema::{Addition, Condition, Join, Kind, Link, Op, Related, Row, Selection};
use crate::store::conditions::Conditions;
use crate::store::statement::{Binder, Column};
use crate::store::{Catalog, Session, Table};

/// By the parents' keys, which are in the one spelling that both sides share.
pub enum Fetched {
    Rows(RelatedRows),
    Counts(HashMap<Value, u64>),
}

pub struct RelatedRows {
    pub rows: Vec<Value>,
    /// The positions among `rows` that each parent's key leads to.
    pub positions: HashMap<Value, Vec<usize>>,
}

/// A join, with its tables.
pub struct Relation<'a> {
    join: &'a Arc<Join>,
    target: &'a Table,
    link: Option<(&'a Table, &'a Link)>,
}

impl<'a> Relation<'a> {
    pub fn new(catalog: &'a Catalog, join: &'a Arc<Join>) -> Result<Self> {
        let link = match &join.link {
            Some(link) => Some((&**catalog.table(&link.resource)?, link)),
            None => None,
        };
        Ok(Self { join, target: catalog.table(&join.resource)?, link })
    }

    /// The table and the field in which a parent's key is looked up.
    fn near(&self) -> (&'a Table, &'a str) {
        self.link.map_or((self.target, &self.join.there), |(table, link)| (table, &link.near))
    }

    /// A parent's key, as it is spelled in what is fetched.
    pub fn near_key(&self, value: &Value) -> Option<Value> {
        let (table, field) = self.near();
        table.identity(field, value)
    }

    pub async fn fetch(
        &self,
        viewer: &mut impl Viewer,
        adds: Addition,
        keys: Vec<Value>,
    ) -> Result<Fetched> {
        let mut related = viewer.reach(self.join).await?;
        let (_, near) = self.near();
        let of_parents = Condition::exact(near, Op::In, keys.into());
        match self.link {
            Some(_) => related.link_conditions.push(of_parents),
            None => related.conditions.push(of_parents),
        }

        if adds == Addition::Count && !viewer.screens(self.join) {
            return self.count(viewer.session(), &related).await.map(Fetched::Counts);
        }

        let found = self.rows(viewer, related).await?;
        if adds == Addition::Rows {
            return Ok(Fetched::Rows(found));
        }
        let counts = found.positions.into_iter().map(|(key, own)| (key, own.len() as u64));
        Ok(Fetched::Counts(counts.collect()))
    }

    async fn select(
        &self,
        table: &Table,
        session: &mut Session,
        conditions: Vec<Condition>,
    ) -> Result<Vec<Row>> {
        let page = table.select(session, &Selection::first(MAX_RELATED_ROWS, conditions)).await?;
        if page.next.is_some() { Err(too_many(self.join)) } else { Ok(page.rows) }
    }

    async fn rows(
        &self,
        viewer: &mut impl Viewer,
        Related { mut conditions, link_conditions, .. }: Related,
    ) -> Result<RelatedRows> {
        let there = &self.join.there;
        let far_key = |value: &Value| self.target.identity(there, value);

        // Each key there, with the parents that are linked to it.
        let mut linked: HashMap<Value, HashSet<Value>> = HashMap::new();
        if let Some((table, link)) = self.link {
            let mut wanted = Vec::new();
            for row in self.select(table, viewer.session(), link_conditions).await? {
                let Some(far) = far_key(&row[&link.far]) else { continue };
                wanted.extend((!linked.contains_key(&far)).then(|| far.clone()));
                linked.entry(far).or_default().extend(self.near_key(&row[&link.near]));
            }
            conditions.push(Condition::exact(there, Op::In, wanted.into()));
        }
        let stored = self.select(self.target, viewer.session(), conditions).await?;

        let mut rows = Vec::new();
        let mut positions: HashMap<Value, Vec<usize>> = HashMap::new();
        for Shown { key, row } in viewer.show(self.join, stored).await? {
            let Some(key) = far_key(&key) else { continue };
            let parents = match self.link {
                Some(_) => linked.get(&key).into_iter().flatten().cloned().collect(),
                None => vec![key],
            };
            for parent in parents {
                positions.entry(parent).or_default().push(rows.len());
            }
            rows.push(row);
        }
        Ok(RelatedRows { rows, positions })
    }

    async fn count(&self, session: &mut Session, related: &Related) -> Result<HashMap<Value, u64>> {
        let missing = || Error::internal("a relation's field is not stored");
        let (near_table, near) = self.near();
        let near_layout = near_table.layout()?;
        let near = near_layout.mapping(near).ok_or_else(missing)?;
        let target = self.target.bound()?;

        let mut binder = Binder::new(near_layout.dialect);
        let mut writer =
            Conditions { layouts: &target.all, tenancy: session.tenancy(), binder: &mut binder };
        let wanted = writer.on(&target.layout, &related.conditions);

        let key = near.read();
        let from = &near_layout.from;
        let rows = match self.link {
            None => format!("(SELECT {key} AS parent FROM {from} WHERE {wanted}) AS l"),
            Some((_, link)) => {
                let far = near_layout.mapping(&link.far).ok_or_else(missing)?;
                let there = target.layout.mapping(&self.join.there).ok_or_else(missing)?;
                let [far, there] = far.joined_with(there);
                let links = writer.on(near_layout, &related.link_conditions);
                format!(
                    "(SELECT DISTINCT {key} AS parent, {far} AS far FROM {from} WHERE {links}) AS l \
                     WHERE EXISTS (SELECT 1 FROM {} WHERE {there} = l.far AND {wanted})",
                    target.layout.from
                )
            }
        };

        let sql = format!("SELECT parent, count(*) AS n FROM {rows} GROUP BY parent");
        let columns = [
            Column { name: "parent".into(), ..near.field.clone() },
            Column::new("n", Kind::Integer),
        ];

        // Two spellings of one value may be two groups.
        let mut counts = HashMap::new();
        for row in session.read(binder.finish(sql, &columns)).await? {
            if let Some(parent) = self.near_key(&row["parent"]) {
                *counts.entry(parent).or_default() += row["n"].as_u64().unwrap_or(0);
            }
        }
        Ok(counts)
    }
}

fn too_many(join: &Join) -> Error {
    Error::bad_request(format!(
        "`{}` has more than {MAX_RELATED_ROWS} records to include; list them instead",
        join.name
    ))
}

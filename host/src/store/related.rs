//! Adds related rows, and their counts, to rows that have been read. Each relation costs one query, or
//! two through a link, however many rows there are.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use serde_json::Value;

use super::conditions::Conditions;
use super::statement::{Binder, Column};
use super::{Catalog, Session, Table};
use crate::error::{Error, Result};
use crate::schema::{
    Addition, Condition, Expansion, Join, Kind, Link, Op, Related, Row, Selection, Step, json,
};

/// Related rows have no pages. Past this they are refused, since a cut list would look whole.
pub const MAX_RELATED_ROWS: usize = 10_000;

/// Whoever the rows are for: a client, under each endpoint's rules, or a guest, within its grants.
pub trait Viewer {
    fn session(&mut self) -> &mut Session;

    /// The rows that the viewer may reach by `join`, as far as a statement can tell.
    async fn reach(&mut self, join: &Arc<Join>) -> Result<Related>;

    /// Whether [`Self::show`] may leave some of those out.
    fn screens(&self, join: &Join) -> bool;

    /// Each of `rows` that the viewer sees, as they see it.
    async fn show(&mut self, join: &Join, rows: Vec<Row>) -> Result<Vec<Shown>>;
}

pub struct Shown {
    /// What the stored row has in the field that the relation goes by.
    pub key: Value,
    pub row: Value,
}

/// What one step has fetched. Keys are in the one spelling that both sides share.
enum Fetched {
    /// The rows, and the positions among them that each parent's key leads to.
    Rows(Vec<Value>, HashMap<Value, Vec<usize>>),
    Counts(HashMap<Value, u64>),
}

fn too_many(join: &Join) -> Error {
    Error::bad_request(format!(
        "`{}` has more than {MAX_RELATED_ROWS} records to include; list them instead",
        join.name
    ))
}

impl Catalog {
    /// Adds to `rows` all that `expansion` asks for.
    pub async fn expand(
        &self,
        viewer: &mut impl Viewer,
        rows: &mut [Value],
        expansion: &Expansion,
    ) -> Result<()> {
        let mut fetched: Vec<(Vec<Option<Value>>, Fetched)> = Vec::new();
        for step in &expansion.steps {
            let parents = match step.parent.map(|parent| &fetched[parent]) {
                Some((_, Fetched::Rows(parents, _))) => &parents[..],
                _ => &*rows,
            };
            let path = Path::new(self, &step.join)?;
            let keys: Vec<_> =
                parents.iter().map(|row| path.near_key(row.get(&step.join.here)?)).collect();

            let distinct: HashSet<_> = keys.iter().flatten().collect();
            let mut distinct: Vec<_> = distinct.into_iter().cloned().collect();
            // A statement that is read again must be the same.
            distinct.sort_by_cached_key(Value::to_string);
            fetched.push((keys, path.fetch(viewer, step.adds, distinct).await?));
        }

        // Backwards, so that rows are complete before they are copied into their parents.
        let mut bytes = 0;
        for step in expansion.steps.iter().rev() {
            let Some((keys, found)) = fetched.pop() else { break };
            let parents = match step.parent.map(|parent| &mut fetched[parent]) {
                Some((_, Fetched::Rows(parents, _))) => &mut parents[..],
                _ => &mut *rows,
            };
            attach(step, parents, &keys, &found, &mut bytes)?;
        }
        Ok(())
    }

    /// Whether a row that has `key` in the field that the relation goes by has one of the `related` rows.
    pub async fn has_related(
        &self,
        session: &mut Session,
        related: Related,
        key: Value,
    ) -> Result<bool> {
        let Related { join, mut conditions, mut link_conditions } = related;
        let (resource, conditions) = match &join.link {
            None => {
                conditions.push(Condition::exact(&join.there, Op::Eq, key));
                (&join.resource, conditions)
            }
            Some(link) => {
                let onward =
                    Arc::new(Join { here: link.far.clone(), link: None, ..Join::clone(&join) });
                link_conditions.push(Condition::exact(&link.near, Op::Eq, key));
                link_conditions
                    .push(Condition::Related(Related { conditions, ..Related::all(&onward) }));
                (&link.resource, link_conditions)
            }
        };

        let page = self.table(resource)?.select(session, &Selection::first(1, conditions)).await?;
        Ok(!page.rows.is_empty())
    }

    /// The keys of the rows of `related` that the viewer sees, for a viewer who [screens](Viewer::screens) them.
    pub async fn screened_keys(
        &self,
        viewer: &mut impl Viewer,
        related: &Related,
    ) -> Result<Vec<Value>> {
        let join = &related.join;
        let selection = Selection::first(MAX_RELATED_ROWS, related.conditions.clone());
        let page = self.table(&join.resource)?.select(viewer.session(), &selection).await?;
        if page.next.is_some() {
            return Err(Error::bad_request(format!(
                "the filter on `{}` is too wide: hooks would have to see more than {MAX_RELATED_ROWS} records",
                join.name
            )));
        }
        Ok(viewer.show(join, page.rows).await?.into_iter().map(|shown| shown.key).collect())
    }
}

/// `bytes` adds up the copies that are made, since many rows may share one large parent.
fn attach(
    step: &Step,
    parents: &mut [Value],
    keys: &[Option<Value>],
    found: &Fetched,
    bytes: &mut usize,
) -> Result<()> {
    for (parent, key) in parents.iter_mut().zip(keys) {
        let Some(parent) = parent.as_object_mut() else { continue };
        let member = match found {
            Fetched::Counts(counts) => {
                key.as_ref().and_then(|key| counts.get(key)).copied().unwrap_or(0).into()
            }
            Fetched::Rows(rows, positions) => {
                let positions = key.as_ref().and_then(|key| positions.get(key));
                let mut own = positions.into_iter().flatten().map(|&position| &rows[position]);

                *bytes += own.clone().map(json::footprint).sum::<usize>();
                if *bytes > json::MAX_FOOTPRINT {
                    return Err(Error::bad_request(format!(
                        "`{}` is too large to include in a page this long",
                        step.join.name
                    )));
                }
                if step.join.many { own.cloned().collect() } else { own.next().cloned().into() }
            }
        };
        parent.insert(step.member(), member);
    }
    Ok(())
}

/// A join, with its tables.
struct Path<'a> {
    join: &'a Arc<Join>,
    target: &'a Table,
    link: Option<(&'a Table, &'a Link)>,
}

impl<'a> Path<'a> {
    fn new(catalog: &'a Catalog, join: &'a Arc<Join>) -> Result<Self> {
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

    fn near_key(&self, value: &Value) -> Option<Value> {
        let (table, field) = self.near();
        table.identity(field, value)
    }

    async fn fetch(
        &self,
        viewer: &mut impl Viewer,
        adds: Addition,
        keys: Vec<Value>,
    ) -> Result<Fetched> {
        let mut related = viewer.reach(self.join).await?;
        let of_parents = Condition::exact(self.near().1, Op::In, keys.into());
        match self.link {
            Some(_) => related.link_conditions.push(of_parents),
            None => related.conditions.push(of_parents),
        }

        if adds == Addition::Count && !viewer.screens(self.join) {
            return self.count(viewer.session(), &related).await.map(Fetched::Counts);
        }
        let (rows, positions) = self.rows(viewer, related).await?;
        Ok(match adds {
            Addition::Rows => Fetched::Rows(rows, positions),
            Addition::Count => Fetched::Counts(
                positions.into_iter().map(|(key, own)| (key, own.len() as u64)).collect(),
            ),
        })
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
    ) -> Result<(Vec<Value>, HashMap<Value, Vec<usize>>)> {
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
        Ok((rows, positions))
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

        let (key, from) = (near.read(), &near_layout.from);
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

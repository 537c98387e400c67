//! Adds related rows, and their counts, to rows that have been read. Each relation costs one query, or
//! two through a link, however many rows there are.

mod fetch;

use std::collections::HashSet;
use std::sync::Arc;

use serde_json::Value;

use self::fetch::{Fetched, RelatedRows, Relation};
use super::{Catalog, Session};
use crate::error::{Error, Result};
use crate::schema::{Condition, Expansion, Join, Op, Related, Row, Selection, Step, json};

/// Related rows have no pages. Past this they are refused, since a cut list would look whole.
const MAX_RELATED_ROWS: usize = 10_000;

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

struct FetchedStep {
    /// The key of each of the step's parents, in their order.
    keys: Vec<Option<Value>>,
    fetched: Fetched,
}

impl Catalog {
    /// Adds to `rows` all that `expansion` asks for.
    pub async fn expand(
        &self,
        viewer: &mut impl Viewer,
        rows: &mut [Value],
        expansion: &Expansion,
    ) -> Result<()> {
        let mut done: Vec<FetchedStep> = Vec::new();
        for step in &expansion.steps {
            let parents = match step.parent.map(|parent| &done[parent].fetched) {
                Some(Fetched::Rows(parents)) => &parents.rows[..],
                _ => &*rows,
            };
            let relation = Relation::new(self, &step.join)?;
            let keys: Vec<_> =
                parents.iter().map(|row| relation.near_key(row.get(&step.join.here)?)).collect();

            let fetched = relation.fetch(viewer, step.adds, distinct(&keys)).await?;
            done.push(FetchedStep { keys, fetched });
        }

        // Backwards, so that rows are complete before they are copied into their parents.
        let mut bytes = 0;
        for step in expansion.steps.iter().rev() {
            let Some(last) = done.pop() else { break };
            let parents = match step.parent.map(|parent| &mut done[parent].fetched) {
                Some(Fetched::Rows(parents)) => &mut parents.rows[..],
                _ => &mut *rows,
            };
            attach(step, parents, &last, &mut bytes)?;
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

/// Each key once, and in order, since a statement that is read again must be the same.
fn distinct(keys: &[Option<Value>]) -> Vec<Value> {
    let set: HashSet<_> = keys.iter().flatten().collect();
    let mut distinct: Vec<_> = set.into_iter().cloned().collect();
    distinct.sort_by_cached_key(Value::to_string);
    distinct
}

/// `bytes` adds up the copies that are made, since many rows may share one large parent.
fn attach(
    step: &Step,
    parents: &mut [Value],
    FetchedStep { keys, fetched }: &FetchedStep,
    bytes: &mut usize,
) -> Result<()> {
    for (parent, key) in parents.iter_mut().zip(keys) {
        let Some(parent) = parent.as_object_mut() else { continue };
        let member = match fetched {
            Fetched::Counts(counts) => {
                key.as_ref().and_then(|key| counts.get(key)).copied().unwrap_or(0).into()
            }
            Fetched::Rows(RelatedRows { rows, positions }) => {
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

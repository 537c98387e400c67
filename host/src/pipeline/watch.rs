//! `watch`: a list's rules, applied to each change. A request to it takes the first three steps of a list,
//! and the rest are taken for the row before and after each change.

use std::collections::HashMap;
use std::sync::Arc;

use serde_json::{Value, json};

use super::intake::Intake;
use super::query::Query;
use super::related::{Client, Narrowed};
use super::reply::{Outcome, header_lines};
use super::steps::Attempt;
use super::{Request, Route, life};
use crate::error::Result;
use crate::sandbox::{Context, Facts, Guests, Phase, Scope};
use crate::schema::{Condition, Field, Op, Related, Resource, Row, Tenancy, User, matches};
use crate::store::{Change, Database, Session, Workload};

/// What one caller sees of a resource.
pub struct Watcher {
    pub route: Arc<Route>,
    facts: Arc<Facts>,
    /// Its conditions are the client's own, which see only the related rows that the client may.
    query: Query,
    /// From the tenant, the path and `/filter`.
    narrowing: Vec<Condition>,
    /// As the before hooks left them.
    session: Value,
    response_extras: Value,
}

pub struct Event {
    pub name: &'static str,
    pub body: Value,
}

/// One row's way through a watcher's hooks and relations. Whatever they write is rolled back, since a
/// write could cause another change, and so on for ever.
struct RowCheck<'a> {
    watcher: &'a Watcher,
    guests: Guests,
    scope: Scope,
    narrowed: HashMap<String, Narrowed>,
}

impl Watcher {
    /// Runs the before hooks, and also gives the headers that they set.
    pub async fn open(
        database: &Database,
        route: &Arc<Route>,
        request: Request,
    ) -> Result<(Self, Vec<(String, String)>)> {
        let intake = Intake::check(route, request)?;
        let modules = route.modules(&intake.query.joins());
        let mut session =
            Session::new(database, intake.facts.user.clone(), life::workload(route, &modules));

        let (mut narrowing, context) = loop {
            let mut attempt = Attempt::start(&intake, &modules, session).await?;
            match attempt.start_watching().await {
                Ok(narrowing) => break (narrowing, std::mem::take(attempt.context())),
                Err(error) => session = attempt.into_session().retry(&error).ok_or(error)?,
            }
        };

        narrowing.extend(visible_rows(route.resource(), intake.facts.user.as_deref()));

        let Intake { facts, query, .. } = intake;
        let Context { session, response_extras, response_headers, .. } = context;
        let watcher =
            Self { route: route.clone(), facts, query, narrowing, session, response_extras };
        Ok((watcher, header_lines(&response_headers)))
    }

    pub fn user(&self) -> Option<&User> {
        self.facts.user.as_deref()
    }

    /// What the caller is told of a change, if anything.
    pub async fn event(&self, database: &Database, change: &Change) -> Result<Option<Event>> {
        let before = self.view(database, change.before.as_ref(), change.after.as_ref()).await?;
        let after = self.view(database, change.after.as_ref(), change.after.as_ref()).await?;

        let (name, data) = match (before, after, &change.before) {
            (None, Some(row), _) => ("created", row),
            (Some(_), Some(row), _) => ("updated", row),
            (Some(_), None, Some(old)) => {
                let key = self
                    .route
                    .resource()
                    .key()
                    .map(|field| (&field.name, old.get(&field.name).cloned()));
                ("deleted", key.collect())
            }
            _ => return Ok(None),
        };

        let body = match self.route.endpoint.wrap.one() {
            Some(member) => [(member, data)].into_iter().collect(),
            None => data,
        };
        Ok(Some(Event { name, body }))
    }

    /// The row as a list would show it, if one would. `latest` is what the change left of it.
    async fn view(
        &self,
        database: &Database,
        logged: Option<&Row>,
        latest: Option<&Row>,
    ) -> Result<Option<Value>> {
        let Some(logged) = logged else { return Ok(None) };
        let resource = self.route.resource();

        // Most rows are another's, which the conditions on their own fields show at no cost.
        let mut conditions = self.narrowing.iter().chain(&self.query.selection.conditions);
        let is_whole = resource.columns().all(|field| logged.contains_key(&field.name));
        let rules_out = |condition: &Condition| {
            !condition.has_joins() && !matches(resource, std::slice::from_ref(condition), logged)
        };
        if is_whole && conditions.clone().any(rules_out) {
            return Ok(None);
        }

        let row = in_current_schema(resource, logged);
        let is_plain = self.route.hooks().next().is_none()
            && self.query.fields.is_none()
            && self.query.expansion.steps.is_empty()
            && !conditions.any(Condition::has_joins);
        if is_plain && is_whole {
            let mut row = row.into();
            return self.route.make_presentable(&mut row).map(|()| Some(row));
        }

        let has_changed = |name: &str| latest.is_none_or(|row| row.get(name) != logged.get(name));
        let check = async { RowCheck::start(self, database).await?.view(row, &has_changed).await };
        Box::pin(check).await
    }
}

impl<'a> RowCheck<'a> {
    async fn start(watcher: &'a Watcher, database: &Database) -> Result<Self> {
        let Watcher { route, facts, query, .. } = watcher;
        let modules = route.modules(&query.joins());
        let guests = Guests::reserve(&modules, &User::isolation_key(watcher.user())).await?;

        let mut context =
            Context::new(Arc::new(Facts { now: chrono::Utc::now(), ..Facts::clone(facts) }));
        context.begin(json!({}));
        context.session = watcher.session.clone();
        context.response_extras = watcher.response_extras.clone();

        let session = Session::new(database, facts.user.clone(), Workload::default());
        let scope = Scope { context, session, catalog: Some(route.catalog.clone()) };
        Ok(Self { watcher, guests, scope, narrowed: HashMap::new() })
    }

    fn client(&mut self) -> Client<'_> {
        let Self { watcher, guests, scope, narrowed } = self;
        Client { route: &watcher.route, facts: &watcher.facts, guests, scope, narrowed }
    }

    async fn view(
        &mut self,
        row: Row,
        has_changed: &impl Fn(&str) -> bool,
    ) -> Result<Option<Value>> {
        let Watcher { route, query, narrowing, .. } = self.watcher;
        let mut asked = query.selection.conditions.clone();
        self.waive_lost_joins(&mut asked, &row, has_changed).await?;
        about_row(&mut asked, &row);
        self.client().restrict(&mut asked).await?;

        let mut conditions = [asked, narrowing.clone()].concat();
        self.answer_joins(&mut conditions, &row).await?;
        if !matches(route.resource(), &conditions, &row) {
            return Ok(None);
        }

        self.scope.context.data = json!([row]);
        self.scope.context.phase = Phase::After;
        match self.guests.run(&route.after, &mut self.scope).await {
            Err(error) if !error.is_failure() => return Ok(None),
            outcome => outcome?,
        }

        let mut outcome = Outcome::take(route, &mut self.scope.context)?;
        let Value::Array(rows) = &mut outcome.data else { return Ok(None) };
        route.catalog.expand(&mut self.client(), rows, &query.expansion).await?;
        outcome.narrow(query);
        Ok(outcome.data.get_mut(0).map(Value::take))
    }

    /// A cascade takes the related rows away with the row or its link to them, and nothing then tells
    /// whether the client's filter held. It is taken to have, since the client may see the row anyway.
    async fn waive_lost_joins(
        &mut self,
        conditions: &mut [Condition],
        row: &Row,
        has_changed: &impl Fn(&str) -> bool,
    ) -> Result<()> {
        for condition in conditions {
            match condition {
                Condition::Any(branches) => {
                    for branch in branches {
                        Box::pin(self.waive_lost_joins(branch, row, has_changed)).await?;
                    }
                }
                Condition::Related(Related { join, .. }) if has_changed(&join.here) => {
                    let key = row.get(&join.here).filter(|key| !key.is_null());
                    let Some(key) = key.cloned() else { continue };

                    if !self.has_related(Related::all(join), key).await? {
                        *condition = constant(true);
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    async fn has_related(&mut self, related: Related, key: Value) -> Result<bool> {
        self.watcher.route.catalog.has_related(&mut self.scope.session, related, key).await
    }

    /// Replaces each condition on related rows with whether it holds now.
    async fn answer_joins(&mut self, conditions: &mut [Condition], row: &Row) -> Result<()> {
        for condition in conditions {
            match condition {
                Condition::Field(_) => {}
                Condition::Any(branches) => {
                    for branch in branches {
                        Box::pin(self.answer_joins(branch, row)).await?;
                    }
                }
                Condition::Related(related) => {
                    let key = row.get(&related.join.here).cloned().unwrap_or_default();
                    let holds = !key.is_null() && self.has_related(related.clone(), key).await?;
                    *condition = constant(holds);
                }
            }
        }
        Ok(())
    }
}

/// What the store adds to every statement (`Layout::visible`), for rows that come from the log instead.
fn visible_rows(resource: &Resource, user: Option<&User>) -> Vec<Condition> {
    let tenancy = Tenancy::of(user);
    let mut conditions = Vec::new();

    if let Some(key) = resource.tenant_key.as_ref().filter(|_| tenancy != Tenancy::All) {
        let own = resource.tenant_value(&tenancy).into_iter().collect();
        conditions.push(Condition::exact(key, Op::In, own));
    }
    if resource.soft_delete {
        conditions.push(Condition::exact("deleted_at", Op::Eq, Value::Null));
    }
    conditions
}

/// A logged row with the fields that the resource has now, since the schema may have changed.
fn in_current_schema(resource: &Resource, logged: &Row) -> Row {
    let value = |field: &Field| {
        let renamed = || logged.get(field.renamed_from.as_ref()?);
        logged.get(&field.name).or_else(renamed).or(field.default.as_ref()).cloned()
    };
    resource.columns().map(|field| (field.name.clone(), value(field).unwrap_or_default())).collect()
}

/// A condition that is already known to hold, or not to.
fn constant(holds: bool) -> Condition {
    Condition::Any(if holds { vec![Vec::new()] } else { Vec::new() })
}

/// Keeps each condition on related rows to those of `row`, so that hooks need see no others.
fn about_row(conditions: &mut [Condition], row: &Row) {
    for condition in conditions {
        match condition {
            Condition::Any(branches) => {
                branches.iter_mut().for_each(|branch| about_row(branch, row))
            }
            Condition::Related(related) if related.join.link.is_none() => {
                let key = row.get(&related.join.here).filter(|key| !key.is_null());
                related.conditions.push(Condition::exact(
                    &related.join.there,
                    Op::In,
                    key.into_iter().cloned().collect(),
                ));
            }
            _ => {}
        }
    }
}

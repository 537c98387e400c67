//! What each step of `life.rs` does.

use std::borrow::Cow;
use std::sync::Arc;

use serde_json::{Value, json};

use super::etag::{Tag, Verdict};
use super::intake::{Intake, Item};
use super::related::Client;
use super::reply::Outcome;
use super::{Route, events, validate};
use crate::error::{Error, Kind, Result};
use crate::sandbox::{Context, Guests, Module, Phase, Scope};
use crate::schema::{Action, Condition, Row, User};
use crate::store::{Deletion, Lock, Session};

/// One try at a request: its instances, and the context and session that it lends them.
pub struct Attempt<'a> {
    intake: &'a Intake<'a>,
    route: &'a Route,
    guests: Guests,
    scope: Scope,
}

/// What step 5 is to do, with rows that have passed every check.
pub enum Operation {
    List,
    Get(Row),
    Create(Row),
    Update { existing: Row, change: Row },
    Delete(Row),
    Handler,
}

/// What step 5 gave, besides the `/data` that after hooks may change.
pub struct Executed {
    /// The row as it is stored, if a job, an event or a download needs it.
    stored: Value,
    /// The row before an update, if a job or an event needs it.
    existing: Value,
    /// Where the rows that a delete took with it are, among the session's changes.
    cascaded: std::ops::Range<usize>,
    tag: Option<Tag>,
    /// Where a list's page stands among the others.
    meta: Option<Value>,
}

impl<'a> Attempt<'a> {
    /// Waits for an instance slot for each of `modules`.
    pub async fn start(
        intake: &'a Intake<'a>,
        modules: &[Arc<Module>],
        session: Session,
    ) -> Result<Self> {
        let route = intake.route;
        let guests =
            Guests::reserve(modules, &User::isolation_key(intake.facts.user.as_deref())).await?;
        let scope = Scope {
            context: Context::new(intake.facts.clone()),
            session,
            catalog: Some(route.catalog.clone()),
        };
        Ok(Self { intake, route, guests, scope })
    }

    pub fn into_session(self) -> Session {
        self.scope.session
    }

    pub fn context(&mut self) -> &mut Context {
        &mut self.scope.context
    }

    pub fn session(&mut self) -> &mut Session {
        &mut self.scope.session
    }

    fn client(&mut self) -> Client<'_> {
        let Self { route, intake, guests, scope } = self;
        Client { route, facts: &intake.facts, guests, scope }
    }

    /// The positions of a bulk request's items, in the order in which to handle them.
    pub async fn order_of(&mut self, items: &[Item]) -> Result<Vec<usize>> {
        let ids: Vec<_> = items.iter().filter_map(|item| item.id.as_ref()).collect();
        match self.route.endpoint.action {
            Action::Delete => self.route.table.children_first(&mut self.scope.session, &ids).await,
            _ => Ok((0..items.len()).collect()),
        }
    }

    /// Starts on an item. The row is empty if the item names none, and is locked if this is a write.
    pub async fn fetch_target(&mut self, item: &Item) -> Result<Row> {
        let Route { endpoint, table, .. } = self.route;
        self.scope.context.begin(item.input.clone());
        let Some(id) = &item.id else { return Ok(Row::new()) };

        let lock = if endpoint.writes() { Lock::ForUpdate } else { Lock::None };
        let existing = table.get(&mut self.scope.session, id, lock).await?;
        self.intake.row_access.check(&existing)?;

        let fields = item.input.as_object().filter(|_| endpoint.input.is_some());
        if fields.is_some_and(|fields| table.resource.moves_tenant(&existing, fields)) {
            return Err(Error::forbidden("A record cannot move to another tenant"));
        }

        if self.route.hooks().next().is_some() {
            self.scope.context.existing = existing.clone().into();
        }
        Ok(existing)
    }

    /// Also holds the request to its `If-Match`. A tag that is not the host's is left to a hook that reads it.
    pub async fn run_before_hooks(&mut self, existing: &Row) -> Result<()> {
        let verdict = self.intake.preconditions.judge(self.route.resource(), existing);
        if verdict == Verdict::Fails {
            return Err(Error::new(Kind::PreconditionFailed));
        }

        self.run_hooks(Phase::Before).await?;

        if verdict == Verdict::Foreign && !self.scope.context.has_shown_if_match {
            return Err(Error::new(Kind::PreconditionFailed));
        }
        Ok(())
    }

    pub async fn run_hooks(&mut self, phase: Phase) -> Result<()> {
        let hooks = match phase {
            Phase::Before => &self.route.before[..],
            Phase::Handler => self.route.handler.as_slice(),
            Phase::After => &self.route.after,
            Phase::Job => &[],
        };
        self.scope.context.phase = phase;
        self.guests.run(hooks, &mut self.scope).await
    }

    pub fn validate(&self, item: &Item, existing: Row) -> Result<Operation> {
        let written =
            || validate::written_fields(self.route, item, &existing, &self.scope.context.input);
        Ok(match self.route.endpoint.action {
            Action::List => Operation::List,
            Action::Get => Operation::Get(existing),
            Action::Create => Operation::Create(written()?),
            Action::Update => Operation::Update { change: written()?, existing },
            Action::Delete => Operation::Delete(existing),
            Action::Custom => Operation::Handler,
        })
    }

    /// Leaves the result in the context's `/data`.
    pub async fn execute(&mut self, operation: Operation) -> Result<Executed> {
        let table = &self.route.table;
        let session = &mut self.scope.session;
        let changes_before = session.changes().len();
        let mut meta = None;
        self.scope.context.data = match operation {
            Operation::Get(row) => row.into(),
            Operation::Create(row) => {
                table.create(session, row, self.intake.facts.now).await?.into()
            }
            Operation::Update { existing, change } => {
                table.update(session, &existing, change).await?.into()
            }
            Operation::Delete(row) => {
                let deletion =
                    if self.route.endpoint.soft_delete { Deletion::Soft } else { Deletion::Hard };
                table.delete(session, &row, deletion).await?.into()
            }
            Operation::List => {
                let (rows, page) = self.list().await?;
                meta = Some(page);
                rows.into()
            }
            Operation::Handler => {
                self.run_hooks(Phase::Handler).await?;
                self.scope.context.data.take()
            }
        };
        Ok(self.executed(changes_before, meta))
    }

    fn executed(&self, changes_before: usize, meta: Option<Value>) -> Executed {
        let Route { endpoint, dispatches, .. } = self.route;
        let changes = self.scope.session.changes();

        let update =
            changes.last().filter(|_| endpoint.action == Action::Update && !dispatches.is_empty());
        let cascaded = match endpoint.action {
            Action::Delete => changes_before..changes.len().saturating_sub(1),
            _ => 0..0,
        };
        let row = self.scope.context.data.as_object().filter(|_| endpoint.sends_etag());

        Executed {
            stored: self.stored_row(),
            existing: update.and_then(|change| change.before.clone()).into(),
            cascaded,
            tag: row.map(|row| Tag::of_row(self.route.resource(), row)),
            meta,
        }
    }

    /// The rows of a page, and its `meta`.
    async fn list(&mut self) -> Result<(Vec<Row>, Value)> {
        let table = &self.route.table;
        let mut selection = Cow::Borrowed(&self.intake.query.selection);
        if !selection.conditions.iter().all(|condition| matches!(condition, Condition::Field(_))) {
            Box::pin(self.client().restrict(&mut selection.to_mut().conditions)).await?;
        }
        let page = table.select(&mut self.scope.session, &selection).await?;

        let meta = if self.intake.query.by_offset {
            let total = table.count(&mut self.scope.session, &selection).await?;
            json!({"offset": selection.offset, "limit": selection.limit, "total": total})
        } else {
            json!({"cursor": page.next, "has_more": page.next.is_some()})
        };
        Ok((page.rows, meta))
    }

    /// The row that the statement has just changed. A read or a handler has only its data, or its target.
    fn stored_row(&self) -> Value {
        let Scope { context, session, .. } = &self.scope;
        if self.route.dispatches.is_empty() && self.route.endpoint.download.is_none() {
            return Value::Null;
        }
        match self.route.endpoint.action {
            Action::Create | Action::Update | Action::Delete => {
                session.changes().last().and_then(|change| change.row()).cloned().into()
            }
            _ if context.data.is_null() => context.existing.clone(),
            _ => context.data.clone(),
        }
    }

    pub async fn queue_jobs(&mut self, executed: &Executed) -> Result<()> {
        let Executed { stored, existing, cascaded, .. } = executed;
        let facts = &self.intake.facts;
        let cascaded = self.scope.session.changes().get(cascaded.clone()).unwrap_or_default();

        let mut jobs = events::of_cascade(self.route, cascaded, facts);
        jobs.extend(events::about(&self.route.dispatches, stored, existing, facts));
        if !jobs.is_empty() {
            Box::pin(self.scope.session.enqueue(&jobs)).await?;
        }
        Ok(())
    }

    /// The data as the hooks left it, without what is sensitive, and with the relations that were asked for.
    pub async fn visible_outcome(&mut self, executed: Executed) -> Result<Outcome> {
        let mut outcome = Outcome::take(self.route, &mut self.scope.context, executed.meta)?;

        // A hook may withhold a file, but not point at another.
        if let Some(download) = &self.route.endpoint.download {
            let key = &executed.stored[&download.field];
            if !key.is_string() || outcome.data[&download.field] != *key {
                return Err(Error::new(Kind::NotFound).saying("The record has no such file"));
            }
        }

        let expansion = &self.intake.query.expansion;
        if !expansion.steps.is_empty() {
            let rows = match &mut outcome.data {
                Value::Array(rows) => &mut rows[..],
                row => std::slice::from_mut(row),
            };
            Box::pin(self.route.catalog.expand(&mut self.client(), rows, expansion)).await?;
        }

        outcome.tag = executed.tag;
        Ok(outcome)
    }
}

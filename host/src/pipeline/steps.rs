//! What each step of `life.rs` does.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use serde_json::Value;

use super::etag::{Tag, Verdict};
use super::intake::{Intake, Item};
use super::related::{Client, Narrowed};
use super::reply::{Outcome, Page};
use super::{Route, events, narrowing, path, validate};
use crate::error::{Error, Kind, Result};
use crate::sandbox::{Context, Guests, Module, Phase, Scope};
use crate::schema::{Action, Condition, Row, User, as_text};
use crate::store::{Deletion, Lock, RowChange, Session, Viewer};

/// One try at a request: its instances, and the context and session that it lends them.
pub struct Attempt<'a> {
    intake: &'a Intake<'a>,
    route: &'a Route,
    guests: Guests,
    scope: Scope,
    /// The values that the path holds every row to.
    held: Row,
    /// The context as before hooks that called out have left it. Another attempt goes on from here.
    pub checkpoint: Option<Box<Context>>,
    narrowed: HashMap<String, Narrowed>,
    /// In a bulk delete, the rows of its own resource that cascades have taken, by their ids.
    taken: HashMap<Value, Row>,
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
    /// The row's id, if an after hook could yet change that row.
    id: Option<Value>,
    page: Option<Page>,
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
        Ok(Self {
            intake,
            route,
            guests,
            scope,
            held: intake.path.held.clone(),
            checkpoint: None,
            narrowed: HashMap::new(),
            taken: HashMap::new(),
        })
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
        let Self { route, intake, guests, scope, narrowed, .. } = self;
        Client { route, facts: &intake.facts, guests, scope, narrowed }
    }

    /// Fails unless the caller can see each row that the path leads through. This takes no lock, so that
    /// a before hook can still call out; a write checks its references again.
    pub async fn find_parents(&mut self) -> Result<()> {
        let aside = self.scope.session.aside()?;
        let own = std::mem::replace(&mut self.scope.session, aside);

        let outcome = self.hold_parents().await;
        self.scope.session = own;
        outcome
    }

    async fn hold_parents(&mut self) -> Result<()> {
        for (parent, conditions) in &self.intake.path.parents {
            let key = self.client().find_parent(&parent.join, conditions.clone()).await?;
            self.held.insert(parent.join.here.clone(), key);
        }
        Ok(())
    }

    /// The positions of a bulk request's items, in the order in which to handle them.
    pub async fn order_of(&mut self, items: &[Item]) -> Result<Vec<usize>> {
        let ids: Vec<_> = items.iter().filter_map(|item| item.id.as_ref()).collect();
        match self.route.endpoint.action {
            Action::Delete => self.route.table.children_first(&mut self.scope.session, &ids).await,
            _ => Ok((0..items.len()).collect()),
        }
    }

    /// Starts on an item. The row is empty if the item names none, and is locked if the host is to write it.
    pub async fn fetch_target(&mut self, item: &Item) -> Result<Row> {
        let Route { endpoint, table, .. } = self.route;
        self.scope.context.begin(item.input.clone());

        let existing = self.find_row(item).await?;
        if let Some(existing) = &existing {
            self.intake.row_access.check(existing)?;
        }
        if let Some(input) =
            self.scope.context.input.as_object_mut().filter(|_| endpoint.input.is_some())
        {
            path::hold_input(self.route, &self.held, input)?;
        }
        let Some(existing) = existing else { return Ok(Row::new()) };

        let fields = item.input.as_object().filter(|_| endpoint.input.is_some());
        if fields.is_some_and(|fields| table.resource.moves_tenant(&existing, fields)) {
            return Err(Error::forbidden("A record cannot move to another tenant"));
        }

        if self.route.hooks().next().is_some() {
            self.scope.context.existing = existing.clone().into();
        }
        Ok(existing)
    }

    /// The row that the item or the path names, if one does.
    async fn find_row(&mut self, item: &Item) -> Result<Option<Row>> {
        let Route { endpoint, table, .. } = self.route;
        let session = &mut self.scope.session;
        let is_written = matches!(endpoint.action, Action::Update | Action::Delete);
        let lock = if is_written { Lock::ForUpdate } else { Lock::None };
        let missing = |id| Error::no_row(&table.resource.name, id);

        match (&item.id, &self.intake.path.naming) {
            (Some(id), _) => {
                let row = table.get(session, id, lock).await?;
                let is_elsewhere = path::departures(self.route, &self.held, &row).next().is_some();
                if is_elsewhere { Err(missing(as_text(id))) } else { Ok(Some(row)) }
            }
            (None, Some((naming, text))) => {
                let conditions =
                    path::conditions(&table.resource, &self.held).chain([naming.clone()]);
                let row = Box::pin(table.find(session, conditions.collect(), lock)).await?;
                row.ok_or_else(|| missing(text.clone())).map(Some)
            }
            (None, None) => Ok(None),
        }
    }

    /// Also holds the request to its `If-Match`. A tag that is not the host's is left to a hook that reads it.
    pub async fn run_before_hooks(&mut self, existing: &Row) -> Result<()> {
        let verdict = self.intake.preconditions.judge(self.route.resource(), existing);
        if verdict == Verdict::Fails {
            return Err(Error::new(Kind::PreconditionFailed));
        }

        match &self.checkpoint {
            Some(context) => self.scope.context.clone_from(context),
            None => self.run_hooks(Phase::Before).await?,
        }
        if self.is_one_create() && self.scope.session.settle_side_effects() {
            self.checkpoint = Some(Box::new(self.scope.context.clone()));
        }

        if self.route.endpoint.action != Action::List {
            narrowing::refuse_outside_list(&self.scope.context.filter)?;
        }

        if verdict == Verdict::Foreign && !self.scope.context.has_shown_if_match {
            return Err(Error::new(Kind::PreconditionFailed));
        }
        Ok(())
    }

    fn is_one_create(&self) -> bool {
        self.route.endpoint.action == Action::Create && !self.route.endpoint.bulk
    }

    /// Whether the request can neither fail nor write again once its row is created.
    fn ends_with_its_create(&self) -> bool {
        let Route { endpoint, after, dispatches, .. } = self.route;
        self.is_one_create()
            && after.is_empty()
            && dispatches.is_empty()
            && endpoint.output.is_none()
            && self.intake.key.is_none()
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
        let written = || {
            validate::written_fields(
                self.route,
                &item.input,
                &self.held,
                &existing,
                &self.scope.context.input,
            )
        };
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
        if self.ends_with_its_create() {
            self.scope.session.expect_last_write();
        }
        let table = &self.route.table;
        let session = &mut self.scope.session;
        let changes_before = session.changes().len();
        let mut page = None;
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
                let (rows, place) = self.list().await?;
                page = Some(place);
                rows.into()
            }
            Operation::Handler => {
                self.run_hooks(Phase::Handler).await?;
                self.scope.context.data.take()
            }
        };
        Ok(self.executed(changes_before, page))
    }

    fn executed(&self, changes_before: usize, page: Option<Page>) -> Executed {
        let Route { endpoint, dispatches, .. } = self.route;
        let changes = self.scope.session.changes();

        let update =
            changes.last().filter(|_| endpoint.action == Action::Update && !dispatches.is_empty());
        let cascaded = match endpoint.action {
            Action::Delete => changes_before..changes.len().saturating_sub(1),
            _ => changes.len()..changes.len(),
        };
        let row = self.scope.context.data.as_object().filter(|_| endpoint.sends_etag());

        let may_write_after = self.route.after.iter().any(|hook| hook.module.settings.can_write());

        Executed {
            stored: self.stored_row(),
            existing: update.and_then(|change| change.before.clone()).into(),
            cascaded,
            id: row.filter(|_| may_write_after).map(|row| self.route.resource().id_of(row)),
            tag: row.map(|row| Tag::of_row(self.route.resource(), row)),
            page,
        }
    }

    /// What the before hooks and the path hold a list to.
    fn narrowing(&self) -> Result<Vec<Condition>> {
        let mut conditions = narrowing::conditions(self.route, &self.scope.context.filter)?;
        conditions.extend(path::conditions(self.route.resource(), &self.held));
        Ok(conditions)
    }

    /// The steps that a watch takes as it opens. Gives what narrows it.
    pub async fn start_watching(&mut self) -> Result<Vec<Condition>> {
        self.find_parents().await?;
        self.fetch_target(&Item { id: None, input: Row::new().into() }).await?;
        self.run_hooks(Phase::Before).await?;

        // A relation that the caller may not follow is refused now, and not at the first change.
        for join in self.intake.query.joins() {
            self.client().reach(&Arc::new(join.clone())).await?;
        }

        let narrowing = self.narrowing()?;
        self.scope.session.commit().await.map(|_| narrowing)
    }

    async fn list(&mut self) -> Result<(Vec<Row>, Page)> {
        let table = &self.route.table;
        let mut selection = Cow::Borrowed(&self.intake.query.selection);
        if selection.conditions.iter().any(Condition::has_joins) {
            Box::pin(self.client().restrict(&mut selection.to_mut().conditions)).await?;
        }
        let narrowing = self.narrowing()?;
        if !narrowing.is_empty() {
            selection.to_mut().conditions.extend(narrowing);
        }

        let session = &mut self.scope.session;
        let found = table.select(session, &selection).await?;
        let total = match self.intake.query.by_offset || self.route.endpoint.wrap.total().is_some()
        {
            true => Some(table.count(session, &selection).await?),
            false => None,
        };
        Ok((found.rows, Page { next: found.next, total }))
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

    /// Whether the row with this id is among some of the session's changes.
    fn has_changed(&self, id: &Value, among: std::ops::RangeFrom<usize>) -> bool {
        let changes = self.scope.session.changes().get(among).unwrap_or_default();
        changes.iter().any(|change| change.is_of(self.route.resource(), id))
    }

    /// The row of a bulk delete's item, if the cascade of an earlier item has taken it, as in a circle.
    pub fn taken_by_cascade(&mut self, item: &Item) -> Result<Option<Outcome>> {
        let Some(id) = &item.id else { return Ok(None) };
        let Some(row) = self.taken.remove(id) else { return Ok(None) };
        self.intake.row_access.check(&row)?;

        self.scope.context.data = row.into();
        Outcome::take(self.route, &mut self.scope.context).map(Some)
    }

    pub async fn queue_jobs(&mut self, executed: &Executed) -> Result<()> {
        let Executed { stored, existing, cascaded, .. } = executed;
        let facts = &self.intake.facts;
        let cascaded = self.scope.session.changes().get(cascaded.clone()).unwrap_or_default();

        let resource = self.route.resource();
        let is_own =
            |change: &&RowChange| change.resource.name == resource.name && change.is_deletion();
        let own = cascaded.iter().filter(|_| self.route.endpoint.bulk).filter(is_own);
        self.taken
            .extend(own.filter_map(RowChange::row).map(|row| (resource.id_of(row), row.clone())));

        let mut jobs = events::of_cascade(self.route, cascaded, facts);
        jobs.extend(events::about(&self.route.dispatches, stored, existing, facts));
        if !jobs.is_empty() {
            Box::pin(self.scope.session.enqueue(&jobs)).await?;
        }
        Ok(())
    }

    /// The data as the hooks left it, without what is sensitive, and with the relations that were asked for.
    pub async fn visible_outcome(&mut self, executed: Executed) -> Result<Outcome> {
        let mut outcome = Outcome::take(self.route, &mut self.scope.context)?;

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

        outcome.tag = match &executed.id {
            Some(id) if self.has_changed(id, executed.cascaded.end..) => {
                let row = self.route.table.get(&mut self.scope.session, id, Lock::None).await;
                row.ok().map(|row| Tag::of_row(self.route.resource(), &row))
            }
            _ => executed.tag,
        };
        outcome.page = executed.page;
        Ok(outcome)
    }
}

//! What each step of `life.rs` does, as the methods of an [`Attempt`].
//!
//! This file has the attempt and runs its hooks. `target.rs` is step 2, `execute.rs` step 5, and
//! `outcome.rs` step 7.

mod bulk;
mod execute;
mod outcome;
mod target;

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use serde_json::Value;

use super::etag::{Tag, Verdict};
use super::intake::{Intake, Item};
use super::related::{Client, Narrowed};
use super::reply::Page;
use super::{Route, narrowing, validate};
use crate::error::{Error, Kind, Result};
use crate::sandbox::{Context, Guests, Module, Phase, Scope};
use crate::schema::{Action, Condition, Row, User};
use crate::store::{Session, Viewer};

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
    cascaded: Range<usize>,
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

    /// Also holds the request to its `If-Match`. A tag that is not the host's is left to a hook that reads it.
    pub async fn run_before_hooks(&mut self, existing: &Row) -> Result<()> {
        let verdict = self.intake.preconditions.evaluate(self.route.resource(), existing);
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
}

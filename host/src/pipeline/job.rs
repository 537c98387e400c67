//! The life of one attempt at a job.

use std::sync::Arc;

use serde_json::json;

use crate::error::Result;
use crate::sandbox::{Context, Facts, Guests, Hook, Phase, Scope};
use crate::schema::{Tenancy, User};
use crate::store::{Catalog, Claimed, Database, Intent, Origin, Session, Workload};

pub struct Job {
    pub hook: Hook,
    /// The seconds to wait before each retry.
    pub retries: Vec<u32>,
    /// Whether a scheduled run reaches every tenant's rows.
    pub all_tenants: bool,
}

/// Runs the hook as the caller who queued it. Its writes commit with its completion, or not at all.
pub async fn work(
    database: &Database,
    catalog: &Arc<Catalog>,
    job: &Job,
    claimed: &Claimed,
) -> Result<()> {
    let mut origin = claimed.origin()?;
    let existing = origin.existing.take();
    let reaches_all = origin.is_scheduled && job.all_tenants;
    let facts = Arc::new(facts_of(claimed, origin));

    let may_call_out = !job.hook.module.settings.http.is_empty();
    let workload = Workload { intent: Intent::MayWrite, may_call_out, ..Workload::default() };
    let mut session = Session::new(database, facts.user.clone(), workload);
    if reaches_all {
        session = session.reaching_every_tenant();
    }

    loop {
        let mut context = Context::new(facts.clone());
        context.input = claimed.payload()?;
        context.existing = existing.clone();
        context.phase = Phase::Job;

        let mut scope = Scope { context, session, catalog: Some(catalog.clone()) };
        match run_and_complete(job, claimed, &mut scope).await {
            Ok(()) => return Ok(()),
            Err(error) => session = scope.session.retry(&error).ok_or(error)?,
        }
    }
}

async fn run_and_complete(job: &Job, claimed: &Claimed, scope: &mut Scope) -> Result<()> {
    let isolation_key = match scope.session.tenancy() {
        Tenancy::All => User::ALL_TENANTS.into(),
        _ => User::isolation_key(scope.session.user()),
    };
    let mut guests =
        Guests::reserve(std::slice::from_ref(&job.hook.module), &isolation_key).await?;
    guests.run(std::slice::from_ref(&job.hook), scope).await?;
    scope.session.complete(claimed).await
}

fn facts_of(claimed: &Claimed, origin: Origin) -> Facts {
    let Origin { request_id, user, resource, action, event, .. } = origin;
    let mut job = json!({"id": claimed.id, "name": claimed.name, "attempt": claimed.attempts});
    if let Some(event) = event {
        job["event"] = event.into();
    }
    Facts {
        user: user.map(Arc::new),
        request_id,
        now: chrono::Utc::now(),
        resource,
        action,
        job,
        ..Facts::default()
    }
}

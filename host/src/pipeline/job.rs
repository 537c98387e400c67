//! The life of one attempt at a job.

use std::sync::Arc;

use serde_json::json;

use crate::error::Result;
use crate::sandbox::{Context, Facts, Guests, Hook, Phase, Scope};
use crate::schema::User;
use crate::store::{Catalog, Claimed, Database, Intent, Origin, Session};

pub struct Job {
    pub hook: Hook,
    /// The seconds to wait before each retry.
    pub retries: Vec<u32>,
}

/// Runs the hook as the caller who queued it. Its writes commit with its completion, or not at all.
pub async fn work(
    database: &Database,
    catalog: &Arc<Catalog>,
    job: &Job,
    claimed: &Claimed,
) -> Result<()> {
    let Origin { request_id, user, resource, action, event } = claimed.origin()?;
    let mut about = json!({"id": claimed.id, "name": claimed.name, "attempt": claimed.attempts});
    if let Some(event) = event {
        about["event"] = event.into();
    }
    let facts = Arc::new(Facts {
        user: user.map(Arc::new),
        request_id,
        now: chrono::Utc::now(),
        resource,
        action,
        job: about,
        ..Facts::default()
    });
    let mut session = Session::new(database, facts.user.clone(), Intent::MayWrite);
    loop {
        let mut scope =
            Scope { context: Context::new(facts.clone()), session, catalog: Some(catalog.clone()) };
        (scope.context.input, scope.context.phase) = (claimed.payload()?, Phase::Job);
        let attempt = async {
            let mut guests = Guests::reserve(
                std::slice::from_ref(&job.hook.module),
                &User::isolation_key(facts.user.as_deref()),
            )
            .await?;
            guests.run(std::slice::from_ref(&job.hook), &mut scope).await?;
            scope.session.complete(claimed).await
        };
        match attempt.await {
            Ok(()) => return Ok(()),
            Err(error) => session = scope.session.again(&error).ok_or(error)?,
        }
    }
}

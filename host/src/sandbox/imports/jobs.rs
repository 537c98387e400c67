//! The `jobs` interface.

use super::Answer;
use super::errors::missing_grant;
use super::records::parse;
use crate::error::{Error, Result};
use crate::sandbox::bindings::{jobs, v1_1};
use crate::sandbox::state::{Scope, State};
use crate::schema::{ModuleSettings, parse_timestamp};
use crate::store::NewJob;

async fn enqueue(
    scope: &mut Scope,
    settings: &ModuleSettings,
    name: &str,
    payload: &str,
    time: Option<&str>,
) -> Result<String> {
    let job = settings.job_targets.get(name).ok_or_else(|| missing_grant("jobs", name))?;
    let origin = scope.context.facts.as_ref().map(|facts| facts.origin(None)).unwrap_or_default();
    let not_a_time =
        || Error::internal("a job's time must be an RFC 3339 timestamp with an offset");
    let due = time.map(|text| parse_timestamp(text).ok_or_else(not_a_time)).transpose()?;

    let new = NewJob { job, payload: parse(payload)?, origin, due };
    Ok(scope.session.enqueue(&[new]).await?.concat())
}

impl jobs::Host for State {
    async fn enqueue(&mut self, name: String, payload: String) -> Answer<String> {
        self.check_context_size(payload.len())?;
        self.transact("jobs.enqueue", &[&name, &payload], async |scope, settings| {
            enqueue(scope, settings, &name, &payload, None).await
        })
        .await
    }
}

impl v1_1::jobs::Host for State {
    async fn enqueue(&mut self, name: String, payload: String) -> Answer<String> {
        jobs::Host::enqueue(self, name, payload).await
    }

    async fn enqueue_at(&mut self, name: String, payload: String, time: String) -> Answer<String> {
        self.check_context_size(payload.len())?;
        self.transact("jobs.enqueue-at", &[&name, &payload, &time], async |scope, settings| {
            enqueue(scope, settings, &name, &payload, Some(&time)).await
        })
        .await
    }
}

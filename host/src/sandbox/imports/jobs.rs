//! The `jobs` interface.

use super::Answer;
use super::errors::missing_grant;
use super::records::parse;
use crate::sandbox::bindings::jobs;
use crate::sandbox::state::State;
use crate::store::NewJob;

impl jobs::Host for State {
    async fn enqueue(&mut self, name: String, payload: String) -> Answer<String> {
        self.check_context_size(payload.len())?;
        self.transact("jobs.enqueue", &[&name, &payload], async |scope, settings| {
            let job =
                settings.job_targets.get(&name).ok_or_else(|| missing_grant("jobs", &name))?;
            let origin =
                scope.context.facts.as_ref().map(|facts| facts.origin(None)).unwrap_or_default();
            let new = NewJob { job, payload: parse(&payload)?, origin };
            Ok(scope.session.enqueue(&[new]).await?.concat())
        })
        .await
    }
}

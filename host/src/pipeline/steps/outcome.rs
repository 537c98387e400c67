//! Step 7: the jobs that follow from an item, and what the client may see of it.

use serde_json::Value;

use super::{Attempt, Executed, bulk};
use crate::error::{Error, Kind, Result};
use crate::pipeline::etag::Tag;
use crate::pipeline::events;
use crate::pipeline::reply::Outcome;
use crate::store::Lock;

impl Attempt<'_> {
    pub async fn queue_jobs(&mut self, executed: &Executed) -> Result<()> {
        let Executed { stored, existing, cascaded, .. } = executed;
        let facts = &self.intake.facts;
        let cascaded = self.scope.session.changes().get(cascaded.clone()).unwrap_or_default();

        if self.route.endpoint.bulk {
            self.taken.extend(bulk::deleted_rows(self.route.resource(), cascaded));
        }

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
            Some(id) if self.has_changed(id, executed.cascaded.end) => {
                let row = self.route.table.get(&mut self.scope.session, id, Lock::None).await;
                row.ok().map(|row| Tag::of_row(self.route.resource(), &row))
            }
            _ => executed.tag,
        };
        outcome.page = executed.page;
        Ok(outcome)
    }

    /// Whether the row with this id is among the session's changes from `start` on.
    fn has_changed(&self, id: &Value, start: usize) -> bool {
        let changes = self.scope.session.changes().get(start..).unwrap_or_default();
        changes.iter().any(|change| change.is_of(self.route.resource(), id))
    }
}

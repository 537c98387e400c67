//! The jobs that a request queues as it ends.

use serde_json::Value;

use super::Route;
use super::reply::rows;
use crate::sandbox::Facts;
use crate::schema::Dispatch;
use crate::store::{NewJob, Origin, RowChange};

/// A job for each of `dispatches`, about `row`. `existing` is that row before an update, or null.
pub fn about<'a>(
    dispatches: &'a [Dispatch],
    row: &Value,
    existing: &Value,
    facts: &Facts,
) -> Vec<NewJob<'a>> {
    let job = |Dispatch { job, event, withheld }: &'a Dispatch| {
        let [payload, existing] = [row, existing].map(|value| {
            let mut value = value.clone();
            rows(&mut value).for_each(|row| row.retain(|name, _| !withheld.contains(name)));
            value
        });
        NewJob {
            job,
            payload,
            due: None,
            origin: Origin { existing, ..facts.origin(event.clone()) },
        }
    };
    dispatches.iter().map(job).collect()
}

/// The events of the rows that a delete took with it, or changed.
pub fn of_cascade<'a>(route: &'a Route, changes: &[RowChange], facts: &Facts) -> Vec<NewJob<'a>> {
    let mut jobs = Vec::new();
    for change in changes {
        let Some(cascade) = route.cascades.get(&change.resource.name) else { continue };
        let is_deletion = change.is_deletion();
        let dispatches = if is_deletion { &cascade.deleted } else { &cascade.updated };
        let existing = if is_deletion { Value::Null } else { change.before.clone().into() };

        for mut job in about(dispatches, &change.row().cloned().into(), &existing, facts) {
            job.origin.resource.clone_from(&change.resource.name);
            jobs.push(job);
        }
    }
    jobs
}

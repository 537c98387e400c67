//! One attempt at a job: run its hook, decide whether to retry, and record how it went.

use std::sync::Arc;

use serde_json::{Value, json};

use crate::app::Deployment;
use crate::error::{Error, Result};
use crate::metrics::{METRICS, label};
use crate::sandbox::recording::mask_notes;
use crate::store::{Claimed, Retry};
use crate::{pipeline, timeline};

/// A job that always loses its race must end some time, since each attempt may call another service.
const FREE_RETRIES: u64 = 100;

/// Fails only if the job's outcome could not be recorded.
pub async fn run(deployment: Arc<Deployment>, claimed: Claimed) -> Result<()> {
    // A job may run for an hour, so no migration waits for it. If one gets in its way, it is run again.
    let (app, entered) = deployment.enter().await;
    let breaking_changes = deployment.breaking_changes();
    drop(entered);

    let job = app.jobs.get(&claimed.handler);
    let outcome = match job {
        Some(job) => {
            timeline::observe(
                pipeline::work(&deployment.database, &app.definition.catalog, job, &claimed),
                |outcome: &Result<()>, notes| {
                    mask_notes(notes, &app.definition.config.secrets);
                    Some(summary(&claimed, outcome))
                },
            )
            .await
        }
        None => Err(Error::internal("a reload has removed the job's handler")),
    };
    let Err(error) = outcome else {
        count(&claimed, "done");
        tracing::info!("the job is done");
        return Ok(());
    };

    if crate::trace::is_on() {
        crate::trace::mark_failed(&tracing::Span::current());
    }

    let was_disturbed =
        error.is_race() || error.is_failure() && deployment.breaking_changes() != breaking_changes;
    let retry = if was_disturbed && claimed.attempts < FREE_RETRIES + claimed.failures {
        Retry::Free
    } else if let Some(job) = job {
        job.retries.get(claimed.failures as usize).map_or(Retry::Never, |wait| Retry::After(*wait))
    } else {
        Retry::After(0)
    };

    let cause = error.to_string();
    report_failure(&claimed, &cause, retry);
    deployment.database.fail(&claimed, &cause, retry).await
}

/// The attempt's line in the inspector.
fn summary(claimed: &Claimed, outcome: &Result<()>) -> Value {
    let request_id = claimed.origin().ok().map(|origin| origin.request_id);
    let error = outcome.as_ref().err().map(Error::to_string);
    let status = if error.is_some() { "failed" } else { "done" };
    json!({"method": "JOB", "path": claimed.name, "request_id": request_id, "status": status, "error": error})
}

fn report_failure(claimed: &Claimed, cause: &str, retry: Retry) {
    count(claimed, if matches!(retry, Retry::Never) { "dead" } else { "failed" });
    match retry {
        Retry::After(seconds) => {
            tracing::warn!(cause, "the job failed, and will be retried in {seconds} s")
        }
        Retry::Free => tracing::info!(cause, "the job was disturbed, and will be run again"),
        Retry::Never => tracing::error!(cause, "the job is dead"),
    }
}

fn count(claimed: &Claimed, result: &str) {
    METRICS.jobs.get_or_create(&[label("name", &claimed.name), label("result", result)]).inc();
}

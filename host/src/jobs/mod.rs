//! The worker that takes jobs from the queue.

mod chores;

use std::pin::pin;
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde_json::json;
use tokio::task::JoinSet;
use tracing::Instrument;

use crate::app::Deployment;
use crate::error::{Error, Result};
use crate::metrics::{METRICS, label};
use crate::store::{Access, Claimed, Retry};
use crate::{pipeline, timeline};

/// How soon a retry, or a job queued by another host, is seen. This host's own start at once.
const POLL: Duration = Duration::from_millis(250);
const BEAT: Duration = Duration::from_secs(3);
/// How long running jobs get to finish at a stop.
const GRACE: Duration = Duration::from_secs(30);

/// A job that always loses its race must end some time, since each attempt may call another service.
const FREE_RETRIES: u64 = 100;

struct Worker {
    deployment: Arc<Deployment>,
    /// Changed whenever this host may have lost track of a job. Its old self then falls silent, and
    /// that job is requeued as if a host had died.
    id: String,
    beaten: Option<Instant>,
    running: JoinSet<Result<()>>,
}

/// Works until `stop`, and then lets the running jobs finish.
pub async fn work(deployment: Arc<Deployment>, stop: impl Future<Output = ()>) {
    let chores = chores::start(&deployment);
    let mut worker = Worker {
        deployment,
        id: uuid::Uuid::new_v4().to_string(),
        beaten: None,
        running: JoinSet::new(),
    };
    let (mut stop, mut stopped, mut troubled) = (pin!(stop), None::<Instant>, false);
    while stopped.is_none_or(|since| !worker.running.is_empty() && since.elapsed() < GRACE) {
        let mut outcome = worker.turn(stopped.is_none()).await;
        tokio::select! {
            () = &mut stop, if stopped.is_none() => stopped = Some(Instant::now()),
            () = worker.deployment.database.queued.notified() => {}
            () = tokio::time::sleep(POLL) => {}
            Some(first) = worker.running.join_next() => {
                for ended in std::iter::successors(Some(first), |_| worker.running.try_join_next()) {
                    outcome = outcome.and(ended.map_err(Error::crash).flatten());
                }
            }
        }
        if let Err(error) = &outcome {
            (worker.id, worker.beaten) = (uuid::Uuid::new_v4().to_string(), None);
            if !troubled {
                tracing::warn!(
                    "the job queue is out of reach, and jobs wait until it is back: {error}"
                );
            }
        }
        troubled = outcome.is_err();
    }
    chores.iter().for_each(tokio::task::JoinHandle::abort);
    worker.running.shutdown().await;
    if worker.beaten.is_some() {
        worker.deployment.database.resign(&worker.id).await.ok();
    }
}

impl Worker {
    async fn turn(&mut self, takes_more: bool) -> Result<()> {
        let (app, database) = (self.deployment.app(), &self.deployment.database);
        let handlers: Vec<_> = app.jobs.keys().map(String::as_str).collect();
        let room = if takes_more {
            app.definition.config.limits.job_workers.saturating_sub(self.running.len())
        } else {
            0
        };
        let claims = database.access() == Access::ReadWrite
            && room > 0
            && !handlers.is_empty()
            && database.has_work(&handlers).await?;
        if (claims || !self.running.is_empty()) && self.beaten.is_none_or(|at| at.elapsed() > BEAT)
        {
            database.beat(&self.id).await?;
            self.beaten = Some(Instant::now());
        }
        if claims {
            for job in database.claim(&self.id, &handlers, room).await? {
                let request_id = job.origin().map(|origin| origin.request_id).unwrap_or_default();
                let span = tracing::error_span!("job", %request_id, job_id = job.id, name = job.name, attempt = job.attempts);
                self.running.spawn(attempt(self.deployment.clone(), job).instrument(span));
            }
        }
        Ok(())
    }
}

/// Fails only if the job's outcome could not be recorded.
async fn attempt(deployment: Arc<Deployment>, claimed: Claimed) -> Result<()> {
    // A job may run for an hour, so no migration waits for it. If one gets in its way, it is run again.
    let (app, entered) = deployment.enter().await;
    let breaking_changes = deployment.breaking_changes();
    drop(entered);
    let job = app.jobs.get(&claimed.handler);
    let describe = |outcome: &Result<()>| {
        let (id, error) =
            (claimed.origin().ok().map(|origin| origin.request_id), outcome.as_ref().err());
        let status = if error.is_some() { "failed" } else { "done" };
        Some(
            json!({"method": "JOB", "path": claimed.name, "request_id": id, "status": status, "error": error.map(Error::to_string)}),
        )
    };
    let outcome = match job {
        Some(job) => {
            timeline::observe(
                pipeline::work(&deployment.database, &app.definition.catalog, job, &claimed),
                describe,
            )
            .await
        }
        None => Err(Error::internal("a reload has removed the job's handler")),
    };
    let is_blameless = |error: &Error| {
        let was_disturbed = error.is_race()
            || error.is_failure() && deployment.breaking_changes() != breaking_changes;
        was_disturbed && claimed.attempts < FREE_RETRIES + claimed.failures
    };
    let retry = match job {
        _ if outcome.as_ref().is_err_and(is_blameless) => Retry::Free,
        Some(job) => job
            .retries
            .get(claimed.failures as usize)
            .map_or(Retry::Never, |wait| Retry::After(*wait)),
        None => Retry::After(0),
    };
    let result = match (&outcome, retry) {
        (Ok(()), _) => "done",
        (_, Retry::Never) => "dead",
        _ => "failed",
    };
    METRICS.jobs.get_or_create(&[label("name", &claimed.name), label("result", result)]).inc();
    let Err(error) = outcome else {
        tracing::info!("the job is done");
        return Ok(());
    };
    let cause = error.to_string();
    match retry {
        Retry::After(seconds) => {
            tracing::warn!(cause, "the job failed, and will be retried in {seconds} s")
        }
        Retry::Free => tracing::info!(cause, "the job was disturbed, and will be run again"),
        Retry::Never => tracing::error!(cause, "the job is dead"),
    }
    deployment.database.fail(&claimed, &cause, retry).await
}

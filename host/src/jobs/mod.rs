//! The worker that takes jobs from the queue.
//!
//! Read [`work`] below first. `attempt.rs` runs one job, `schedules.rs` queues those that are due,
//! and `chores.rs` has the periodic upkeep.

mod attempt;
mod chores;
mod schedules;

use std::pin::pin;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::task::JoinSet;
use tracing::Instrument;
use tracing::field::Empty;

pub use self::schedules::next_runs;
use crate::app::Deployment;
use crate::error::{Error, Result};
use crate::store::{Access, Claimed, Origin};
use crate::trace;

/// How soon a retry, or a job queued by another host, is seen. This host's own start at once.
const POLL: Duration = Duration::from_millis(250);
const HEARTBEAT: Duration = Duration::from_secs(3);
/// How long running jobs get to finish at a stop.
const GRACE: Duration = Duration::from_secs(30);

struct Worker {
    deployment: Arc<Deployment>,
    /// Changed whenever this host may have lost track of a job. Its old self then falls silent, and
    /// that job is requeued as if a host had died.
    id: String,
    last_heartbeat: Option<Instant>,
    running: JoinSet<Result<()>>,
    /// Once this is set, no more jobs are claimed.
    stopped_at: Option<Instant>,
}

/// Works until `stop`, and then lets the running jobs finish.
pub async fn work(deployment: Arc<Deployment>, stop: impl Future<Output = ()>) {
    let chores = chores::start(&deployment);
    let mut worker = Worker {
        deployment,
        id: uuid::Uuid::new_v4().to_string(),
        last_heartbeat: None,
        running: JoinSet::new(),
        stopped_at: None,
    };

    let mut stop = pin!(stop);
    let mut was_failing = false;
    while !worker.is_finished() {
        let mut outcome = worker.poll_queue().await;
        tokio::select! {
            () = &mut stop, if worker.stopped_at.is_none() => worker.stopped_at = Some(Instant::now()),
            () = worker.deployment.database.queued.notified() => {}
            () = tokio::time::sleep(POLL) => {}
            Some(first) = worker.running.join_next() => {
                for ended in std::iter::successors(Some(first), |_| worker.running.try_join_next()) {
                    outcome = outcome.and(ended.map_err(Error::crash).flatten());
                }
            }
        }

        if let Err(error) = &outcome {
            worker.id = uuid::Uuid::new_v4().to_string();
            worker.last_heartbeat = None;
            if !was_failing {
                tracing::warn!(
                    "the job queue is out of reach, and jobs wait until it is back: {error}"
                );
            }
        }
        was_failing = outcome.is_err();
    }

    for chore in &chores {
        chore.abort();
    }
    worker.running.shutdown().await;
    if worker.last_heartbeat.is_some() {
        worker.deployment.database.deregister_worker(&worker.id).await.ok();
    }
}

impl Worker {
    fn is_finished(&self) -> bool {
        self.stopped_at.is_some_and(|since| self.running.is_empty() || since.elapsed() >= GRACE)
    }

    /// Sends a heartbeat if one is due, and starts as many jobs as there is room for.
    async fn poll_queue(&mut self) -> Result<()> {
        let app = self.deployment.app();
        let database = &self.deployment.database;
        let handlers: Vec<_> = app.jobs.keys().map(String::as_str).collect();

        let room = if self.stopped_at.is_none() {
            app.definition.config.limits.job_workers.saturating_sub(self.running.len())
        } else {
            0
        };
        let claims = database.access() == Access::ReadWrite
            && room > 0
            && !handlers.is_empty()
            && database.has_work(&handlers).await?;

        if (claims || !self.running.is_empty())
            && self.last_heartbeat.is_none_or(|at| at.elapsed() > HEARTBEAT)
        {
            database.send_heartbeat(&self.id).await?;
            self.last_heartbeat = Some(Instant::now());
        }

        if claims {
            for job in database.claim(&self.id, &handlers, room).await? {
                self.running.spawn(traced_attempt(self.deployment.clone(), job));
            }
        }
        Ok(())
    }
}

/// The attempt, in the log and the trace of the request that queued it.
fn traced_attempt(deployment: Arc<Deployment>, job: Claimed) -> impl Future<Output = Result<()>> {
    let Origin { request_id, traceparent, .. } = job.origin().unwrap_or_default();
    let log = tracing::error_span!(
        "job", %request_id, job_id = job.id, name = job.name, attempt = job.attempts, trace_id = Empty
    );
    let span = trace::job(&job.name, job.attempts, traceparent, &log);

    attempt::run(deployment, job).instrument(span).instrument(log)
}

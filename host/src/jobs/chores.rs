//! What a host does from time to time, apart from any request or job.

use std::sync::Arc;
use std::time::Duration;

use tokio::task::JoinHandle;

use super::HEARTBEAT;
use crate::app::Deployment;
use crate::metrics::{METRICS, label};
use crate::schema::Limits;
use crate::store::{Access, Database};

const STATISTICS_INTERVAL: Duration = Duration::from_secs(60);

/// Waits for as long as the database is read-only, as it then has no chores.
async fn writable(deployment: &Deployment) {
    while deployment.database.access() == Access::ReadOnly {
        tokio::time::sleep(HEARTBEAT).await;
    }
}

pub fn start(deployment: &Arc<Deployment>) -> [JoinHandle<()>; 4] {
    [
        tokio::spawn(super::schedules::keep(deployment.clone())),
        tokio::spawn(tidy_tables(deployment.clone())),
        tokio::spawn(sweep_files(deployment.clone())),
        tokio::spawn(refresh_statistics(deployment.clone())),
    ]
}

/// Apart from the queue's chores, which a storage that is down must not hold up.
async fn sweep_files(deployment: Arc<Deployment>) {
    loop {
        writable(&deployment).await;
        deployment.app().storages.sweep(&deployment.database).await;
        tokio::time::sleep(HEARTBEAT).await;
    }
}

/// Every host does this, and it does no harm when two do at once.
async fn tidy_tables(deployment: Arc<Deployment>) {
    loop {
        writable(&deployment).await;
        tidy_once(&deployment.database, &deployment.app().definition.config.limits).await;
        measure_queue(&deployment.database).await;
        tokio::time::sleep(HEARTBEAT).await;
    }
}

async fn tidy_once(database: &Database, limits: &Limits) {
    // This also moves the pool off a server that has become a standby.
    if let Err(error) = database.ping().await {
        tracing::debug!("the database is not ready: {error}");
    }

    if let Err(error) = database.tidy_queue(limits.finished_jobs_secs).await {
        tracing::debug!("cannot tidy the job queue: {error}");
    }
    if let Err(error) = database.forget_old_requests().await {
        tracing::debug!("cannot remove old idempotency keys: {error}");
    }
    if let Err(error) = database.prune_changes(limits.changes_secs).await {
        tracing::debug!("cannot prune the log of changes: {error}");
    }
}

async fn measure_queue(database: &Database) {
    let depths = database.queue_depths(&["queued", "running", "dead"]).await;
    for (state, depth) in depths.unwrap_or_default() {
        let labels = [label("state", &state)];
        METRICS.job_queue.get_or_create(&labels).set(depth.as_i64().unwrap_or(0));
    }
}

async fn refresh_statistics(deployment: Arc<Deployment>) {
    loop {
        writable(&deployment).await;
        if let Err(error) =
            deployment.database.refresh_statistics(&deployment.app().definition.catalog).await
        {
            tracing::warn!("cannot refresh the database's statistics: {error}");
        }
        tokio::time::sleep(STATISTICS_INTERVAL).await;
    }
}

//! The job queue, which is a table, so that a job is queued and completed inside a transaction.
//!
//! A job is `queued`, `running`, `done` or `dead`. `due` is when it may next run, or when it ended.
//!
//! This file queues jobs, `worker.rs` takes them, and `admin.rs` describes them.

mod admin;
mod worker;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

pub use self::worker::{Claimed, Retry};
use super::Session;
use super::statement::{Binder, commas};
use crate::error::Result;
use crate::schema::{JobRef, User};

/// How many jobs one statement queues.
const BATCH_JOBS: usize = 100;

/// The request that queued a job. This is part of the stored format.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Origin {
    pub request_id: String,
    pub user: Option<User>,
    pub resource: String,
    pub action: String,
    pub event: Option<String>,
    /// The row before an update.
    #[serde(default, skip_serializing_if = "Value::is_null")]
    pub existing: Value,
    /// Whether a schedule or an operator queued it, and no request.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_scheduled: bool,
    /// The request's place in a trace.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub traceparent: Option<String>,
}

pub struct NewJob<'a> {
    pub job: &'a JobRef,
    pub payload: Value,
    pub origin: Origin,
    /// With none, it is due at once.
    pub due: Option<chrono::DateTime<chrono::Utc>>,
}

impl<'a> NewJob<'a> {
    /// A run that no request has asked for.
    pub fn scheduled(job: &'a JobRef) -> Self {
        let request_id = format!("run-{:016x}", rand::random::<u64>());
        let origin = Origin { request_id, is_scheduled: true, ..Origin::default() };
        Self { job, payload: json!({}), origin, due: None }
    }
}

impl Session {
    /// Gives the id of each job.
    pub async fn enqueue(&mut self, jobs: &[NewJob<'_>]) -> Result<Vec<String>> {
        let ids: Vec<_> = jobs.iter().map(|_| uuid::Uuid::now_v7().to_string()).collect();

        for (jobs, ids) in jobs.chunks(BATCH_JOBS).zip(ids.chunks(BATCH_JOBS)) {
            let mut binder = Binder::new(self.database()?.dialect());
            let now = binder.dialect.now();
            let row = |(new, id): (&NewJob, &String)| {
                let payload = new.payload.to_string();
                let origin = json!(new.origin).to_string();
                let texts = [id, &new.job.name, &new.job.key, &payload, &origin];
                let texts = commas(texts.map(|text| binder.text(text)));
                let due = new.due.map(|time| binder.integer(time.timestamp_millis().max(0) as u64));
                format!("({texts}, 'queued', {})", due.as_deref().unwrap_or(now))
            };
            let sql = format!(
                "INSERT INTO _tenter_jobs (id, name, handler, payload, origin, state, due) VALUES {}",
                commas(jobs.iter().zip(ids).map(row))
            );

            self.write(binder.finish(sql, &[]).by_key()).await?;
            self.record_queued_job();
        }
        Ok(ids)
    }
}

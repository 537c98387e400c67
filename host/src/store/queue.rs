//! The job queue, which is a table, so that a job is queued and completed inside a transaction.
//!
//! A job is `queued`, `running`, `done` or `dead`. `due` is when it may next run, or when it ended.
//! A running job belongs to a worker, which proves that it lives in a table of its own, so that the
//! job's row does not change under it. Each change is fenced by the attempt's number: a worker that
//! was given up for dead can change nothing.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::statement::{Binder, Column, commas};
use super::{Access, Database, Session};
use crate::error::{Error, Result};
use crate::schema::{JobRef, Kind, Row, User, format_timestamp, json};

/// With a sign of life every 3 s, this has a dead host's jobs running again well within 30 s.
const SILENCE_MS: u32 = 15_000;
const KEPT_ERRORS: usize = 20;
/// How many rows one chore changes at a time.
const SWEPT_ROWS: u32 = 10_000;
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

#[derive(Deserialize)]
pub struct Claimed {
    pub id: String,
    pub name: String,
    pub handler: String,
    payload: String,
    origin: String,
    pub attempts: u64,
    pub failures: u64,
    errors: String,
    /// Where PostgreSQL has the row.
    place: String,
}

/// What follows an attempt that failed.
#[derive(Clone, Copy, PartialEq)]
pub enum Retry {
    /// After this many seconds, as one of the job's retries.
    After(u32),
    /// Soon, and at no cost to its retries, since the job did nothing wrong.
    Free,
    /// The job is dead.
    Never,
}

impl Claimed {
    pub fn payload(&self) -> Result<Value> {
        json::parse(&self.payload, json::MAX_DEPTH)
            .map_err(|error| Error::internal(format!("the job's payload is damaged: {error}")))
    }

    pub fn origin(&self) -> Result<Origin> {
        serde_json::from_str(&self.origin)
            .map_err(|error| Error::internal(format!("the job's origin is damaged: {error}")))
    }

    fn fence(&self, binder: &mut Binder) -> String {
        format!(
            "id = {} AND state = 'running' AND attempts = {}",
            binder.text(&self.id),
            binder.integer(self.attempts)
        )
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

    /// Commits the job's writes together with the fact that it is done.
    pub async fn complete(&mut self, job: &Claimed) -> Result<()> {
        // A job that is done keeps no row.
        let origin = json!(Origin { existing: Value::Null, ..job.origin()? }).to_string();

        // Found through an index, the row would make serializable jobs that end together abort each
        // other. So PostgreSQL first looks where the row was, which only a VACUUM FULL changes.
        for place in [Some(&job.place).filter(|place| !place.is_empty()), None] {
            let mut binder = Binder::new(self.database()?.dialect());
            let place = place
                .map(|place| format!("ctid = {}::tid AND ", binder.text(place)))
                .unwrap_or_default();
            let now = binder.dialect.now();
            let fence = job.fence(&mut binder);
            let origin = binder.text(&origin);
            let sql = format!(
                "UPDATE _tenter_jobs SET state = 'done', due = {now}, payload = 'null', origin = {origin} WHERE {place}{fence} RETURNING id"
            );
            let statement = binder.finish(sql, &[]);
            let done = if self.is_open() {
                self.write(statement).await?
            } else {
                self.database()?.write_apart(statement).await?
            };
            if !done.is_empty() {
                return self.commit().await.map(drop);
            }
        }
        Err(Error::unavailable("another worker has taken the job over"))
    }
}

impl Database {
    fn binder(&self) -> Binder {
        Binder::new(self.dialect())
    }

    /// The condition on jobs that a host with these handlers could start now. Others wait for a host that has theirs.
    fn runnable(&self, handlers: &[&str], binder: &mut Binder) -> String {
        format!(
            "state = 'queued' AND due <= {} AND handler IN ({})",
            binder.dialect.now(),
            commas(handlers.iter().map(|key| binder.text(key)))
        )
    }

    /// Looks without writing, so that an idle queue costs no lock and no sync.
    pub async fn has_work(&self, handlers: &[&str]) -> Result<bool> {
        let mut binder = self.binder();
        let sql = format!(
            "SELECT 1 FROM _tenter_jobs WHERE {} LIMIT 1",
            self.runnable(handlers, &mut binder)
        );
        Ok(!self.read(binder.finish(sql, &[])).await?.is_empty())
    }

    pub async fn claim(
        &self,
        worker: &str,
        handlers: &[&str],
        most: usize,
    ) -> Result<Vec<Claimed>> {
        let mut binder = self.binder();
        let next = format!(
            "SELECT id FROM _tenter_jobs WHERE {} ORDER BY due LIMIT {}",
            self.runnable(handlers, &mut binder),
            binder.integer(most as u64)
        );
        let among = binder
            .dialect
            .pick(format!("IN ({next})"), format!("= ANY(ARRAY({next} FOR UPDATE SKIP LOCKED))"));
        let place = binder.dialect.pick("''", "ctid::text");
        let sql = format!(
            "UPDATE _tenter_jobs SET state = 'running', worker = {}, attempts = attempts + 1 WHERE id {among}
             RETURNING id, name, handler, payload, origin, attempts, failures, errors, {place} AS place",
            binder.text(worker)
        );
        serde_json::from_value(self.write_apart(binder.finish(sql, &[])).await?.into())
            .map_err(Error::internal)
    }

    pub async fn fail(&self, job: &Claimed, error: &str, retry: Retry) -> Result<()> {
        let mut errors: Vec<Value> = serde_json::from_str(&job.errors).unwrap_or_default();
        errors.push(json!({"attempt": job.attempts, "at": format_timestamp(chrono::Utc::now()), "error": format!("{error:.4000}")}));
        errors.drain(..errors.len().saturating_sub(KEPT_ERRORS));

        let (state, wait_ms, failures) = match retry {
            Retry::After(seconds) => ("queued", u64::from(seconds) * 1000, job.failures + 1),
            // Spread out, so that jobs that have met do not meet again.
            Retry::Free => {
                ("queued", rand::random_range(0..=job.attempts.min(20) * 100), job.failures)
            }
            Retry::Never => ("dead", 0, job.failures + 1),
        };
        let mut binder = self.binder();
        let now = self.dialect().now();
        let sql = format!(
            "UPDATE _tenter_jobs SET state = {}, due = {now} + {}, failures = {}, errors = {} WHERE {}",
            binder.text(state),
            binder.integer(wait_ms),
            binder.integer(failures),
            binder.text(&json!(errors).to_string()),
            job.fence(&mut binder)
        );
        self.write_apart(binder.finish(sql, &[])).await.map(drop)
    }

    pub async fn beat(&self, worker: &str) -> Result<()> {
        let mut binder = self.binder();
        let now = self.dialect().now();
        let sql = format!(
            "INSERT INTO _tenter_workers VALUES ({}, {now}) ON CONFLICT (id) DO UPDATE SET seen = excluded.seen",
            binder.text(worker)
        );
        self.write_apart(binder.finish(sql, &[])).await.map(drop)
    }

    /// Lets other hosts take this worker's jobs without waiting for its silence.
    pub async fn resign(&self, worker: &str) -> Result<()> {
        let mut binder = self.binder();
        let sql = format!("DELETE FROM _tenter_workers WHERE id = {}", binder.text(worker));
        self.write_apart(binder.finish(sql, &[])).await.map(drop)
    }

    /// Requeues the jobs of dead workers, and prunes those that were done `keep_secs` ago.
    pub async fn tidy_queue(&self, keep_secs: u32) -> Result<()> {
        let now = self.dialect().now();
        let keep_ms = u64::from(keep_secs) * 1000;
        let living = format!("SELECT id FROM _tenter_workers WHERE seen > {now} - {SILENCE_MS}");

        let orphaned = format!("state = 'running' AND worker NOT IN ({living})");
        self.sweep("UPDATE _tenter_jobs SET state = 'queued'", "_tenter_jobs", &orphaned).await?;
        self.sweep(
            "DELETE FROM _tenter_jobs",
            "_tenter_jobs",
            &format!("state = 'done' AND due < {now} - {keep_ms}"),
        )
        .await?;
        self.sweep(
            "DELETE FROM _tenter_workers",
            "_tenter_workers",
            &format!("seen < {now} - {SILENCE_MS}"),
        )
        .await
    }

    /// Applies `action` to some of the rows that meet `condition`. It looks first, to write only if need be.
    pub(super) async fn sweep(&self, action: &str, table: &str, condition: &str) -> Result<()> {
        let matching = format!("SELECT id FROM {table} WHERE {condition}");
        if self.read(self.binder().finish(format!("{matching} LIMIT 1"), &[])).await?.is_empty() {
            return Ok(());
        }
        let sql = format!("{action} WHERE {condition} AND id IN ({matching} LIMIT {SWEPT_ROWS})");
        self.write_apart(self.binder().finish(sql, &[])).await.map(drop)
    }

    /// How many jobs are in each of `states`.
    pub async fn queue_depths(&self, states: &[&str]) -> Result<Row> {
        let mut binder = self.binder();
        let counts = states.iter().map(|state| {
            format!(
                "(SELECT count(*) FROM _tenter_jobs WHERE state = {}) AS \"{state}\"",
                binder.text(state)
            )
        });
        let sql = format!("SELECT {}", commas(counts));
        Ok(self.read(binder.finish(sql, &[])).await?.pop().unwrap_or_default())
    }

    /// Every depth, and the recent failures. In this order, a job that is counted as dead is listed
    /// with its last error.
    pub async fn queue_overview(&self) -> Result<(Row, Vec<Row>)> {
        if self.access() == Access::ReadOnly {
            return Ok(Default::default());
        }
        let depths = self.queue_depths(&["queued", "running", "done", "dead"]).await?;
        Ok((depths, self.describe_jobs(None).await?))
    }

    /// One job, or else the latest that have failed and are not done. Never a payload, which may be sensitive.
    pub async fn describe_jobs(&self, id: Option<&str>) -> Result<Vec<Row>> {
        let mut binder = self.binder();
        let which = id
            .map_or("state IN ('queued', 'running', 'dead') AND failures > 0".into(), |id| {
                format!("id = {}", binder.text(id))
            });
        let [errors, origin] = ["errors", "origin"]
            .map(|name| binder.dialect.pick(name.into(), format!("{name}::json")));
        let sql = format!(
            "SELECT id, name, state, due, attempts, {errors}, {origin} FROM _tenter_jobs WHERE {which} ORDER BY due DESC LIMIT 20"
        );
        let columns = ["errors", "origin"].map(|name| Column::new(name, Kind::Json));
        let mut jobs = self.read(binder.finish(sql, &columns)).await?;
        for job in &mut jobs {
            let origin = job.shift_remove("origin").unwrap_or_default();
            job.insert("request_id".into(), origin["request_id"].clone());

            let due = job["due"].as_i64().filter(|_| job["state"] == "queued");
            job["due"] =
                due.and_then(chrono::DateTime::from_timestamp_millis).map(format_timestamp).into();
        }
        Ok(jobs)
    }

    /// Whether there was such a dead job. It gets all its retries again, and keeps its errors.
    pub async fn revive(&self, id: &str) -> Result<bool> {
        let mut binder = self.binder();
        let now = self.dialect().now();
        let sql = format!(
            "UPDATE _tenter_jobs SET state = 'queued', due = {now}, failures = 0 WHERE id = {} AND state = 'dead' RETURNING id",
            binder.text(id)
        );
        Ok(!self.write_apart(binder.finish(sql, &[])).await?.is_empty())
    }
}

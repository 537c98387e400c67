//! What a worker does to the queue: it claims jobs, records how they ended, and shows that it lives.
//!
//! A running job belongs to a worker, whose heartbeat is in a table of its own, so that the job's row
//! does not change under it. Each change is fenced by the attempt's number: a worker that was given up
//! for dead can change nothing.

use serde::Deserialize;
use serde_json::{Value, json};

use super::Origin;
use crate::error::{Error, Result};
use crate::schema::{format_timestamp, json};
use crate::store::statement::{Binder, commas};
use crate::store::{Database, Session};

/// With a heartbeat every 3 s, this has a dead host's jobs running again well within 30 s.
const SILENCE_MS: u32 = 15_000;
const KEPT_ERRORS: usize = 20;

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

    /// Gives `worker` up to `most` of the jobs that are due, the oldest first.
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

    /// Records why an attempt failed, and queues the job again unless it is dead.
    pub async fn fail(&self, job: &Claimed, error: &str, retry: Retry) -> Result<()> {
        let mut errors: Vec<Value> = serde_json::from_str(&job.errors).unwrap_or_default();
        errors.push(json!({
            "attempt": job.attempts,
            "at": format_timestamp(chrono::Utc::now()),
            "error": format!("{error:.4000}"),
        }));
        errors.drain(..errors.len().saturating_sub(KEPT_ERRORS));

        let state = if retry == Retry::Never { "dead" } else { "queued" };
        let failures = if retry == Retry::Free { job.failures } else { job.failures + 1 };
        let wait_ms = match retry {
            Retry::After(seconds) => u64::from(seconds) * 1000,
            // Spread out, so that jobs that have met do not meet again.
            Retry::Free => rand::random_range(0..=job.attempts.min(20) * 100),
            Retry::Never => 0,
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

    /// Shows that a worker lives, so that its jobs stay its own.
    pub async fn send_heartbeat(&self, worker: &str) -> Result<()> {
        let mut binder = self.binder();
        let now = self.dialect().now();
        let sql = format!(
            "INSERT INTO _tenter_workers VALUES ({}, {now}) ON CONFLICT (id) DO UPDATE SET seen = excluded.seen",
            binder.text(worker)
        );
        self.write_apart(binder.finish(sql, &[])).await.map(drop)
    }

    /// Lets other hosts take this worker's jobs without waiting for its silence.
    pub async fn deregister_worker(&self, worker: &str) -> Result<()> {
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

        let expired = format!("state = 'done' AND due < {now} - {keep_ms}");
        self.sweep("DELETE FROM _tenter_jobs", "_tenter_jobs", &expired).await?;

        let silent = format!("seen < {now} - {SILENCE_MS}");
        self.sweep("DELETE FROM _tenter_workers", "_tenter_workers", &silent).await
    }
}

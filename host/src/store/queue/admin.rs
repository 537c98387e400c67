//! The queue as an operator sees it, in `tenter jobs`, the inspector and the metrics.

use crate::error::Result;
use crate::schema::{Kind, Row, format_timestamp};
use crate::store::statement::{Column, commas};
use crate::store::{Access, Database};

impl Database {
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

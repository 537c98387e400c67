//! When each scheduled job is next due. Whichever host moves that time on queues the job, in the same
//! transaction, so a tick is queued once.

use chrono::{DateTime, Utc};

use super::statement::{Binder, commas};
use super::{Database, Intent, NewJob, Session, Workload};
use crate::error::Result;

/// A row that no host has moved on for this long is of a rule that is no longer declared.
const ABANDONED_MS: u32 = 60_000;

const UNFINISHED: &str = "(SELECT count(*) FROM _tenter_jobs WHERE id = _tenter_schedules.job AND state IN ('queued', 'running'))";

pub struct Tick {
    pub name: String,
    pub rule: String,
    pub due: DateTime<Utc>,
}

impl Tick {
    fn row(&self, binder: &mut Binder) -> String {
        format!("name = {} AND rule = {}", binder.text(&self.name), binder.text(&self.rule))
    }
}

fn millis(time: DateTime<Utc>, binder: &mut Binder) -> String {
    binder.integer(time.timestamp_millis().max(0) as u64)
}

impl Database {
    /// The time by the database's clock, which every host shares, and the next tick of each schedule.
    pub async fn ticks(&self) -> Result<(DateTime<Utc>, Vec<Tick>)> {
        let sql = format!(
            "SELECT name, rule, due FROM _tenter_schedules UNION ALL SELECT '', '', {}",
            self.dialect().now()
        );
        let rows = self.read(self.binder().finish(sql, &[])).await?;

        let (clock, ticks): (Vec<_>, Vec<_>) = rows
            .iter()
            .map(|row| Tick {
                name: row["name"].as_str().unwrap_or_default().into(),
                rule: row["rule"].as_str().unwrap_or_default().into(),
                due: row["due"]
                    .as_i64()
                    .and_then(DateTime::from_timestamp_millis)
                    .unwrap_or_default(),
            })
            .partition(|tick| tick.rule.is_empty());
        Ok((clock.first().map_or_else(Utc::now, |clock| clock.due), ticks))
    }

    /// Does nothing if another host has started the schedule.
    pub async fn start_schedule(&self, first: &Tick) -> Result<()> {
        let mut binder = self.binder();
        let values =
            [binder.text(&first.name), binder.text(&first.rule), millis(first.due, &mut binder)];
        let last_job =
            format!("(SELECT max(job) FROM _tenter_schedules WHERE name = {})", values[0]);

        let sql = format!(
            "INSERT INTO _tenter_schedules VALUES ({}, {last_job}) ON CONFLICT DO NOTHING",
            commas(values)
        );
        self.write_apart(binder.finish(sql, &[])).await.map(drop)
    }

    /// Forgets a schedule that this host does not know, unless another is keeping it going.
    pub async fn drop_schedule(&self, tick: &Tick, now: DateTime<Utc>) -> Result<()> {
        if (now - tick.due).num_milliseconds() < ABANDONED_MS.into() {
            return Ok(());
        }

        let mut binder = self.binder();
        let row = tick.row(&mut binder);
        let sql = format!(
            "DELETE FROM _tenter_schedules WHERE {row} AND due = {}",
            millis(tick.due, &mut binder)
        );
        self.write_apart(binder.finish(sql, &[])).await.map(drop)
    }

    /// Moves a schedule on to `next` and queues `job`, unless another host has, or the last run has not ended.
    pub async fn tick(&self, tick: &Tick, next: DateTime<Utc>, job: NewJob<'_>) -> Result<()> {
        let mut session = self.own_session();
        let mut binder = self.binder();
        let sql = format!(
            "UPDATE _tenter_schedules SET due = {} WHERE {} AND due = {} RETURNING {UNFINISHED} AS unfinished",
            millis(next, &mut binder),
            tick.row(&mut binder),
            millis(tick.due, &mut binder)
        );

        match session.write(binder.finish(sql, &[])).await?.pop() {
            None => return Ok(()),
            Some(row) if row["unfinished"] == 0 => drop(session.enqueue_run(job).await?),
            Some(_) => tracing::warn!(
                name = tick.name,
                "a tick is passed over, since the last run has not ended"
            ),
        }
        session.commit().await.map(drop)
    }

    /// Queues a run that no tick has asked for, and gives its id.
    pub async fn run_now(&self, job: NewJob<'_>) -> Result<String> {
        let mut session = self.own_session();
        let id = session.enqueue_run(job).await?;
        session.commit().await.map(|_| id)
    }

    fn own_session(&self) -> Session {
        Session::new(self, None, Workload { intent: Intent::Write, ..Workload::default() })
    }
}

impl Session {
    /// Ticks then wait for this run, unless they are waiting for another.
    async fn enqueue_run(&mut self, job: NewJob<'_>) -> Result<String> {
        let mut binder = Binder::new(self.database()?.dialect());
        let name = binder.text(&job.job.name);
        let id = self.enqueue(&[job]).await?.concat();

        let sql = format!(
            "UPDATE _tenter_schedules SET job = {} WHERE name = {name} AND {UNFINISHED} = 0",
            binder.text(&id)
        );
        self.write(binder.finish(sql, &[])).await?;
        Ok(id)
    }
}

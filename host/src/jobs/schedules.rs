//! Queues each scheduled job when it is due. Every host does this, and the database sees that one succeeds.

use std::sync::Arc;
use std::time::Duration;

use serde_json::{Value, json};

use crate::app::Deployment;
use crate::error::Result;
use crate::schema::{Config, format_timestamp};
use crate::store::{Database, NewJob, Tick};

/// How soon a schedule that a reload has added is started.
const LONGEST_PAUSE: Duration = Duration::from_secs(1);
const SHORTEST_PAUSE: Duration = Duration::from_millis(10);

pub async fn keep(deployment: Arc<Deployment>) {
    // With no schedule declared, the database is asked only until it has none stored.
    let mut has_rows = true;
    loop {
        let app = deployment.app();
        let config = &app.definition.config;
        let is_needed = has_rows || config.schedules().next().is_some();

        let mut pause = LONGEST_PAUSE;
        if is_needed {
            match queue_due(&deployment.database, config).await {
                Ok(until_next) => {
                    has_rows = until_next.is_some();
                    pause = until_next.unwrap_or(pause).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
                }
                Err(error) => {
                    has_rows = false;
                    tracing::debug!("cannot queue the jobs that are due: {error}")
                }
            }
        }

        drop(app);
        tokio::time::sleep(pause).await;
    }
}

/// Gives the time until there is more to do, if there is any schedule at all.
async fn queue_due(database: &Database, config: &Config) -> Result<Option<Duration>> {
    let (now, mut stored) = database.ticks().await?;
    let mut soonest = None;

    for (name, schedule) in config.schedules() {
        let Some(job) = config.declared_job(name) else { continue };
        let place = stored.iter().position(|tick| tick.name == *name && tick.rule == schedule.rule);

        let due = match place.map(|place| stored.swap_remove(place)) {
            Some(tick) if tick.due > now => Some(tick.due),
            Some(tick) => {
                let next = schedule.next(tick.due, now);
                let never = chrono::DateTime::<chrono::Utc>::MAX_UTC;
                match database.tick(&tick, next.unwrap_or(never), NewJob::scheduled(&job)).await {
                    // Most likely another host has it. If not, it is still due.
                    Err(error) if error.is_race() => Some(now),
                    outcome => outcome.map(|()| next)?,
                }
            }
            None => {
                let Some(due) = schedule.next(now, now) else { continue };
                database
                    .start_schedule(&Tick { name: name.clone(), rule: schedule.rule.clone(), due })
                    .await?;
                Some(due)
            }
        };
        soonest = soonest.into_iter().chain(due).min();
    }

    for unknown in &stored {
        database.drop_schedule(unknown, now).await?;
    }
    let until_next = soonest.map(|due| (due - now).to_std().unwrap_or_default());
    Ok(until_next.or((!stored.is_empty()).then_some(LONGEST_PAUSE)))
}

/// `{name, schedule, next_run}` for each scheduled job.
pub async fn next_runs(database: &Database, config: &Config) -> Result<Vec<Value>> {
    if config.schedules().next().is_none() {
        return Ok(Vec::new());
    }

    let (now, stored) = database.ticks().await?;
    let describe = |(name, schedule): (&String, &crate::schema::Schedule)| {
        let tick = stored.iter().find(|tick| tick.name == *name && tick.rule == schedule.rule);
        let next = tick.map(|tick| tick.due).or_else(|| schedule.next(now, now));
        json!({"name": name, "schedule": schedule.rule, "next_run": next.map(format_timestamp)})
    };
    Ok(config.schedules().map(describe).collect())
}

//! `tenter jobs:status`, `tenter jobs:run` and `tenter jobs:retry`

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::project::{DatabaseArgs, Project};
use super::show;
use crate::schema::{Config, Row, as_text};
use crate::store::{Database, Location, NewJob};

#[derive(clap::Args)]
pub struct Common {
    /// The app's folder
    #[arg(long, default_value = ".")]
    app: PathBuf,
    #[command(flatten)]
    database: DatabaseArgs,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(clap::Args)]
pub struct StatusArgs {
    /// One job to show, with all its errors
    id: Option<String>,
    #[command(flatten)]
    common: Common,
}

#[derive(clap::Args)]
pub struct RetryArgs {
    /// A dead job
    id: String,
    #[command(flatten)]
    common: Common,
}

#[derive(clap::Args)]
pub struct RunArgs {
    /// A job that has a handler under `jobs` in tenter.yaml
    name: String,
    #[command(flatten)]
    common: Common,
}

impl Common {
    fn config(&self) -> Result<Config> {
        Ok(Project::open(&self.app)?.lenient_config())
    }

    async fn open(&self) -> Result<Database> {
        let project = Project::open(&self.app)?;
        if let Location::File(file, _) = project.location(&self.database)? {
            ensure!(file.exists(), "there is no database at {}", file.display());
        }
        let database = project.database(&self.database).await?;
        database
            .check_format()
            .await
            .context("cannot read the job queue, which `tenter migrate` or a first start makes")?;
        Ok(database)
    }
}

/// With its last `errors` errors. A guest wrote them, so they are shown escaped.
fn describe(job: &Row, errors: usize) -> String {
    let [id, name, state, attempts, request] =
        ["id", "name", "state", "attempts", "request_id"].map(|key| as_text(&job[key]));
    let all = job["errors"].as_array().map(Vec::as_slice).unwrap_or_default();
    let lines = all[all.len().saturating_sub(errors)..]
        .iter()
        .map(|e| format!("\n  attempt {} at {}: {}", e["attempt"], as_text(&e["at"]), e["error"]));
    format!(
        "{id}  {name}  {state}  attempts: {attempts}  queued by: {request}{}",
        lines.collect::<String>()
    )
}

pub async fn status(StatusArgs { id, common }: StatusArgs) -> Result<()> {
    let database = common.open().await?;
    match id {
        Some(id) => show_job(&database, &id, &common).await,
        None => show_queue(&database, &common).await,
    }
}

async fn show_job(database: &Database, id: &str, common: &Common) -> Result<()> {
    let missing = || format!("there is no job {id}; one that is done is kept only for a while");
    let job = database.describe_jobs(Some(id)).await?.pop().with_context(missing)?;

    if common.json {
        show(format_args!("{:#}", Value::from(job)));
    } else {
        show(describe(&job, usize::MAX));
    }
    Ok(())
}

async fn show_queue(database: &Database, common: &Common) -> Result<()> {
    let (mut depths, jobs) = database.queue_overview().await?;
    let schedules = crate::jobs::next_runs(database, &common.config()?).await?;

    if common.json {
        if !schedules.is_empty() {
            depths.insert("schedules".into(), schedules.into());
        }
        depths.insert("recent_failures".into(), jobs.into());
        show(format_args!("{:#}", Value::from(depths)));
    } else {
        for (state, depth) in &depths {
            show(format_args!("{state:<8}{depth}"));
        }
        for schedule in &schedules {
            let [name, rule, next] =
                ["name", "schedule", "next_run"].map(|key| as_text(&schedule[key]));
            show(format_args!("\n{name}  {rule}  next run: {next}"));
        }
        for job in &jobs {
            show(format_args!("\n{}", describe(job, 1)));
        }
    }
    Ok(())
}

pub async fn run(RunArgs { name, common }: RunArgs) -> Result<()> {
    let job = common.config()?.declared_job(&name);
    let job =
        job.with_context(|| format!("`{name}` has no handler under `jobs` in tenter.yaml"))?;

    let id = common.open().await?.run_now(NewJob::scheduled(&job)).await?;
    show(if common.json {
        json!({"id": id, "state": "queued"}).to_string()
    } else {
        format!("{id} is queued")
    });
    Ok(())
}

pub async fn retry(RetryArgs { id, common }: RetryArgs) -> Result<()> {
    ensure!(common.open().await?.revive(&id).await?, "there is no dead job {id}");
    show(if common.json {
        json!({"id": id, "state": "queued"}).to_string()
    } else {
        format!("{id} is queued again")
    });
    Ok(())
}

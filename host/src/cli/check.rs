//! `tenter check`

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use serde_json::Value;

use super::project::Project;
use super::show;
use crate::app::{App, Files, Seeds};
use crate::author::script;
use crate::schema::{self, Code, Env, Report};
use crate::store::{Database, Location, UnknownColumn};

#[derive(clap::Args)]
pub struct Args {
    /// The app's folder, or one file, to which only the rules that need no other are applied
    #[arg(default_value = ".", value_name = "APP or FILE")]
    path: PathBuf,
    /// Print an array of {code, error, fix, example, file, line, column}
    #[arg(long)]
    json: bool,
}

pub async fn run(args: Args) -> Result<()> {
    let report = Report::default();
    if args.path.is_dir() {
        check_app(&Project::open(&args.path)?, &report).await?;
    } else {
        check_file(&args.path, &report);
    }

    for warning in report.warnings() {
        eprintln!("warning: {warning}");
    }
    let errors = report.errors();
    if args.json {
        show(format_args!("{:#}", errors.iter().map(|error| error.json()).collect::<Value>()));
    } else if errors.is_empty() {
        show("no faults");
    } else {
        show(errors.iter().map(|error| format!("{error}\n")).collect::<String>());
    }

    let plural = if errors.len() == 1 { "" } else { "s" };
    ensure!(errors.is_empty(), "found {} fault{plural}", errors.len());
    Ok(())
}

async fn check_app(project: &Project, report: &Report) -> Result<()> {
    let named = project.env.get("DATABASE_URL").and_then(|url| Location::parse(&url).ok());
    let dialect = named.map(|location| location.dialect());
    let app = App::assemble(&project.files, &project.sandbox()?, dialect, report).await;

    Seeds::read(&project.files, &app.definition, report);
    for unknown in app.definition.catalog.unknown_columns() {
        report_unknown_column(project, &unknown, report).await;
    }
    script::check(&project.files.root, &app.definition.config, report);
    Ok(())
}

/// A table may have columns that its resource leaves out, so a database that is there has the last word.
async fn report_unknown_column(project: &Project, unknown: &UnknownColumn, report: &Report) {
    let UnknownColumn { query, at, column, .. } = unknown;
    let message =
        format!("the query `{query}` names the column `{column}`, which none of its resources has");

    match is_in_database(project, unknown).await {
        Ok(true) => {}
        Ok(false) => report.error(Code::InvalidQuery, at, message),
        Err(error) => {
            report.warn(at, format!("{message}, and the database could not be asked: {error}"))
        }
    }
}

async fn is_in_database(project: &Project, unknown: &UnknownColumn) -> Result<bool> {
    let location = project.location(&Default::default())?;
    if matches!(&location, Location::File(file, _) if !file.exists()) {
        return Ok(false);
    }

    let is_queried =
        |name: &str| unknown.tables.iter().any(|table| table.eq_ignore_ascii_case(name));
    let database = Database::open(&location.read_only(), None).await?;
    let surveyed = database.survey(is_queried).await;
    database.close().await;

    let mut tables = surveyed?.into_iter().filter_map(|found| found.table.ok());
    Ok(tables.any(|table| table.has_column(&unknown.column)))
}

fn check_file(path: &Path, report: &Report) {
    let Some(bytes) = Files::new(Path::new("")).text(path, report) else { return };
    let name = path.display().to_string();
    match path.file_name().and_then(|name| name.to_str()) {
        Some(".env") => {
            Env::parse(&bytes, report);
        }
        Some("tenter.yaml" | "tenter.yml") => {
            let env = Files::new(&path.with_file_name("")).env(report);
            schema::parse_config(&name, &bytes, &env, report);
        }
        _ => {
            schema::parse_resource(&name, &bytes, report);
        }
    }
}

//! `tenter pull`

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::project::{AppArg, DatabaseArgs, Project};
use super::show;
use crate::author::pull::pull;
use crate::schema::{self, Report};
use crate::store::survey::Surveyed;
use crate::store::{Access, Database, Location};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    app: AppArg,
    #[command(flatten)]
    database: DatabaseArgs,
    /// Only this table or view. It may be given more than once
    #[arg(long = "table", value_name = "NAME")]
    tables: Vec<String>,
    /// Also declare create, update and delete
    #[arg(long)]
    write: bool,
}

pub async fn run(args: Args) -> Result<()> {
    let project = Project::at(&args.app.app);
    let tables = survey(project.location(&args.database)?, &args.tables).await?;

    // A file with faults is still the user's, and keeps its name.
    let ignored = Report::default();
    let files = project.files.resources(&ignored);
    let served: Vec<_> = files
        .iter()
        .filter_map(|(name, bytes)| schema::parse_resource(name, bytes, &ignored))
        .collect();
    let stems: Vec<_> = files
        .iter()
        .filter_map(|(name, _)| Some(Path::new(name).file_stem()?.to_str()?.to_owned()))
        .collect();
    let access = if args.write { Access::ReadWrite } else { Access::ReadOnly };
    let pulled = pull(tables, &served, &stems, access);

    for (name, text) in &pulled.resources {
        let path = args.app.app.join(format!("resources/{name}.yaml"));
        write_new(&path, text).with_context(|| format!("cannot write {}", path.display()))?;
        show(format_args!("wrote {}", path.display()));
    }
    for note in &pulled.passed_over {
        show(format_args!("passed over {}", note.replace(char::is_control, " ")));
    }
    Ok(())
}

/// The tables and views that are `wanted`, or all of them if none is.
async fn survey(location: Location, wanted: &[String]) -> Result<Vec<Surveyed>> {
    let is_wanted = |table: &str| {
        wanted.is_empty() || wanted.iter().any(|name| name.eq_ignore_ascii_case(table))
    };
    let database = open_to_read(location).await?;
    let tables = database.survey(is_wanted).await;
    database.close().await;
    let tables = tables?;

    for name in wanted {
        let is_there = tables.iter().any(|table| name.eq_ignore_ascii_case(&table.name));
        ensure!(is_there, "the database has no table or view `{name}`");
    }
    ensure!(
        !tables.is_empty(),
        "the database has no tables; on PostgreSQL, only its current schema is read"
    );
    Ok(tables)
}

async fn open_to_read(location: Location) -> Result<Database> {
    if let Location::File(file, _) = &location {
        ensure!(
            file.is_file(),
            "there is no database at {}; name one with DATABASE_URL",
            file.display()
        );
    }
    Ok(Database::open(&location.read_only(), None).await?)
}

fn write_new(path: &Path, text: &str) -> std::io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    File::create_new(path)?.write_all(text.as_bytes())
}

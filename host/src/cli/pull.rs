//! `tenter pull`

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::project::{AppArg, DatabaseArgs, Project};
use super::show;
use crate::author::pull::pull;
use crate::schema::{self, Report};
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
    let database = open_to_read(project.location(&args.database)?).await?;
    let names = |wanted: &String, table: &str| wanted.eq_ignore_ascii_case(table);
    let tables = database
        .survey(|table| {
            args.tables.is_empty() || args.tables.iter().any(|wanted| names(wanted, table))
        })
        .await;
    database.close().await;

    let tables = tables?;
    if let Some(absent) =
        args.tables.iter().find(|wanted| !tables.iter().any(|table| names(wanted, &table.name)))
    {
        bail!("the database has no table or view `{absent}`");
    }
    ensure!(
        !tables.is_empty(),
        "the database has no tables; on PostgreSQL, only its current schema is read"
    );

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

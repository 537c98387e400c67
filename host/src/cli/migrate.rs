//! `tenter migrate`

use anyhow::{Result, ensure};

use super::project::{AppArg, DatabaseArgs, Project};
use super::show;
use crate::app::Definition;
use crate::store::Consent;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    app: AppArg,
    #[command(flatten)]
    database: DatabaseArgs,
    /// Show the plan, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Also take the steps that can lose data
    #[arg(long)]
    allow_destructive: bool,
}

pub async fn run(args: Args) -> Result<()> {
    let project = Project::open(&args.app.app)?;
    let definition =
        Definition::load(&project.files, Some(project.location(&args.database)?.dialect()))?;
    let consent = match (args.dry_run, args.allow_destructive) {
        (true, _) => Consent::None,
        (_, true) => Consent::Destructive,
        _ => Consent::Lossless,
    };
    let database = project.database(&args.database).await?;
    let plan = database.migrate(&definition.catalog, consent).await;
    database.close().await;
    let plan = plan?;
    plan.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
    ensure!(plan.applied || args.dry_run, plan.refusal());
    match plan.steps(consent).count() {
        0 => show("the database is up to date"),
        _ if args.dry_run => show(format_args!("would:\n{plan}")),
        _ => plan.steps(consent).for_each(|step| show(format_args!("done: {step}"))),
    }
    if consent == Consent::Lossless {
        plan.orphans().for_each(|table| {
            show(format_args!(
                "kept: the table {table}, which no resource declares; --allow-destructive drops it"
            ))
        });
    }
    Ok(())
}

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

    let consent = if args.dry_run {
        Consent::None
    } else if args.allow_destructive {
        Consent::Destructive
    } else {
        Consent::Lossless
    };

    let database = project.database(&args.database).await?;
    let plan = database.migrate(&definition.catalog, consent).await;
    database.close().await;
    let plan = plan?;

    for warning in &plan.warnings {
        tracing::warn!("{warning}");
    }
    ensure!(plan.applied || args.dry_run, plan.refusal());

    if plan.steps(consent).count() == 0 {
        show("the database is up to date");
    } else if args.dry_run {
        show(format_args!("would:\n{plan}"));
    } else {
        for step in plan.steps(consent) {
            show(format_args!("done: {step}"));
        }
    }
    if consent == Consent::Lossless {
        for table in plan.orphans() {
            show(format_args!(
                "kept: the table {table}, which no resource declares; --allow-destructive drops it"
            ));
        }
    }
    Ok(())
}

//! Brings a database to what an app needs, in one transaction: whole, or not at all.

mod apply;
mod convert;
mod ddl;
mod diff;
mod inspect;
mod plan;
mod rebuild;
mod shape;

pub use plan::Plan;
pub use shape::Shape;

use super::connection::Connection;
use super::statement::Statement;
use super::{Backend, Catalog, Database};
use crate::error::{Error, Result};
use crate::schema::Row;

/// The version of the host's own tables. A change to them adds one, with the statements that upgrade.
const FORMAT: u64 = 1;
const READ_FORMAT: &str = "SELECT format FROM _tenter_meta";

#[derive(Clone, Copy, PartialEq)]
pub enum Consent {
    /// Change nothing; only make the plan.
    None,
    /// Apply a plan that loses nothing, and leave alone the tables of resources that are gone.
    Lossless,
    Destructive,
}

impl Database {
    /// For a command that uses the host's own tables without migrating first.
    pub async fn check_format(&self) -> Result<()> {
        check_format(&self.read(Statement::fixed(READ_FORMAT)).await?)
    }

    /// Gives the plan, which says whether it was applied.
    pub async fn migrate(&self, catalog: &Catalog, consent: Consent) -> Result<Plan> {
        // The connection is the migration's own, so closing it is all that a failure needs to do.
        match &self.backend {
            Backend::Sqlite(sqlite) => {
                let _turn = sqlite.writer.alone().await?;
                let mut connection = sqlite.unchecked().await?;
                let plan =
                    migrate(Connection::Sqlite(&mut connection), catalog, consent, false).await;
                connection.close().await;
                plan
            }
            Backend::Postgres(postgres) => {
                let mut connection = postgres.unlimited().await?;
                let plan =
                    migrate(Connection::Postgres(&mut connection), catalog, consent, postgres.icu)
                        .await;
                sqlx::Connection::close(connection).await.ok();
                plan
            }
        }
    }
}

async fn migrate(
    mut connection: Connection<'_>,
    catalog: &Catalog,
    consent: Consent,
    icu: bool,
) -> Result<Plan> {
    let dialect = connection.dialect();
    // Hosts that start together take turns here, and all but the first find nothing left to do. The
    // number is "tenter" in ASCII. A migration that waits for a lock holds up every request behind it.
    let begin = "BEGIN ISOLATION LEVEL READ COMMITTED; SELECT pg_advisory_xact_lock(127978993837426); SET LOCAL lock_timeout = '30s'";
    connection.run(dialect.pick("BEGIN IMMEDIATE", begin)).await?;
    open_own_tables(&mut connection).await?;

    let mut plan = Plan::make(&mut connection, &catalog.shapes).await?;
    if consent == Consent::None || consent == Consent::Lossless && plan.needs_consent() {
        return Ok(plan);
    }
    if dialect == super::Dialect::Postgres && plan.steps(consent).next().is_some() {
        connection.run(super::postgres::GATE).await?;
    }
    apply::apply(&mut connection, &plan, consent, icu)
        .await
        .map_err(|error| error.because("the migration failed, and changed nothing"))?;
    for (name, query) in &catalog.queries {
        query.prepare(name, &mut connection).await?;
    }
    connection.run("COMMIT").await?;
    plan.applied = true;
    Ok(plan)
}

async fn open_own_tables(connection: &mut Connection<'_>) -> Result<()> {
    if inspect::table(connection, "_tenter_meta").await?.is_none() {
        connection
            .run(&format!("{}; INSERT INTO _tenter_meta VALUES ({FORMAT})", ddl::OWN_TABLES))
            .await?;
    }
    check_format(&connection.ask(READ_FORMAT, &[]).await?)
}

fn check_format(rows: &[Row]) -> Result<()> {
    match rows.first().and_then(|row| row["format"].as_u64()) {
        Some(FORMAT) => Ok(()),
        Some(newer) if newer > FORMAT => Err(Error::internal(format!(
            "the database is in format {newer}, from a newer Tenter; this one knows format {FORMAT}, and has left it untouched"
        ))),
        _ => {
            Err(Error::internal("the database's _tenter_meta table holds no known format version"))
        }
    }
}

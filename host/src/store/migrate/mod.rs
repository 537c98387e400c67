//! Brings a database to what an app needs, in one transaction: whole, or not at all. The host never
//! removes or weakens what it did not make.
//!
//! Read `migrate` below, then `plan.rs`. `existing.rs` is what there is, `shape.rs` what is wanted, and
//! `record.rs` which parts are the host's.

mod adopt;
mod apply;
mod convert;
mod ddl;
mod diff;
mod existing;
mod format;
mod locks;
mod plan;
mod rebuild;
mod record;
mod shape;
mod step;

use std::sync::Arc;
use std::time::Duration;

pub use existing::{Existing, Inspection};
pub use plan::Plan;
pub use shape::Shape;

use self::apply::Migration;
use self::record::Records;
use self::step::Change;
use super::connection::{Connection, Dedicated};
use super::{Access, Backend, Catalog, Database, Dialect};
use crate::error::{Detail, Error, Result};

/// The pause before a migration that met a lock is tried again doubles between these two.
const SHORTEST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(4);

/// Why the host cannot write to PostgreSQL, or null if it can.
const WHY_READ_ONLY: &str = "
    SELECT CASE
        WHEN pg_is_in_recovery() THEN 'the server is a standby'
        WHEN current_setting('transaction_read_only') = 'on' THEN 'its transactions are read-only'
        WHEN NOT has_table_privilege(own, 'INSERT') THEN 'the role may not write to the _tenter_ tables'
        WHEN own IS NULL AND NOT has_schema_privilege(current_schema(), 'CREATE')
        THEN 'the role may not create the _tenter_ tables in the schema ' || current_schema()
    END AS reason, current_schema() AS schema
    FROM to_regclass(quote_ident(current_schema()) || '._tenter_jobs') AS own";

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
        let mut dedicated = self.connect_to_read().await?;
        let format = format::read(&mut dedicated.connection()).await;
        dedicated.close().await;
        format?.map(drop).ok_or_else(|| Error::internal("there is no table _tenter_meta"))
    }

    /// As [`Self::try_migrate`], for as long as someone else holds a table that the migration needs.
    pub async fn migrate(&self, catalog: &Catalog, consent: Consent) -> Result<Plan> {
        let mut pause = SHORTEST_PAUSE;
        loop {
            match self.try_migrate(catalog, consent).await {
                Err(error) if error.is_race() || matches!(error.detail(), Detail::Locked) => {
                    tracing::warn!("{error}; trying again");
                    tokio::time::sleep(pause).await;
                    pause = LONGEST_PAUSE.min(pause * 2);
                }
                plan => return plan,
            }
        }
    }

    /// Gives the plan, which says whether it was applied. If it was, `catalog` is ready for requests.
    pub async fn try_migrate(&self, catalog: &Catalog, consent: Consent) -> Result<Plan> {
        // The connection is the migration's own, so closing it is all that a failure needs to do.
        let mut _turn = None;
        let mut dedicated = match &self.backend {
            Backend::Sqlite(sqlite) => match sqlite.writer() {
                Ok(writer) => {
                    _turn = Some(writer.outside_transaction().await?);
                    Dedicated::Sqlite(sqlite.unchecked().await?)
                }
                Err(_) => Dedicated::Sqlite(sqlite.inspector().await?),
            },
            Backend::Postgres(postgres) => Dedicated::Postgres(postgres.connect_apart().await?),
        };

        let plan = self.migrate_on(&mut dedicated.connection(), catalog, consent).await;
        dedicated.close().await;
        plan
    }

    async fn migrate_on(
        &self,
        connection: &mut Connection<'_>,
        catalog: &Catalog,
        consent: Consent,
    ) -> Result<Plan> {
        if connection.dialect() == Dialect::Postgres {
            connection.run(locks::BEGIN).await?;
        }
        let (plan, access) = match why_read_only(connection).await? {
            Some(reason) => (use_as_it_is(connection, catalog, &reason).await?, Access::ReadOnly),
            None => (migrate(connection, catalog, consent).await?, Access::ReadWrite),
        };
        if plan.applied {
            *self.access.write() = access;
        }
        Ok(plan)
    }
}

async fn why_read_only(connection: &mut Connection<'_>) -> Result<Option<String>> {
    if let Connection::Sqlite(handle) = connection {
        return Ok(handle.is_read_only().then(|| "the file cannot be written".into()));
    }
    let row = connection.ask(WHY_READ_ONLY, &[]).await?.pop().unwrap_or_default();
    if row.get("schema").is_none_or(|schema| schema.is_null()) {
        return Err(Error::internal(
            "no schema on the `search_path` exists, or the role may use none of them",
        ));
    }
    Ok(row["reason"].as_str().map(String::from))
}

async fn migrate(
    connection: &mut Connection<'_>,
    catalog: &Catalog,
    consent: Consent,
) -> Result<Plan> {
    let dialect = connection.dialect();
    connection.run(dialect.pick("BEGIN IMMEDIATE", locks::TAKE_TURN)).await?;
    format::make_current(connection).await?;

    let records: Records = record::load(connection).await?;
    let mut inspection = Inspection::of(connection, &catalog.resources, &records).await?;
    let shapes = Shape::all(&catalog.resources, &inspection);
    let mut plan = Plan::make(connection, shapes, &inspection, &records).await?;
    if consent == Consent::None || consent == Consent::Lossless && plan.needs_consent() {
        return Ok(plan);
    }

    let has_steps = plan.steps(consent).next().is_some();
    if has_steps && dialect == Dialect::Postgres {
        locks::lock_tables(connection, &plan, consent).await?;
    }
    let mut migration = Migration { connection, plan: &plan, consent, has_icu: inspection.has_icu };
    migration
        .apply()
        .await
        .map_err(|error| error.because("the migration failed, and changed nothing"))?;
    migration.record(&inspection, &records).await?;

    if has_steps {
        let records = record::load(connection).await?;
        inspection = Inspection::of(connection, &catalog.resources, &records).await?;
    }
    finish(connection, catalog, inspection).await?;
    plan.applied = true;
    Ok(plan)
}

/// An app that only reads can be served from a database that cannot be written, if its columns are there.
async fn use_as_it_is(
    connection: &mut Connection<'_>,
    catalog: &Catalog,
    reason: &str,
) -> Result<Plan> {
    let refusal = |what: String| {
        Error::internal(format!("the database is read-only, since {reason}, but {what}"))
    };
    if let Some(writer) = &catalog.writer {
        return Err(refusal(format!("{writer} writes")));
    }

    connection.run(connection.dialect().pick("BEGIN", "SET TRANSACTION READ ONLY")).await?;
    format::check_if_readable(connection).await?;
    let no_records = Records::new();
    let inspection = Inspection::of(connection, &catalog.resources, &no_records).await?;
    let shapes = Shape::all(&catalog.resources, &inspection);
    let mut plan = Plan::make(connection, shapes, &inspection, &no_records).await?;

    for step in std::mem::take(&mut plan.steps) {
        match step.change {
            Change::CreateTable | Change::AddColumn(_) => {
                return Err(refusal(format!("Tenter must {step}")));
            }
            // SQLite cannot search without its index.
            Change::CreateSearch(_) if inspection.dialect == Dialect::Sqlite => {
                return Err(refusal(format!("Tenter must {step}")));
            }
            Change::CreateIndex(_) | Change::CreateSearch(_) => {
                plan.warnings.push(format!("the database is read-only, so Tenter cannot {step}"));
            }
            _ => {}
        }
    }
    finish(connection, catalog, inspection).await?;
    plan.applied = true;
    Ok(plan)
}

/// Has the database read the declared queries, commits, and ties the app to its tables.
async fn finish(
    connection: &mut Connection<'_>,
    catalog: &Catalog,
    inspection: Inspection,
) -> Result<()> {
    for (name, query) in &catalog.queries {
        query
            .prepare(connection)
            .await
            .map_err(|error| error.because(format!("{}: the query `{name}`", query.at)))?;
    }
    // Closing the connection rolls back, and PostgreSQL would warn if there were no transaction then.
    connection.run(connection.dialect().pick("COMMIT", "COMMIT AND CHAIN")).await?;
    catalog.bind(Arc::new(inspection))
}

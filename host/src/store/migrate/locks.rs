//! How a migration on PostgreSQL shares the server with requests, with other hosts, and with long
//! readers such as `pg_dump`. A statement that waits for a lock holds up all that come after it, so a
//! migration waits only briefly, and is tried again later.

use super::Consent;
use super::plan::Plan;
use super::step::Change;
use crate::error::Result;
use crate::store::connection::Connection;
use crate::store::postgres::GATE;
use crate::store::statement::quote;

/// A migration may take as long as it needs, whatever limits its role has. But the server ends one whose
/// host has gone silent, since that holds up every other. `transaction_timeout` is new in PostgreSQL 17.
pub const BEGIN: &str = "
    BEGIN ISOLATION LEVEL READ COMMITTED;
    SET LOCAL statement_timeout = 0; SET LOCAL lock_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = '10s';
    SET LOCAL extra_float_digits = 3; SET LOCAL TimeZone = 'UTC';
    SELECT set_config(name, '0', true) FROM pg_settings WHERE name = 'transaction_timeout'";

/// Hosts that start together take turns here, and all but the first find nothing left to do. The
/// number is "tenter" in ASCII. No request waits behind this lock.
pub const TAKE_TURN: &str =
    "SELECT pg_advisory_xact_lock(127978993837426); SET LOCAL lock_timeout = '2s'";

/// The gate is waited for as long as a write with its hooks usually takes. Once it is shut only readers
/// and other programs can hold a table, and those are either quick or very slow.
const TABLE_WAIT: &str = "SET LOCAL lock_timeout = '200ms'";

/// Takes the locks that the plan needs before any of its work is done.
pub async fn lock_tables(
    connection: &mut Connection<'_>,
    plan: &Plan,
    consent: Consent,
) -> Result<()> {
    let is_new = |table: &str| {
        plan.steps(consent)
            .any(|step| step.table == table && matches!(step.change, Change::CreateTable))
    };
    let mut statements = vec![GATE.to_owned(), TABLE_WAIT.into()];
    for step in plan.steps(consent).filter(|step| !is_new(&step.table)) {
        let mode = match step.change {
            Change::CreateIndex(_) | Change::CreateSearch(_) | Change::Link(_) => "SHARE",
            _ => "ACCESS EXCLUSIVE",
        };
        let statement = format!("LOCK TABLE {} IN {mode} MODE", quote(&step.table));
        if !statements.contains(&statement) {
            statements.push(statement);
        }
    }

    let locked = connection.run(&statements.join("; ")).await;
    locked.map_err(|failure| {
        crate::error::Error::from(failure).because("the migration waits for a table that is in use")
    })
}

//! Keeps SQLite's statistics fresh, as PostgreSQL's autovacuum does its own. Without them the planner
//! takes every index to be selective, and walks a large tenant's rows to answer a sort on another index.

use super::connection::Connection;
use super::inspect::is_own;
use super::layout::Layout;
use super::mapping::Maker;
use super::sqlite::Batching;
use super::statement::{Statement, quote};
use super::{Backend, Catalog, Database};
use crate::error::Result;

/// Lists, and does not run, an `ANALYZE` for each table that has a new index or has changed tenfold in size.
const STALE: &str = "PRAGMA optimize(0x10003)";
/// A table's first few rows would mislead the planner once it grew.
const FEWEST_ROWS: u32 = 1000;
/// How much of each index is read, which bounds the time that writes wait. With a limit SQLite also
/// keeps no sample of the values, by which it would take a tenant that grew later to be a small one.
const SAMPLE_ROWS: u32 = 100_000;
/// Other connections read statistics only with the schema, so this changes it.
const ANNOUNCE: &str = "CREATE VIEW _tenter_analyzed AS SELECT 1; DROP VIEW _tenter_analyzed";

impl Database {
    /// Only for the app's tables that the host made or indexed. What the queue holds changes too fast
    /// to be described, and statistics would change the plans of another program's queries.
    pub async fn refresh_statistics(&self, catalog: &Catalog) -> Result<()> {
        let Backend::Sqlite(sqlite) = &self.backend else { return Ok(()) };
        let writer = sqlite.writer()?;
        let stale = Connection::Sqlite(writer.begin(Batching::Join).await?.connection()?)
            .ask(STALE, &[])
            .await?;

        let is_hosts = |layout: &&Layout| {
            layout.maker == Maker::Host
                || layout.info.indexes.iter().any(|index| is_own(&index.name))
        };
        for layout in
            catalog.tables.values().filter_map(|table| table.layout().ok()).filter(is_hosts)
        {
            let table = quote(&layout.info.name);
            let analyze = format!("ANALYZE \"main\".{table}");
            if !stale.iter().flat_map(|row| row.values()).any(|listed| *listed == analyze) {
                continue;
            }

            let is_large = format!("SELECT 1 FROM {table} LIMIT 1 OFFSET {FEWEST_ROWS}");
            if self.read(Statement::new(is_large, Vec::new(), &[])).await?.is_empty() {
                continue;
            }

            let mut transaction = writer.begin(Batching::StartNew).await?;
            Connection::Sqlite(transaction.connection()?)
                .run(&format!("PRAGMA analysis_limit = {SAMPLE_ROWS}; {analyze}; {ANNOUNCE}"))
                .await?;
            transaction.commit().await?;
        }
        Ok(())
    }
}

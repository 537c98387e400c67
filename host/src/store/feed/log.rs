//! The log of changes to watched resources, which is a table, so that a change is logged in the
//! transaction that makes it.
//!
//! Each change has a position, and positions become visible in order, with none left out. On SQLite there
//! is one writer, so a counter will do. On PostgreSQL a transaction may commit after one that drew a later
//! number, so changes are stored with no position, and any host then numbers those that have committed.

use std::sync::Arc;

use serde_json::Value;

use super::{Change, Cursor};
use crate::error::{Error, Result};
use crate::schema::{Resource, Row, json};
use crate::store::statement::{Binder, Overflow, Statement, commas};
use crate::store::{Catalog, Database, Dialect};

/// The most changes in one statement, and about the most bytes that wait for one.
const BATCH_CHANGES: usize = 100;
const BATCH_BYTES: usize = 1 << 20;
/// The most changes that are read at a time.
pub const PAGE_CHANGES: usize = 256;
const PRUNED_CHANGES: u32 = 50_000;

/// Hosts that do this at once lock the rows in one order, and pass over those that the other has numbered.
/// The lock on `head` lasts until the commit, so a later position is never seen before an earlier one.
const NUMBER: &str = "
    WITH waiting AS (SELECT id FROM _tenter_changes WHERE position IS NULL ORDER BY id LIMIT 10000 FOR UPDATE),
         ranked AS (SELECT id, row_number() OVER (ORDER BY id DESC) - 1 AS from_end FROM waiting),
         moved AS (UPDATE _tenter_feed SET head = head + (SELECT count(*) FROM ranked)
                   WHERE EXISTS (SELECT FROM ranked) RETURNING head)
    UPDATE _tenter_changes AS c SET position = head - from_end FROM ranked, moved WHERE c.id = ranked.id";

/// SQLite gives a null the next position, but would start again at 1 in a log that has been pruned bare.
const FIRST_POSITION: &str =
    "(SELECT pruned + 1 FROM _tenter_feed WHERE NOT EXISTS (SELECT 1 FROM _tenter_changes))";

/// The changes of a session that are not yet in the log.
#[derive(Default)]
pub struct Unlogged {
    /// Each with its resource, and the JSON of its row before and after.
    changes: Vec<[Value; 3]>,
    bytes: usize,
}

impl Unlogged {
    pub fn add(&mut self, resource: &Resource, before: Option<&Row>, after: Option<&Row>) {
        // To a watcher, a row with another key is another row.
        if before.zip(after).is_some_and(|(old, new)| resource.id_of(old) != resource.id_of(new)) {
            self.add(resource, before, None);
            return self.add(resource, None, after);
        }

        let [before, after] = [before, after].map(|row| serde_json::to_string(row?).ok());
        self.bytes += [&before, &after].into_iter().flatten().map(String::len).sum::<usize>();
        self.changes.push([resource.name.as_str().into(), before.into(), after.into()]);
    }

    pub fn is_empty(&self) -> bool {
        self.changes.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.changes.len() >= BATCH_CHANGES || self.bytes >= BATCH_BYTES
    }

    pub fn into_statement(self, dialect: Dialect) -> Statement<'static> {
        let mut binder = Binder::new(dialect);
        let row = |(n, change): (usize, &[Value; 3])| {
            let position = if n == 0 { dialect.pick(FIRST_POSITION, "NULL") } else { "NULL" };
            let texts = change.iter().map(|text| binder.bind(crate::schema::Kind::String, text));
            format!("({position}, {}, {})", commas(texts), dialect.now())
        };
        let rows = commas(self.changes.iter().enumerate().map(row));
        let sql = format!(
            "INSERT INTO _tenter_changes (position, resource, old_row, new_row, at) VALUES {rows}"
        );
        binder.finish(sql, &[]).by_key()
    }
}

/// Where the log stands.
pub struct Extent {
    pub cursor: Cursor,
    pub head: u64,
    /// The changes up to this one are gone.
    pub pruned: u64,
}

impl Database {
    /// Records which resources are watched, and marks the log of each that no longer is, so that
    /// nobody resumes across the gap if its watch comes back.
    pub async fn record_watched(&self, catalog: &Catalog) -> Result<()> {
        let resources = catalog.resources.iter().filter(|resource| resource.is_watched);
        let watched: Vec<_> = resources.map(|resource| resource.name.as_str()).collect();

        let row = self.read(Statement::fixed("SELECT watched FROM _tenter_feed").by_key()).await?;
        let recorded = row.first().and_then(|row| row["watched"].as_str()).unwrap_or_default();
        if recorded == watched.join(" ") {
            return Ok(());
        }

        let ended = recorded.split_whitespace().filter(|name| !watched.contains(name));
        let changes = ended.map(|name| [name.into(), Value::Null, Value::Null]).collect();
        let marks = Unlogged { changes, bytes: 0 };
        if !marks.is_empty() {
            self.write_apart(marks.into_statement(self.dialect())).await?;
            self.number_changes().await?;
        }

        let mut binder = self.binder();
        let sql = format!("UPDATE _tenter_feed SET watched = {}", binder.text(&watched.join(" ")));
        self.write_apart(binder.finish(sql, &[])).await.map(drop)
    }

    /// Gives a position to each change that has committed.
    pub(super) async fn number_changes(&self) -> Result<()> {
        if self.dialect() == Dialect::Postgres {
            self.write_apart(Statement::fixed(NUMBER)).await?;
        }
        Ok(())
    }

    /// The same, but it looks first, so as to write only if need be.
    pub(super) async fn number_any_changes(&self) -> Result<()> {
        let waiting =
            Statement::fixed("SELECT 1 FROM _tenter_changes WHERE position IS NULL LIMIT 1");
        if self.dialect() == Dialect::Postgres && !self.read(waiting).await?.is_empty() {
            self.number_changes().await?;
        }
        Ok(())
    }

    pub(super) async fn extent(&self) -> Result<Extent> {
        let sql = self.dialect().pick(
            "SELECT secret, pruned, max(pruned, coalesce((SELECT max(position) FROM _tenter_changes), 0)) AS head FROM _tenter_feed",
            "SELECT secret, pruned, head FROM _tenter_feed",
        );
        let row = self.read(Statement::fixed(sql).by_key()).await?.pop();
        let row = row.ok_or_else(|| Error::internal("the table _tenter_feed has lost its row"))?;

        Ok(Extent {
            cursor: Cursor::new(row["secret"].as_str().unwrap_or_default()),
            head: row["head"].as_u64().unwrap_or(0),
            pruned: row["pruned"].as_u64().unwrap_or(0),
        })
    }

    /// Some of the changes after `position`, in order.
    pub(super) async fn changes_after(
        &self,
        position: u64,
        cursor: &Cursor,
    ) -> Result<Vec<Arc<Change>>> {
        let mut binder = self.binder();
        let condition = format!("position > {}", binder.integer(position));
        self.read_changes(&condition, binder, cursor).await
    }

    /// The same for one resource, up to the change that passes `bytes`. Both databases know the length of
    /// a text without reading it, so the changes beyond cost next to nothing.
    pub(super) async fn backlog_after(
        &self,
        position: u64,
        resource: &str,
        bytes: usize,
        cursor: &Cursor,
    ) -> Result<Vec<Arc<Change>>> {
        let mut binder = self.binder();
        let wanted = format!(
            "position > {} AND resource = {}",
            binder.integer(position),
            binder.text(resource)
        );

        let condition = format!(
            "{wanted} AND position <= (
                 SELECT max(position) FROM (
                     SELECT position, sum(bytes) OVER (ORDER BY position) - bytes AS earlier FROM (
                         SELECT position, coalesce(octet_length(old_row), 0) + coalesce(octet_length(new_row), 0) AS bytes
                         FROM _tenter_changes WHERE {wanted} ORDER BY position LIMIT {PAGE_CHANGES}
                     ) AS sized
                 ) AS summed WHERE earlier < {bytes})"
        );
        self.read_changes(&condition, binder, cursor).await
    }

    async fn read_changes(
        &self,
        condition: &str,
        binder: Binder,
        cursor: &Cursor,
    ) -> Result<Vec<Arc<Change>>> {
        let sql = format!(
            "SELECT position, resource, old_row, new_row FROM _tenter_changes
             WHERE {condition} ORDER BY position LIMIT {PAGE_CHANGES}"
        );
        let rows = self
            .read(Statement { on_overflow: Overflow::Truncate, ..binder.finish(sql, &[]) })
            .await?;

        let change = |stored: Row| {
            let position = stored["position"].as_u64().unwrap_or(0);
            let row = |name: &str| match json::parse(stored[name].as_str()?, json::MAX_DEPTH + 1) {
                Ok(Value::Object(row)) => Some(row),
                _ => None,
            };
            Arc::new(Change {
                position,
                id: cursor.encode(position),
                resource: stored["resource"].as_str().unwrap_or_default().into(),
                before: row("old_row"),
                after: row("new_row"),
            })
        };
        Ok(rows.into_iter().map(change).collect())
    }

    /// Removes some of the changes that are older than `keep_secs`, from the start of the log.
    pub async fn prune_changes(&self, keep_secs: u32) -> Result<()> {
        self.number_any_changes().await?;

        let is_old = format!("at < {} - {}", self.dialect().now(), u64::from(keep_secs) * 1000);
        let oldest = |count: u32| {
            format!(
                "(SELECT position, at FROM _tenter_changes WHERE position > 0 ORDER BY position LIMIT {count}) AS oldest"
            )
        };
        let statement = |sql| self.binder().finish(sql, &[]);
        if self
            .read(statement(format!("SELECT 1 FROM {} WHERE {is_old}", oldest(1))))
            .await?
            .is_empty()
        {
            return Ok(());
        }

        // In this order, a reader that finds changes missing can tell.
        let last = format!("(SELECT max(position) FROM {} WHERE {is_old})", oldest(PRUNED_CHANGES));
        self.write_apart(statement(format!(
            "UPDATE _tenter_feed SET pruned = {last} WHERE pruned < {last}"
        )))
        .await?;
        let delete =
            "DELETE FROM _tenter_changes WHERE position <= (SELECT pruned FROM _tenter_feed)";
        self.write_apart(Statement::fixed(delete)).await.map(drop)
    }
}

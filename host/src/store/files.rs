//! The list of stored files that no row holds, and when each may be removed.
//!
//! A storage has no transactions, so this table lends it one. An upload is listed before its first
//! byte, and the transaction that gives it to a row takes it off the list; the one that takes it from a
//! row lists it again. Whatever fails, and wherever a host dies, a file is in a row or on the list.

use super::statement::{Binder, Statement};
use super::{Database, Dialect, Session};
use crate::error::{Error, Result};
use crate::schema::Storage;

/// Twice the longest that an upload may take.
const GRACE_MS: u64 = 2 * 3_600_000;

fn list(dialect: Dialect, storage: Storage, key: &str, wait_ms: u64) -> Statement<'static> {
    let mut binder = Binder::new(dialect);
    let key = binder.text(key);
    let storage = binder.text(storage.name());
    let due = format!("{} + {}", dialect.now(), binder.integer(wait_ms));
    binder.finish(
        format!(
            "INSERT INTO _tenter_files VALUES ({key}, {storage}, {due}) ON CONFLICT DO NOTHING"
        ),
        &[],
    )
}

/// Gives no row if the file is already due, since a sweep may be removing it.
fn unlist(dialect: Dialect, key: &str) -> Statement<'static> {
    let mut binder = Binder::new(dialect);
    let key = binder.text(key);
    binder.finish(
        format!(
            "DELETE FROM _tenter_files WHERE key = {key} AND due > {} RETURNING key",
            dialect.now()
        ),
        &[],
    )
}

impl Database {
    pub async fn expect_file(&self, storage: Storage, key: &str) -> Result<()> {
        self.write_apart(list(self.dialect(), storage, key, GRACE_MS)).await.map(drop)
    }

    /// Makes an upload due for removal, unless a row took it. Says whether it did.
    pub async fn abandon_file(&self, key: &str) -> Result<bool> {
        let mut binder = self.binder();
        let sql = format!(
            "UPDATE _tenter_files SET due = 0 WHERE key = {} RETURNING key",
            binder.text(key)
        );
        Ok(!self.write_apart(binder.finish(sql, &[])).await?.is_empty())
    }

    pub async fn files_to_remove(&self, storage: Storage) -> Result<Vec<String>> {
        let mut binder = self.binder();
        let storage = binder.text(storage.name());
        let sql = format!(
            "SELECT key FROM _tenter_files WHERE storage = {storage} AND due <= {} LIMIT 1000",
            self.dialect().now()
        );

        let rows = self.read(binder.finish(sql, &[])).await?;
        Ok(rows.iter().filter_map(|row| row["key"].as_str().map(String::from)).collect())
    }

    pub async fn forget_file(&self, key: &str) -> Result<()> {
        let mut binder = self.binder();
        let sql = format!("DELETE FROM _tenter_files WHERE key = {}", binder.text(key));
        self.write_apart(binder.finish(sql, &[])).await.map(drop)
    }
}

impl Session {
    /// Keeps the list true for the change that was recorded last.
    pub(super) async fn track_files(&mut self) -> Result<()> {
        let dialect = self.database()?.dialect();
        let files = self.changes().last().map(|change| change.files()).unwrap_or_default();
        let added: Vec<_> =
            files.iter().filter_map(|file| Some(unlist(dialect, file.added?))).collect();
        let removed: Vec<_> = files
            .iter()
            .filter_map(|file| Some(list(dialect, file.storage, file.removed?, 0)))
            .collect();

        for statement in added {
            if self.write(statement).await?.is_empty() {
                return Err(Error::internal("the upload has expired"));
            }
        }
        for statement in removed {
            self.write(statement).await?;
        }
        Ok(())
    }
}

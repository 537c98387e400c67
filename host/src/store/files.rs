//! The list of stored files that no row holds, and when each may be removed.
//!
//! A storage has no transactions, so this table lends it one. An upload is listed before its first
//! byte, and the transaction that gives it to a row strikes it off; the one that takes it from a row
//! lists it again. Whatever fails, and wherever a host dies, a file is in a row or on the list.

use super::statement::Binder;
use super::{Database, Session, Table};
use crate::error::{Error, Result};
use crate::schema::{Row, Storage};

/// Twice the longest that an upload may take.
const GRACE_MS: u64 = 2 * 3_600_000;

fn list(binder: &mut Binder, storage: Storage, key: &str, wait_ms: u64) -> String {
    let (key, storage, wait) =
        (binder.text(key), binder.text(storage.name()), binder.integer(wait_ms));
    format!(
        "INSERT INTO _tenter_files VALUES ({key}, {storage}, {} + {wait}) ON CONFLICT DO NOTHING",
        binder.dialect.now()
    )
}

impl Database {
    pub async fn expect_file(&self, storage: Storage, key: &str) -> Result<()> {
        let mut binder = Binder::new(self.dialect());
        let sql = list(&mut binder, storage, key, GRACE_MS);
        self.administer(binder.finish(sql, &[])).await.map(drop)
    }

    /// Makes an upload due for removal, unless a row took it. Says whether it did.
    pub async fn abandon_file(&self, key: &str) -> Result<bool> {
        let mut binder = Binder::new(self.dialect());
        let sql = format!(
            "UPDATE _tenter_files SET due = 0 WHERE key = {} RETURNING key",
            binder.text(key)
        );
        Ok(!self.administer(binder.finish(sql, &[])).await?.is_empty())
    }

    pub async fn files_to_remove(&self, storage: Storage) -> Result<Vec<String>> {
        let mut binder = Binder::new(self.dialect());
        let sql = format!(
            "SELECT key FROM _tenter_files WHERE storage = {} AND due <= {} LIMIT 1000",
            binder.text(storage.name()),
            self.dialect().now()
        );
        Ok(self
            .read(binder.finish(sql, &[]))
            .await?
            .iter()
            .filter_map(|row| row["key"].as_str().map(String::from))
            .collect())
    }

    pub async fn forget_file(&self, key: &str) -> Result<()> {
        let mut binder = Binder::new(self.dialect());
        let sql = format!("DELETE FROM _tenter_files WHERE key = {}", binder.text(key));
        self.administer(binder.finish(sql, &[])).await.map(drop)
    }
}

impl Table {
    /// Keeps the list true for a row that went from `old` to `new`.
    pub(super) async fn track_files(
        &self,
        session: &mut Session,
        old: Option<&Row>,
        new: Option<&Row>,
    ) -> Result<()> {
        let dialect = self.layout()?.dialect;
        let mut uploads: Vec<_> =
            self.resource.uploads().map(|upload| (&upload.field, upload.storage)).collect();
        uploads.sort();
        uploads.dedup();
        for (field, storage) in uploads {
            let [was, is] = [old, new].map(|row| row?.get(field)?.as_str());
            if let Some(key) = is.filter(|_| was != is) {
                let mut binder = Binder::new(dialect);
                let sql = format!(
                    "DELETE FROM _tenter_files WHERE key = {} AND due > {} RETURNING key",
                    binder.text(key),
                    dialect.now()
                );
                session
                    .write(binder.finish(sql, &[]))
                    .await?
                    .pop()
                    .ok_or_else(|| Error::internal("the upload has expired"))?;
            }
            if let Some(key) = was.filter(|_| was != is) {
                let mut binder = Binder::new(dialect);
                let sql = list(&mut binder, storage, key, 0);
                session.write(binder.finish(sql, &[])).await?;
                session.dropped_files.push((storage, key.into()));
            }
        }
        Ok(())
    }
}

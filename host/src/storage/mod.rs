//! Where uploaded files are kept. The only room that knows `object_store`.
//!
//! Read [`Storages`] below first. `backends.rs` makes each storage from its options.

mod backends;
mod connector;
mod key;

use std::collections::BTreeMap;
use std::pin::pin;
use std::sync::Arc;

use bytes::Bytes;
use futures_util::{Stream, StreamExt, TryStreamExt};
use object_store::buffered::BufWriter;
use object_store::path::Path;
use object_store::{GetOptions, ObjectStore, ObjectStoreExt};
use tokio::io::AsyncWriteExt;

pub use self::backends::Sources;
pub use self::key::new_key;
use crate::error::{Error, Kind, Result};
use crate::schema::Storage;
use crate::store::Database;

/// How many parts of one file are sent at once.
const PARTS_IN_FLIGHT: usize = 2;

/// The storages that one version of an app uses.
#[derive(Default)]
pub struct Storages {
    stores: BTreeMap<Storage, Arc<dyn ObjectStore>>,
    local: Option<Arc<object_store::local::LocalFileSystem>>,
}

fn failure(error: impl std::fmt::Display) -> Error {
    Error::unavailable(format!("file storage: {error}"))
}

fn unreadable(error: object_store::Error) -> Error {
    match error {
        object_store::Error::NotFound { .. } => {
            Error::new(Kind::NotFound).because("the row's file is not in its storage")
        }
        error => failure(error),
    }
}

/// S3 takes no part under 5 MiB, and no more than 10,000 of them.
fn part_bytes(storage: Storage) -> usize {
    if storage == Storage::Local { 256 << 10 } else { 5 << 20 }
}

/// The most that is in memory at once of a file of `size` bytes: the parts on their way, and one filling.
pub fn bytes_held(storage: Storage, size: u64) -> usize {
    let most = (PARTS_IN_FLIGHT + 1) * part_bytes(storage);
    size.min(most as u64) as usize
}

impl Storages {
    fn get(&self, storage: Storage) -> Result<&Arc<dyn ObjectStore>> {
        self.stores.get(&storage).ok_or_else(|| {
            Error::internal(format!("the storage `{}` is not set up", storage.name()))
        })
    }

    /// Stores `chunks`, holding only a few parts of the file at a time, and gives its size.
    pub async fn write(
        &self,
        storage: Storage,
        key: &str,
        chunks: impl Stream<Item = Result<Bytes>>,
    ) -> Result<u64> {
        let mut writer = BufWriter::with_capacity(
            self.get(storage)?.clone(),
            Path::from(key),
            part_bytes(storage),
        )
        .with_max_concurrency(PARTS_IN_FLIGHT);

        let mut chunks = pin!(chunks);
        let mut size = 0;
        while let Some(chunk) = chunks.next().await {
            let written = match chunk {
                Ok(chunk) => {
                    size += chunk.len() as u64;
                    writer.put(chunk).await.map_err(failure)
                }
                Err(error) => Err(error),
            };
            if let Err(error) = written {
                writer.abort().await.ok();
                return Err(error);
            }
        }

        writer.shutdown().await.map_err(failure)?;
        Ok(size)
    }

    /// A file's size, and its content.
    pub async fn read(
        &self,
        storage: Storage,
        key: &str,
        part: Option<std::ops::Range<u64>>,
    ) -> Result<(u64, impl Stream<Item = Result<Bytes>> + use<>)> {
        let options = GetOptions { range: part.map(Into::into), ..GetOptions::default() };
        let file =
            self.get(storage)?.get_opts(&Path::from(key), options).await.map_err(unreadable)?;
        Ok((file.range.end - file.range.start, file.into_stream().map_err(failure)))
    }

    pub async fn size(&self, storage: Storage, key: &str) -> Result<u64> {
        Ok(self.get(storage)?.head(&Path::from(key)).await.map_err(unreadable)?.size)
    }

    /// A local file is written under its name plus `#1`, where a host that was killed leaves it.
    async fn remove_partial(&self, storage: Storage, key: &str) {
        let path = self
            .local
            .as_ref()
            .filter(|_| storage == Storage::Local)
            .and_then(|local| local.path_to_filesystem(&Path::from(key)).ok());
        if let Some(mut path) = path {
            path.as_mut_os_string().push("#1");
            tokio::fs::remove_file(path).await.ok();
        }
    }

    /// Removes a file that no row holds. If that fails, it stays listed for a later sweep.
    pub async fn remove(&self, database: &Database, storage: Storage, key: &str) {
        let remove = async {
            match self.get(storage)?.delete(&Path::from(key)).await {
                Ok(()) | Err(object_store::Error::NotFound { .. }) => {}
                Err(error) => return Err(failure(error)),
            }
            self.remove_partial(storage, key).await;
            database.forget_file(key).await
        };
        if let Err(error) = remove.await {
            tracing::warn!(
                storage = storage.name(),
                key,
                "cannot yet remove a file that no row holds: {error}"
            );
        }
    }

    /// Removes what jobs, dead hosts and earlier failures have left.
    pub async fn sweep(&self, database: &Database) {
        for storage in self.stores.keys() {
            for key in database.files_to_remove(*storage).await.unwrap_or_default() {
                self.remove(database, *storage, &key).await;
            }
        }
    }
}

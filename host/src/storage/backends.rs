//! Makes each storage from its options in `tenter.yaml`, over those that its vendor's usual
//! environment variables give.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use object_store::aws::AmazonS3Builder;
use object_store::azure::MicrosoftAzureBuilder;
use object_store::gcp::GoogleCloudStorageBuilder;
use object_store::local::LocalFileSystem;
use object_store::{ObjectStore, RetryConfig};

use super::Storages;
use crate::schema::{At, Code, Config, Report, Storage, Upload};

impl Storages {
    /// `data_folder` is asked only if files are kept in the default place.
    pub fn open<'a>(
        uploads: impl Iterator<Item = &'a Upload>,
        config: &Config,
        root: &Path,
        data_folder: impl Fn() -> std::io::Result<std::path::PathBuf>,
        report: &Report,
    ) -> Self {
        let mut storages = Self::default();
        let used: std::collections::BTreeMap<_, _> =
            uploads.map(|upload| (upload.storage, &upload.at)).collect();
        for (storage, at) in used {
            let options = config.storage.get(&storage).map(Vec::as_slice).unwrap_or_default();
            let unknown = |key: &str, at: &At| {
                report.error(
                    Code::TN005,
                    at,
                    format!("unknown key `{key}` for the `{}` storage", storage.name()),
                )
            };
            // A request is waiting, so a storage that is down must say so soon.
            let retry = RetryConfig {
                max_retries: 2,
                retry_timeout: Duration::from_secs(10),
                ..RetryConfig::default()
            };
            macro_rules! cloud {
                ($builder:ty) => {{
                    let mut builder = <$builder>::from_env().with_retry(retry);
                    for (key, value, at) in options {
                        let plain_http = (key == "endpoint" && value.starts_with("http://"))
                            .then_some(("allow_http", "true"));
                        for (key, value) in plain_http.into_iter().chain([(
                            if key == "container" { "container_name" } else { key },
                            &**value,
                        )]) {
                            match key.parse() {
                                Ok(key) => builder = builder.with_config(key, value),
                                Err(_) => unknown(key, at),
                            }
                        }
                    }
                    builder
                        .build()
                        .map(|store| Arc::new(store) as Arc<dyn ObjectStore>)
                        .map_err(|error| error.to_string())
                }};
            }
            let store = match storage {
                Storage::S3 => cloud!(AmazonS3Builder),
                Storage::Gcs => cloud!(GoogleCloudStorageBuilder),
                Storage::Azure => cloud!(MicrosoftAzureBuilder),
                Storage::Local => {
                    options
                        .iter()
                        .filter(|(key, ..)| key != "path")
                        .for_each(|(key, _, at)| unknown(key, at));
                    let given = options
                        .iter()
                        .find(|(key, ..)| key == "path")
                        .map(|(_, path, _)| Ok(root.join(path)));
                    let made = local(given.unwrap_or_else(|| Ok(data_folder()?.join("uploads"))));
                    made.map(|local| storages.local.insert(Arc::new(local)).clone() as _)
                        .map_err(|error| error.to_string())
                }
            };
            match store {
                Ok(store) => drop(storages.stores.insert(storage, store)),
                Err(reason) => report.error(
                    Code::TN050,
                    at,
                    format!("the `{}` storage cannot be used: {reason}", storage.name()),
                ),
            }
        }
        storages
    }
}

fn local(folder: std::io::Result<std::path::PathBuf>) -> std::io::Result<LocalFileSystem> {
    let folder = folder?;
    std::fs::create_dir_all(&folder)?;
    // The row that names a file is on disk before its 2xx, so the file must be too.
    Ok(LocalFileSystem::new_with_prefix(folder)?.with_fsync(true))
}

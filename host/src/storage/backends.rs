//! Makes each storage from its options in `tenter.yaml`, over those that its vendor's usual
//! environment variables give.

use std::collections::BTreeMap;
use std::error::Error;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use object_store::aws::AmazonS3Builder;
use object_store::azure::MicrosoftAzureBuilder;
use object_store::gcp::GoogleCloudStorageBuilder;
use object_store::local::LocalFileSystem;
use object_store::{ClientOptions, ObjectStore, RetryConfig};

use super::Storages;
use super::connector::Connector;
use crate::schema::{At, Code, Config, Env, Report, Storage, Upload};
use crate::tls;

/// A transfer may take any time, so long as it does not stall for this long.
const IDLE_TIMEOUT: Duration = Duration::from_secs(30);

/// An option of a storage, with its place if it is from `tenter.yaml`.
struct Setting<'a> {
    key: String,
    value: String,
    at: Option<&'a At>,
}

/// What the storages of an app are made from.
pub struct Sources<'a> {
    pub config: &'a Config,
    pub env: &'a Env,
    pub root: &'a Path,
    /// It is asked only if files are kept in the default place.
    pub data_folder: &'a dyn Fn() -> io::Result<PathBuf>,
    /// A folder that stands in for every storage, so that a test touches none.
    pub scratch: Option<&'a Path>,
    pub report: &'a Report,
}

impl Storages {
    pub fn open<'a>(uploads: impl Iterator<Item = &'a Upload>, sources: &Sources) -> Self {
        let mut storages = Self::default();
        let used: BTreeMap<_, _> = uploads.map(|upload| (upload.storage, &upload.at)).collect();

        for (storage, at) in used {
            if let Err(reason) = storages.add(storage, sources) {
                let message = format!("the `{}` storage cannot be used: {reason}", storage.name());
                sources.report.error(Code::InvalidStorage, at, message);
            }
        }
        storages
    }

    fn add(&mut self, storage: Storage, sources: &Sources) -> Result<(), Box<dyn Error>> {
        let store: Arc<dyn ObjectStore> = match (sources.scratch, storage) {
            (Some(folder), _) => Arc::new(LocalFileSystem::new_with_prefix(folder)?),
            (None, Storage::Local) => self.local.insert(Arc::new(sources.local()?)).clone(),
            (None, cloud) => sources.cloud(cloud)?,
        };
        self.stores.insert(storage, store);
        Ok(())
    }
}

impl Sources<'_> {
    /// The later ones win. An empty value is one that was not set, as `${NAME:}` gives.
    fn settings(&self, storage: Storage) -> Vec<Setting<'_>> {
        let prefixes: &[_] = match storage {
            Storage::Local => &[],
            Storage::S3 => &["AWS_"],
            Storage::Gcs => &["SERVICE_ACCOUNT", "GOOGLE_"],
            Storage::Azure => &["AZURE_", "IDENTITY_ENDPOINT"],
        };
        let variables = prefixes.iter().flat_map(|prefix| self.env.starting_with(prefix));
        let mut settings: Vec<_> = variables
            .map(|(name, value)| Setting { key: name.to_lowercase(), value, at: None })
            .collect();

        for (key, value, at) in self.config.storage.get(&storage).into_iter().flatten() {
            let key = if key == "container" { "container_name" } else { key };
            settings.push(Setting { key: key.into(), value: value.clone(), at: Some(at) });
        }
        settings.retain(|setting| !setting.value.is_empty());
        settings
    }

    fn refuse_unknown(&self, storage: Storage, setting: &Setting) {
        if let Some(at) = setting.at {
            self.report.error(
                Code::UnknownKey,
                at,
                format!("unknown key `{}` for the `{}` storage", setting.key, storage.name()),
            );
        }
    }

    fn local(&self) -> io::Result<LocalFileSystem> {
        let mut given = None;
        for setting in self.settings(Storage::Local) {
            match setting.key.as_str() {
                "path" => given = Some(self.root.join(&setting.value)),
                _ => self.refuse_unknown(Storage::Local, &setting),
            }
        }

        let folder =
            given.map_or_else(|| (self.data_folder)().map(|data| data.join("uploads")), Ok)?;
        std::fs::create_dir_all(&folder)?;
        // The row that names a file is on disk before its 2xx, so the file must be too.
        Ok(LocalFileSystem::new_with_prefix(folder)?.with_fsync(true))
    }

    fn cloud(&self, storage: Storage) -> object_store::Result<Arc<dyn ObjectStore>> {
        let settings = self.settings(storage);
        let names_plain_http = |setting: &Setting| {
            (setting.key.contains("endpoint") || setting.key.contains("base_url"))
                && setting.value.starts_with("http://")
        };

        // The library's usual limit of 30 s is for a whole download.
        let client = ClientOptions::new()
            .with_timeout_disabled()
            .with_read_timeout(IDLE_TIMEOUT)
            .with_allow_http(settings.iter().any(names_plain_http))
            .with_no_system_certificates(!tls::has_authorities());
        // A request is waiting, so a storage that is down must say so soon.
        let retry = RetryConfig {
            max_retries: 2,
            retry_timeout: Duration::from_secs(10),
            ..RetryConfig::default()
        };

        // The three builders have the same methods, and no trait for them.
        macro_rules! build {
            ($builder:ty) => {{
                let mut builder = <$builder>::new()
                    .with_client_options(client)
                    .with_retry(retry)
                    .with_http_connector(Connector);
                for setting in &settings {
                    match setting.key.parse() {
                        Ok(key) => builder = builder.with_config(key, &setting.value),
                        Err(_) => self.refuse_unknown(storage, setting),
                    }
                }
                Ok(Arc::new(builder.build()?))
            }};
        }
        match storage {
            Storage::Gcs => build!(GoogleCloudStorageBuilder),
            Storage::Azure => build!(MicrosoftAzureBuilder),
            Storage::S3 | Storage::Local => build!(AmazonS3Builder),
        }
    }
}

//! A pinned download, and its unpacking.

use std::collections::HashMap;
use std::env::consts::{ARCH, OS};
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use super::home::{self, Home};
use super::registry::Registry;
use super::sdk;

const TRIES: u32 = 3;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Pin {
    registry: Registry,
    path: String,
    sha256: String,
}

enum Origin {
    Registry(Registry, String),
    /// An archive that the user has named in its place.
    File(PathBuf),
}

pub struct Package {
    pub name: String,
    pub sha256: String,
    origin: Origin,
}

fn setting(name: &str) -> String {
    format!("TENTER_PACKAGE_{}", home::variable_suffix(name))
}

impl Package {
    pub fn pinned(name: &str) -> Result<Self> {
        let setting = setting(name);
        if let Some(file) = home::variable(&setting) {
            let sha256 = sha256(&file).with_context(|| {
                format!("cannot read {}, which {setting} names", file.display())
            })?;
            return Ok(Self { name: name.into(), sha256, origin: Origin::File(file) });
        }

        let path = format!("interpreters/packages/{name}.json");
        let file = sdk::files(&path).pop().with_context(|| format!("there is no {path}"))?;
        let mut pins: HashMap<String, Pin> = serde_json::from_slice(&file.content).context(path)?;
        let pin = pins.remove(&format!("{OS}-{ARCH}")).or_else(|| pins.remove("any"));
        let pin = pin.with_context(|| {
            format!("no {name} is pinned for {OS} on {ARCH}; name an archive of it in {setting}")
        })?;
        let origin = Origin::Registry(pin.registry, pin.path);
        Ok(Self { name: name.into(), sha256: pin.sha256, origin })
    }

    /// Its folder. It is downloaded once.
    pub async fn unpacked(&self, home: &Home) -> Result<PathBuf> {
        let fill = async |folder: &Path| {
            let download = tempfile::NamedTempFile::new_in(home.path("packages"))?;
            let archive = match &self.origin {
                Origin::File(file) => file.clone(),
                Origin::Registry(registry, path) => {
                    self.download(*registry, path, download.path()).await?;
                    download.path().into()
                }
            };

            let folder = folder.to_owned();
            let unpacked = tokio::task::spawn_blocking(move || unpack(&archive, &folder)).await?;
            unpacked.with_context(|| format!("cannot unpack {}", self.name))
        };

        let name = format!("packages/{}-{}", self.name, home::short(&self.sha256));
        Ok(only_folder_in(home.folder(&name, fill).await?)?)
    }

    async fn download(&self, registry: Registry, path: &str, to: &Path) -> Result<()> {
        let mut tries = 1;
        while let Err(error) = registry.download(path, &self.name, &mut File::create(to)?).await {
            if tries == TRIES {
                let setting = setting(&self.name);
                return Err(error.context(format!(
                    "cannot download {path}; to do without, name a copy of it in {setting}"
                )));
            }
            tracing::warn!("trying the download of {} again: {error:#}", self.name);
            tokio::time::sleep(std::time::Duration::from_millis(500) * tries).await;
            tries += 1;
        }

        let found = sha256(to)?;
        ensure!(
            found == self.sha256,
            "{path} is not the file that was pinned: its SHA-256 is {found}, not {}",
            self.sha256
        );
        Ok(())
    }
}

fn sha256(file: &Path) -> io::Result<String> {
    let digest = ring::digest::digest(&ring::digest::SHA256, &fs::read(file)?);
    Ok(digest.as_ref().iter().map(|byte| format!("{byte:02x}")).collect())
}

/// Both libraries refuse a path that leads out of `folder`.
fn unpack(archive: &Path, folder: &Path) -> Result<()> {
    let mut reader = BufReader::new(File::open(archive)?);
    match reader.fill_buf()? {
        [b'P', b'K', ..] => zip::ZipArchive::new(reader)?.extract(folder)?,
        [0x1f, 0x8b, ..] => {
            tar::Archive::new(flate2::bufread::MultiGzDecoder::new(reader)).unpack(folder)?;
        }
        _ => drop(io::copy(&mut reader, &mut File::create(folder.join("archive"))?)?),
    }
    Ok(())
}

/// The folder that is all that `folder` holds, or else `folder`.
fn only_folder_in(folder: PathBuf) -> io::Result<PathBuf> {
    let entries: Vec<_> = fs::read_dir(&folder)?.collect::<io::Result<_>>()?;
    match &entries[..] {
        [only] if only.path().is_dir() => Ok(only.path()),
        _ => Ok(folder),
    }
}

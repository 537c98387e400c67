//! What a folder of guest-sdk/interpreters says of its interpreter.

use std::path::Path;

use anyhow::{Context, Result, anyhow};
use serde::Deserialize;

use super::sdk;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Adapter {
    /// The folder's name.
    #[serde(skip)]
    pub name: String,
    pub title: String,
    extensions: Vec<String>,
    pub packages: Vec<String>,
    pub made_from: Vec<String>,
    /// Whether the engine is a component of shared libraries, which the host makes one module of.
    #[serde(default)]
    pub link_statically: bool,
}

impl Adapter {
    fn all() -> Result<Vec<Self>> {
        let mut adapters = Vec::new();
        for file in sdk::files("interpreters") {
            if let ["interpreters", name, "interpreter.json"] =
                file.path.split('/').collect::<Vec<_>>()[..]
            {
                let adapter: Self =
                    serde_json::from_slice(&file.content).with_context(|| file.path.clone())?;
                adapters.push(Self { name: name.into(), ..adapter });
            }
        }
        Ok(adapters)
    }

    pub fn for_source(source: &Path) -> Result<Self> {
        let adapters = Self::all()?;
        let extensions = adapters.iter().flat_map(|adapter| &adapter.extensions);
        let known: Vec<_> = extensions.map(|extension| format!(".{extension}")).collect();

        let own = source.extension().unwrap_or_default();
        let runs_it = |adapter: &Self| adapter.extensions.iter().any(|known| own == known.as_str());
        adapters.into_iter().find(runs_it).ok_or_else(|| {
            anyhow!(
                "no interpreter runs {}: a `source` ends in one of {}, and other languages have a `build`",
                source.display(),
                known.join(", ")
            )
        })
    }

    /// The path in the SDK of one of its files.
    pub fn file(&self, name: &str) -> String {
        format!("interpreters/{}/{name}", self.name)
    }
}

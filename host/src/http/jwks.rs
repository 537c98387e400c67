//! An identity provider's public keys.

use std::sync::Arc;
use std::time::{Duration, Instant};

use arc_swap::ArcSwapOption;
use jsonwebtoken::DecodingKey;
use jsonwebtoken::jwk::{AlgorithmParameters, Jwk, PublicKeyUse};
use serde_json::Value;
use tokio::sync::Mutex;

use super::auth::refused;
use crate::error::{Error, Result};

/// How long a key that the provider has withdrawn may still be accepted.
const FRESH: Duration = Duration::from_secs(300);
/// An unknown key id asks the provider again, but made-up ones must not flood it.
const QUIET: Duration = Duration::from_secs(1);
const FETCH_TIME: Duration = Duration::from_secs(5);
const MAX_BYTES: usize = 1 << 20;

type Key = (Option<String>, Arc<DecodingKey>);

struct KeySet {
    url: String,
    keys: Vec<Key>,
    asked: Instant,
    /// Why the last fetch failed. The keys are then those from before it.
    failure: Option<String>,
}

#[derive(Default)]
pub struct KeyCache {
    current: ArcSwapOption<KeySet>,
    fetching: Mutex<()>,
}

impl KeySet {
    fn key(&self, id: Option<&str>) -> Option<Arc<DecodingKey>> {
        let fits =
            |(known, _): &&Key| known.as_deref() == id || id.is_none() && self.keys.len() == 1;
        self.keys.iter().find(fits).map(|(_, key)| key.clone())
    }
}

impl KeyCache {
    pub async fn find(&self, url: &str, id: Option<&str>) -> Result<Arc<DecodingKey>> {
        let current = || self.current.load_full().filter(|set| set.url == url);
        if let Some(key) =
            current().filter(|set| set.asked.elapsed() < FRESH).and_then(|set| set.key(id))
        {
            return Ok(key);
        }
        let _turn = self.fetching.lock().await;
        let set = match current() {
            Some(set) if set.asked.elapsed() < QUIET => set,
            old => {
                let fetched = fetch(url).await.inspect_err(|reason| {
                    tracing::warn!("cannot fetch the keys at `jwks_url`: {reason}")
                });
                let failure = fetched.as_ref().err().cloned();
                let keys =
                    fetched.unwrap_or_else(|_| old.map(|old| old.keys.clone()).unwrap_or_default());
                let set =
                    Arc::new(KeySet { url: url.into(), keys, asked: Instant::now(), failure });
                self.current.store(Some(set.clone()));
                set
            }
        };
        set.key(id).ok_or_else(|| {
            set.failure.as_ref().map_or_else(|| refused("its key is unknown"), Error::unavailable)
        })
    }
}

async fn fetch(url: &str) -> Result<Vec<Key>, String> {
    let body = async {
        let mut response = reqwest::Client::builder()
            .timeout(FETCH_TIME)
            .build()?
            .get(url)
            .send()
            .await?
            .error_for_status()?;
        let mut body = Vec::new();
        while let Some(chunk) = response.chunk().await?.filter(|_| body.len() < MAX_BYTES) {
            body.extend_from_slice(&chunk);
        }
        Ok(body)
    };
    let body = body.await.map_err(|error: reqwest::Error| crate::error::chain(&error))?;
    let document: Value = serde_json::from_slice(&body)
        .map_err(|error| format!("the answer is not JSON: {error}"))?;
    // A key of a kind that is not known here spoils only itself.
    let usable = |key: &Value| {
        let key: Jwk = serde_json::from_value(key.clone()).ok()?;
        let signs = !matches!(key.algorithm, AlgorithmParameters::OctetKey(_))
            && key.common.public_key_use != Some(PublicKeyUse::Encryption);
        Some((
            key.common.key_id.clone(),
            Arc::new(DecodingKey::from_jwk(&key).ok().filter(|_| signs)?),
        ))
    };
    Ok(document["keys"]
        .as_array()
        .ok_or("the answer has no `keys`")?
        .iter()
        .filter_map(usable)
        .collect())
}

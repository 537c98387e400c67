//! An identity provider's public keys.

use std::sync::Arc;
use std::time::{Duration, Instant};

use arc_swap::ArcSwapOption;
use jsonwebtoken::jwk::{AlgorithmParameters, EllipticCurve, Jwk, PublicKeyUse};
use jsonwebtoken::{Algorithm, DecodingKey};
use serde_json::Value;
use tokio::sync::Mutex;

use super::auth::refused;
use crate::error::{Error, Result};

/// How long a key that the provider has withdrawn may still be accepted.
const MAX_AGE: Duration = Duration::from_secs(300);
/// An unknown key id asks the provider again, but made-up ones must not flood it.
const MIN_FETCH_INTERVAL: Duration = Duration::from_secs(1);
const FETCH_TIME: Duration = Duration::from_secs(5);
const MAX_BYTES: usize = 1 << 20;

#[derive(Clone)]
struct Key {
    id: Option<String>,
    /// Never one with a shared secret, which a published key must not be taken for.
    algorithms: &'static [Algorithm],
    key: Arc<DecodingKey>,
}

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

impl Key {
    /// `None` for a key that does not sign, or is of a kind that is not known here.
    fn parse(json: &Value) -> Option<Self> {
        use Algorithm::{ES256, ES384, EdDSA, PS256, PS384, PS512, RS256, RS384, RS512};

        let jwk: Jwk = serde_json::from_value(json.clone()).ok()?;
        let algorithms: &[_] = match &jwk.algorithm {
            _ if jwk.common.public_key_use == Some(PublicKeyUse::Encryption) => return None,
            AlgorithmParameters::RSA(_) => &[RS256, RS384, RS512, PS256, PS384, PS512],
            AlgorithmParameters::EllipticCurve(key) if key.curve == EllipticCurve::P256 => &[ES256],
            AlgorithmParameters::EllipticCurve(key) if key.curve == EllipticCurve::P384 => &[ES384],
            AlgorithmParameters::OctetKeyPair(_) => &[EdDSA],
            _ => return None,
        };
        Some(Self {
            key: Arc::new(DecodingKey::from_jwk(&jwk).ok()?),
            id: jwk.common.key_id,
            algorithms,
        })
    }
}

impl KeySet {
    fn key(&self, id: Option<&str>, algorithm: Algorithm) -> Option<Arc<DecodingKey>> {
        let is_named = |key: &&Key| key.id.as_deref() == id || id.is_none() && self.keys.len() == 1;
        self.keys
            .iter()
            .filter(is_named)
            .find(|key| key.algorithms.contains(&algorithm))
            .map(|key| key.key.clone())
    }
}

impl KeyCache {
    pub async fn find(
        &self,
        url: &str,
        id: Option<&str>,
        algorithm: Algorithm,
    ) -> Result<Arc<DecodingKey>> {
        if matches!(algorithm, Algorithm::HS256 | Algorithm::HS384 | Algorithm::HS512) {
            return Err(refused(format!(
                "its algorithm is {algorithm:?}, which no provider's published key has"
            )));
        }

        let current = || self.current.load_full().filter(|set| set.url == url);
        if let Some(set) = current()
            && set.asked.elapsed() < MAX_AGE
            && let Some(key) = set.key(id, algorithm)
        {
            return Ok(key);
        }

        // While one request fetches, the others go on with the keys that there are.
        let _fetching = match self.fetching.try_lock() {
            Ok(guard) => guard,
            Err(_) => {
                if let Some(stale) = current().and_then(|set| set.key(id, algorithm)) {
                    return Ok(stale);
                }
                self.fetching.lock().await
            }
        };
        let set = match current() {
            Some(set) if set.asked.elapsed() < MIN_FETCH_INTERVAL => set,
            old => self.refresh(url, old).await,
        };

        let unknown = || refused(format!("the provider has no {algorithm:?} key with its `kid`"));
        set.key(id, algorithm)
            .ok_or_else(|| set.failure.as_ref().map_or_else(unknown, Error::unavailable))
    }

    /// Fetches the keys and caches them. If that fails, the `old` ones are kept.
    async fn refresh(&self, url: &str, old: Option<Arc<KeySet>>) -> Arc<KeySet> {
        let mut failure = None;
        let keys = match fetch(url).await {
            Ok(keys) => keys,
            Err(reason) => {
                tracing::warn!("cannot fetch the keys at `jwks_url`: {reason}");
                failure = Some(reason);
                old.map(|old| old.keys.clone()).unwrap_or_default()
            }
        };

        let set = Arc::new(KeySet { url: url.into(), keys, asked: Instant::now(), failure });
        self.current.store(Some(set.clone()));
        set
    }
}

async fn download(url: &str) -> reqwest::Result<Vec<u8>> {
    let client = crate::tls::client_builder().timeout(FETCH_TIME).build()?;
    let mut response = client.get(url).send().await?.error_for_status()?;

    let mut body = Vec::new();
    while let Some(chunk) = response.chunk().await?
        && body.len() < MAX_BYTES
    {
        body.extend_from_slice(&chunk);
    }
    Ok(body)
}

async fn fetch(url: &str) -> Result<Vec<Key>, String> {
    let body = download(url).await.map_err(|error| crate::error::chain(&error))?;
    let document: Value = serde_json::from_slice(&body)
        .map_err(|error| format!("the answer is not JSON: {error}"))?;
    let keys = document["keys"].as_array().ok_or("the answer has no `keys`")?;
    Ok(keys.iter().filter_map(Key::parse).collect())
}

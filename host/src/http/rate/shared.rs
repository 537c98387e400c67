//! The counts that all hosts share, in Redis.

use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use redis::aio::{ConnectionManager, ConnectionManagerConfig};

use crate::metrics::METRICS;
use crate::runtime;

/// How long a request will wait for Redis.
const TIMEOUT: Duration = Duration::from_millis(500);
/// How long Redis is left alone after it has failed.
const BACKOFF: Duration = Duration::from_secs(1);

const COUNT: &str = "local n = redis.call('INCR', KEYS[1])
    if redis.call('PTTL', KEYS[1]) < 0 then redis.call('PEXPIRE', KEYS[1], ARGV[1]) end
    return {n, redis.call('PTTL', KEYS[1])}";

pub struct Redis {
    client: redis::Client,
    script: Arc<redis::Script>,
    /// Made when first needed, so a host starts without Redis too, and dropped at any failure: the
    /// library itself reconnects after an error, but not after silence.
    connection: Mutex<Option<ConnectionManager>>,
    failed_at: Mutex<Option<Instant>>,
}

impl Redis {
    pub fn new(url: &str) -> redis::RedisResult<Self> {
        Ok(Self {
            client: redis::Client::open(url)?,
            script: Arc::new(redis::Script::new(COUNT)),
            connection: Mutex::new(None),
            failed_at: Mutex::new(None),
        })
    }

    fn connection(&self) -> redis::RedisResult<ConnectionManager> {
        let mut kept = self.connection.lock();
        if let Some(connection) = &*kept {
            return Ok(connection.clone());
        }

        let config = ConnectionManagerConfig::new()
            .set_number_of_retries(0)
            .set_connection_timeout(Some(TIMEOUT))
            .set_response_timeout(Some(TIMEOUT));
        let main_runtime = runtime::handle();
        let _entered = main_runtime.enter();
        let connection = ConnectionManager::new_lazy_with_config(self.client.clone(), config)?;
        Ok(kept.insert(connection).clone())
    }

    /// The count that all hosts share, and the time left in its window. `None` while Redis is away.
    pub async fn count(&self, key: blake3::Hash, window: Duration) -> Option<(u64, Duration)> {
        if self.failed_at.lock().is_some_and(|at| at.elapsed() <= BACKOFF) {
            return None;
        }

        let connection = self.connection();
        let script = self.script.clone();
        let counting = async move {
            let mut call = script.key(format!("tenter:rate:{}", &key.to_hex()[..32]));
            call.arg(window.as_millis() as u64).invoke_async::<(u64, u64)>(&mut connection?).await
        };
        let answer = runtime::run(counting).await.ok()?;

        self.record_health(answer.as_ref().err());
        answer.ok().map(|(count, left)| (count, Duration::from_millis(left)))
    }

    /// Notes how the last call went, and logs only a change.
    fn record_health(&self, failure: Option<&redis::RedisError>) {
        if failure.is_some() {
            *self.connection.lock() = None;
        }
        let failed_at = failure.map(|_| Instant::now());
        let was_down = std::mem::replace(&mut *self.failed_at.lock(), failed_at).is_some();

        METRICS.redis_down.set(failure.is_some().into());
        match failure {
            Some(error) if !was_down => tracing::warn!(
                "Redis is out of reach, so rate limits fall back to this host's own count: {error}"
            ),
            None if was_down => tracing::info!("Redis is back, and rate limits are shared again"),
            _ => {}
        }
    }
}

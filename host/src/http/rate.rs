//! Rate limits, in fixed windows that open at a caller's first request.
//!
//! The host always keeps its own count, so it has one to fall back on the moment Redis goes away.

use std::collections::HashMap;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use actix_web::HttpRequest;
use ipnet::IpNet;
use parking_lot::Mutex;
use redis::aio::{ConnectionManager, ConnectionManagerConfig};

use crate::error::{Error, Result};
use crate::metrics::METRICS;
use crate::pipeline::Route;
use crate::runtime;
use crate::schema::{RateLimit, User};

/// What a request will wait for Redis, and how long Redis is left alone after it has failed.
const REDIS_TIME: Duration = Duration::from_millis(500);
const REDIS_REST: Duration = Duration::from_secs(1);
/// About 50 MB of counts. Past this, the windows nearest their end are forgotten.
const MAX_CALLERS: usize = 500_000;

const COUNT: &str = "local n = redis.call('INCR', KEYS[1])
    if redis.call('PTTL', KEYS[1]) < 0 then redis.call('PEXPIRE', KEYS[1], ARGV[1]) end
    return {n, redis.call('PTTL', KEYS[1])}";

#[derive(Default)]
struct Windows {
    /// Each count, and when its window ends.
    open: HashMap<blake3::Hash, (u64, Instant)>,
    sweep_at: usize,
}

pub struct RateLimiter {
    windows: Mutex<Windows>,
    redis: Option<Redis>,
}

struct Redis {
    client: redis::Client,
    script: Arc<redis::Script>,
    /// Made when first needed, so a host starts without Redis too, and dropped at any failure: the
    /// library itself reconnects after an error, but not after silence.
    connection: Mutex<Option<ConnectionManager>>,
    failed_at: Mutex<Option<Instant>>,
}

impl RateLimiter {
    pub fn new(redis_url: Option<&str>) -> Result<Self> {
        let redis = redis_url.map(Redis::new).transpose();
        let redis =
            redis.map_err(|error| Error::internal(format!("REDIS_URL is invalid: {error}")))?;
        Ok(Self { windows: Mutex::default(), redis })
    }

    pub(super) async fn check(
        &self,
        route: &Route,
        user: Option<&User>,
        request: &HttpRequest,
        proxies: &[IpNet],
    ) -> Result<()> {
        let Some(RateLimit { max_requests, window_secs }) = route.endpoint.rate_limit else {
            return Ok(());
        };
        let caller = user.map_or_else(
            || format!("{:?}", client_network(request, proxies)),
            |user| format!("{:?}", (&user.tenant_id, &user.id)),
        );
        let key = blake3::hash(
            format!("{}\0{}\0{window_secs}\0{caller}", route.resource().name, route.endpoint.name)
                .as_bytes(),
        );
        let window = Duration::from_secs(window_secs.into());
        let own = self.windows.lock().count(key, window);
        let shared = match &self.redis {
            Some(redis) => redis.count(key, window).await,
            None => None,
        };
        let (count, left) = shared.unwrap_or(own);
        if count > max_requests.into() {
            return Err(Error::rate_limited(
                max_requests,
                window_secs,
                (left.as_secs_f64().ceil() as u32).max(1),
            ));
        }
        Ok(())
    }
}

impl Redis {
    fn new(url: &str) -> redis::RedisResult<Self> {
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
            .set_connection_timeout(Some(REDIS_TIME))
            .set_response_timeout(Some(REDIS_TIME));
        let main_runtime = runtime::handle();
        let _entered = main_runtime.enter();
        Ok(kept
            .insert(ConnectionManager::new_lazy_with_config(self.client.clone(), config)?)
            .clone())
    }

    /// The count that all hosts share, and the time left in its window. `None` while Redis is away.
    async fn count(&self, key: blake3::Hash, window: Duration) -> Option<(u64, Duration)> {
        if self.failed_at.lock().is_some_and(|at| at.elapsed() <= REDIS_REST) {
            return None;
        }
        let connection = self.connection();
        let script = self.script.clone();
        let counting = async move {
            let mut call = script.key(format!("tenter:rate:{}", &key.to_hex()[..32]));
            call.arg(window.as_millis() as u64).invoke_async::<(u64, u64)>(&mut connection?).await
        };
        let answer = runtime::run(counting).await.ok()?;

        if answer.is_err() {
            *self.connection.lock() = None;
        }
        let was_down =
            std::mem::replace(&mut *self.failed_at.lock(), answer.is_err().then(Instant::now))
                .is_some();
        METRICS.redis_down.set(answer.is_err().into());
        match &answer {
            Err(error) if !was_down => tracing::warn!(
                "Redis is out of reach, so rate limits fall back to this host's own count: {error}"
            ),
            Ok(_) if was_down => tracing::info!("Redis is back, and rate limits are shared again"),
            _ => {}
        }
        answer.ok().map(|(count, left)| (count, Duration::from_millis(left)))
    }
}

impl Windows {
    fn count(&mut self, key: blake3::Hash, window: Duration) -> (u64, Duration) {
        let now = Instant::now();
        if self.open.len() >= self.sweep_at {
            let mut ends: Vec<_> = self.open.values().map(|(_, end)| *end).collect();
            let cut = if ends.len() >= MAX_CALLERS {
                now.max(*ends.select_nth_unstable(MAX_CALLERS / 2).1)
            } else {
                now
            };
            self.open.retain(|_, (_, end)| *end > cut);
            self.sweep_at = (self.open.len() * 2).clamp(1024, MAX_CALLERS);
        }
        let (count, end) = self.open.entry(key).or_insert((0, now));
        if *end <= now {
            (*count, *end) = (0, now + window);
        }
        *count += 1;
        (*count, *end - now)
    }
}

/// Only a trusted proxy is believed about who called it. An IPv6 caller has a whole /64 to choose from.
fn client_network(request: &HttpRequest, proxies: &[IpNet]) -> Option<IpNet> {
    let lists: Vec<_> = request
        .headers()
        .get_all("x-forwarded-for")
        .map(|value| String::from_utf8_lossy(value.as_bytes()))
        .collect();
    let mut hops: Vec<_> = lists.iter().flat_map(|list| list.split(',')).map(str::trim).collect();
    let mut client = request.peer_addr()?.ip().to_canonical();
    let parse = |hop: &str| {
        hop.parse::<IpAddr>().ok().or_else(|| Some(hop.parse::<std::net::SocketAddr>().ok()?.ip()))
    };
    while proxies.iter().any(|proxy| proxy.contains(&client))
        && let Some(hop) = hops.pop().and_then(parse)
    {
        client = hop.to_canonical();
    }
    IpNet::new(client, if client.is_ipv4() { 32 } else { 64 }).ok().map(|network| network.trunc())
}

//! Rate limits, in fixed windows that open at a caller's first request.
//!
//! The host always keeps its own count, so it has one to fall back on the moment Redis goes away.

mod address;
mod shared;
mod windows;

use std::time::{Duration, Instant};

use actix_web::HttpRequest;
use actix_web::http::header::HeaderValue;
use ipnet::IpNet;
use parking_lot::Mutex;

use self::address::client_network;
use self::shared::Redis;
use self::windows::Windows;
use crate::error::{Error, Result};
use crate::pipeline::Route;
use crate::schema::{RateLimit, User};

pub struct RateLimiter {
    windows: Mutex<Windows>,
    redis: Option<Redis>,
}

impl RateLimiter {
    pub fn new(redis_url: Option<&str>) -> Result<Self> {
        let redis = redis_url.map(Redis::new).transpose();
        let redis =
            redis.map_err(|error| Error::internal(format!("REDIS_URL is invalid: {error}")))?;
        Ok(Self { windows: Mutex::default(), redis })
    }

    /// Counts the request, and refuses it if its caller is over the endpoint's limit.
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

        let caller = caller(user, request, proxies);
        let key = blake3::hash(
            format!("{}\0{}\0{window_secs}\0{caller}", route.resource().name, route.endpoint.name)
                .as_bytes(),
        );
        let window = Duration::from_secs(window_secs.into());

        let own = self.windows.lock().count(key, window, Instant::now());
        let shared = match &self.redis {
            Some(redis) => redis.count(key, window).await,
            None => None,
        };
        let (count, left) = shared.unwrap_or(own);

        if count > max_requests.into() {
            let retry_after = (left.as_secs_f64().ceil() as u32).max(1);
            return Err(Error::rate_limited(max_requests, window_secs, retry_after));
        }
        Ok(())
    }
}

/// Whose requests count together: a user's, or else a network's. Hosts that share a Redis must
/// spell this alike.
fn caller(user: Option<&User>, request: &HttpRequest, proxies: &[IpNet]) -> String {
    if let Some(user) = user {
        return format!("{:?}", (&user.tenant_id, &user.id));
    }
    let forwarded_for = request.headers().get_all("x-forwarded-for").map(HeaderValue::as_bytes);
    let network =
        request.peer_addr().and_then(|peer| client_network(peer.ip(), forwarded_for, proxies));
    format!("{network:?}")
}

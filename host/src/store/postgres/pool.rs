//! The pool of connections. It is deadpool's, since sqlx's own checks each connection as it comes
//! back, with no time limit, and so loses for good a connection that has gone silent.

use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

use deadpool::managed::{self, Metrics, Object, PoolError, QueueMode, RecycleError, RecycleResult};
use sqlx::postgres::PgConnectOptions;
use sqlx::{AssertSqlSafe, ConnectOptions, Connection, PgConnection, Row};

use super::{failure, with_timeout};
use crate::error::{Error, Result};
use crate::runtime;
use crate::store::WAIT_LIMIT;
use crate::store::failure::Failure;

/// A check costs a round trip, so a connection that has only just been used is trusted.
const TRUSTED_FOR: Duration = Duration::from_millis(100);
const PING_TIME: Duration = Duration::from_secs(1);
/// A backend's caches only grow, and a URL may have come to mean another server.
const LIFETIME: Duration = Duration::from_secs(1800);
const RECONNECT_PAUSE: Duration = Duration::from_millis(200);
const STATEMENT_CACHE: usize = 256;

/// The second frees the locks of a host that froze or was cut off. The third has floats printed whole.
const SETTINGS: [&str; 4] = [
    "statement_timeout = '10s'",
    "idle_in_transaction_session_timeout = '60s'",
    "extra_float_digits = 3",
    "TimeZone = 'UTC'",
];

/// The server got these two in our own start-up message, unless a pooler made the connection, and set
/// them afterwards.
const IS_DIRECT: &str = "SELECT count(*) = 2 FROM pg_settings WHERE name IN ('application_name', 'DateStyle') AND source = 'client'";

/// What stands between the host and the server.
#[derive(Clone, Copy, PartialEq)]
pub enum Route {
    /// One server session is ours, and keeps its settings and its prepared statements.
    Direct,
    /// Each transaction may get another session, so nothing may outlast one.
    Pooler,
}

pub struct Pool(managed::Pool<Connector>);

struct Connector {
    options: PgConnectOptions,
    /// What the URL says, if it does. Otherwise each connection is asked.
    declared: Option<Route>,
    /// Whether the last connection was to a pooler, as the next will most likely be.
    expects_pooler: AtomicBool,
    /// Connections of an earlier generation are not used again.
    generation: AtomicU64,
}

struct Pooled {
    connection: PgConnection,
    route: Route,
    generation: u64,
    /// When it was last known to be idle and sound. None while it is lent out.
    released: Option<Instant>,
}

/// A connection from the pool. Unless it is released, it is closed, since whoever dropped it may have
/// left a statement or a transaction under way.
pub struct Lease(Option<Object<Connector>>);

impl Pool {
    pub fn new(options: PgConnectOptions, declared: Option<Route>, size: u32) -> Result<Self> {
        let connector = Connector {
            options,
            declared,
            expects_pooler: AtomicBool::new(declared == Some(Route::Pooler)),
            generation: AtomicU64::new(0),
        };
        let pool =
            managed::Pool::builder(connector).max_size(size as usize).queue_mode(QueueMode::Lifo);
        pool.build().map(Self).map_err(Error::internal)
    }

    /// Waits for a connection, through a restart of the server if that is quick.
    pub async fn acquire(&self) -> Result<Lease, Failure> {
        let mut last_error = Error::unavailable("waited 10 s for a connection to PostgreSQL");
        let attempts = async {
            loop {
                match self.0.get().await {
                    Ok(object) => return object,
                    Err(PoolError::Backend(error)) => last_error = error,
                    Err(error) => last_error = Error::internal(error),
                }
                tokio::time::sleep(RECONNECT_PAUSE).await;
            }
        };
        let mut object = tokio::time::timeout(WAIT_LIMIT, attempts)
            .await
            .map_err(|_| Error::unavailable(last_error))?;
        object.released = None;
        Ok(Lease(Some(object)))
    }

    /// A connection outside the pool. It prepares no statement by name, so it may be to a pooler.
    pub async fn connect_apart(&self) -> Result<PgConnection> {
        connect(self.0.manager().options.clone().statement_cache_capacity(0)).await
    }

    /// Replaces every connection, when one has shown that the server at their other end is no good.
    pub fn retire_all(&self) {
        self.0.manager().generation.fetch_add(1, Ordering::Relaxed);
    }

    pub async fn close(&self) {
        for idle in self.0.retain(|_, _| false).removed {
            tokio::time::timeout(PING_TIME, idle.connection.close()).await.ok();
        }
    }
}

async fn connect(options: PgConnectOptions) -> Result<PgConnection> {
    let place =
        format!("cannot connect to PostgreSQL at {}:{}", options.get_host(), options.get_port());
    let connecting =
        async move { with_timeout(async { options.connect().await.map_err(failure) }).await };
    runtime::run(connecting).await?.map_err(|failure| Error::from(failure).because(place))
}

impl Route {
    /// The statements that give a session, or through a pooler one transaction, the host's settings.
    pub fn settings(self) -> String {
        let scope = if self == Route::Pooler { "LOCAL" } else { "SESSION" };
        SETTINGS.map(|setting| format!("SET {scope} {setting}")).join("; ")
    }
}

impl Connector {
    async fn route_of(&self, connection: &mut PgConnection) -> Result<Route, Failure> {
        if let Some(declared) = self.declared {
            return Ok(declared);
        }
        let asking = async { sqlx::raw_sql(IS_DIRECT).fetch_one(connection).await?.try_get(0) };
        let is_direct = with_timeout(async { asking.await.map_err(failure) }).await?;
        Ok(if is_direct { Route::Direct } else { Route::Pooler })
    }
}

impl managed::Manager for Connector {
    type Type = Pooled;
    type Error = Error;

    async fn create(&self) -> Result<Pooled> {
        let generation = self.generation.load(Ordering::Relaxed);
        // With no cache, sqlx uses only the unnamed statement. That is chosen before connecting.
        let (mut connection, route) = loop {
            let expects_pooler = self.expects_pooler.load(Ordering::Relaxed);
            let cache = if expects_pooler { 0 } else { STATEMENT_CACHE };
            let mut connection =
                connect(self.options.clone().statement_cache_capacity(cache)).await?;
            let route = self.route_of(&mut connection).await?;

            self.expects_pooler.store(route == Route::Pooler, Ordering::Relaxed);
            if expects_pooler || route == Route::Direct {
                break (connection, route);
            }
            tracing::info!("PostgreSQL is behind a pooler, so no statement stays prepared");
            connection.close().await.ok();
        };

        if route == Route::Direct {
            let setting = sqlx::raw_sql(AssertSqlSafe(route.settings())).execute(&mut connection);
            with_timeout(async { setting.await.map_err(failure) }).await?;
        }
        Ok(Pooled { connection, route, generation, released: None })
    }

    async fn recycle(&self, pooled: &mut Pooled, metrics: &Metrics) -> RecycleResult<Error> {
        let is_current = pooled.generation == self.generation.load(Ordering::Relaxed)
            && metrics.age() < LIFETIME;
        let released =
            pooled.released.filter(|_| is_current).ok_or(RecycleError::message("it is retired"))?;
        if released.elapsed() < TRUSTED_FOR {
            return Ok(());
        }

        // A pooler answers only once it has a server to spare, so there the ping may just be queued.
        match tokio::time::timeout(PING_TIME, pooled.connection.ping()).await {
            Ok(answer) => answer.map_err(|_| RecycleError::message("it is closed")),
            Err(_) => {
                // What swallowed this one's bytes most likely swallows the others' too.
                self.generation.fetch_max(pooled.generation + 1, Ordering::Relaxed);
                Err(RecycleError::message("it is silent"))
            }
        }
    }
}

impl Lease {
    pub fn route(&self) -> Route {
        self.0.as_ref().map_or(Route::Pooler, |pooled| pooled.route)
    }

    /// Gives the connection back. It must be idle, and outside any transaction.
    pub fn release(mut self) {
        if let Some(mut pooled) = self.0.take() {
            pooled.released = Some(Instant::now());
        }
    }
}

impl Deref for Lease {
    type Target = PgConnection;

    fn deref(&self) -> &PgConnection {
        &self.0.as_ref().expect("only release and drop take the connection").connection
    }
}

impl DerefMut for Lease {
    fn deref_mut(&mut self) -> &mut PgConnection {
        &mut self.0.as_mut().expect("only release and drop take the connection").connection
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        drop(self.0.take().map(Object::take));
    }
}

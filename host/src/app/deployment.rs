//! The version of the app that is being served.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use arc_swap::ArcSwap;
use parking_lot::Mutex;
use tokio::sync::{RwLock, RwLockReadGuard, RwLockWriteGuard};

use super::App;
use crate::error::{Error, Kind};
use crate::metrics::{METRICS, label};
use crate::sandbox::Sandbox;
use crate::store::{Consent, Database, Plan};

/// How long new requests are first held up for those in flight to end. It doubles with each try, up to
/// sixteen times this, so that a migration gets through even if requests are always slow.
const DRAIN_TIME: Duration = Duration::from_millis(500);
const MAX_DRAIN_DOUBLINGS: u32 = 4;

pub struct Deployment {
    pub database: Database,
    pub(super) sandbox: Arc<Sandbox>,
    current: ArcSwap<App>,
    /// Shared by the requests in flight, and taken alone by a migration that would break them.
    traffic: RwLock<()>,
    /// How often in a row that migration has given up waiting.
    failed_drains: AtomicU32,
    /// How many such migrations there have been.
    breaking_changes: AtomicU32,
    failure: Mutex<Option<String>>,
}

/// Why an app that loaded is not being served.
pub struct LoadFailure {
    pub reason: String,
    /// Whether that may end with no change to the files: the database returns, or is migrated.
    pub is_transient: bool,
}

impl From<Error> for LoadFailure {
    fn from(error: Error) -> Self {
        Self { reason: error.to_string(), is_transient: error.is(Kind::Unavailable) }
    }
}

impl Deployment {
    pub async fn start(
        app: App,
        database: Database,
        sandbox: Arc<Sandbox>,
    ) -> Result<Arc<Self>, LoadFailure> {
        conclude(&database.migrate(&app.definition.catalog, Consent::Lossless).await?)?;
        record_watched(&database, &app).await;

        Ok(Arc::new(Self {
            database,
            sandbox,
            current: ArcSwap::from_pointee(app),
            traffic: RwLock::new(()),
            failed_drains: AtomicU32::new(0),
            breaking_changes: AtomicU32::new(0),
            failure: Mutex::new(None),
        }))
    }

    /// The current version, for what does not touch the app's tables.
    pub fn app(&self) -> Arc<App> {
        self.current.load_full()
    }

    /// A request runs on this version from its first hook to its last, and the tables fit it for as
    /// long as the guard is held.
    pub async fn enter(&self) -> (Arc<App>, RwLockReadGuard<'_, ()>) {
        let guard = self.traffic.read().await;
        (self.app(), guard)
    }

    /// A count that has changed if the tables may no longer fit a version that was entered earlier.
    pub fn breaking_changes(&self) -> u32 {
        self.breaking_changes.load(Ordering::Relaxed)
    }

    /// Whether `app` is the current version.
    pub fn serves(&self, app: &std::sync::Weak<App>) -> bool {
        std::ptr::eq(Arc::as_ptr(&self.current.load()), app.as_ptr())
    }

    /// Why the files on disk are not what is being served.
    pub fn reload_failure(&self) -> Option<String> {
        self.failure.lock().clone()
    }

    pub(super) async fn replace(&self, app: App) -> Result<(), LoadFailure> {
        let catalog = &app.definition.catalog;
        // Requests stay held up until the new version is in place.
        let mut _drained = None;
        if !catalog.take_over_from(&self.app().definition.catalog) {
            let plan = self.database.try_migrate(catalog, Consent::None).await?;
            if plan.breaks_requests() && !plan.needs_consent() {
                _drained = Some(self.drain().await?);
                self.breaking_changes.fetch_add(1, Ordering::Relaxed);
            }
            conclude(&self.database.try_migrate(catalog, Consent::Lossless).await?)?;
        }

        self.current.store(Arc::new(app));
        self.database.feed.wake_all();
        record_watched(&self.database, &self.app()).await;
        Ok(())
    }

    /// Waits for the requests in flight, and holds up new ones for as long as the guard lives.
    async fn drain(&self) -> Result<RwLockWriteGuard<'_, ()>, Error> {
        let doublings = self.failed_drains.fetch_add(1, Ordering::Relaxed).min(MAX_DRAIN_DOUBLINGS);
        let guard = tokio::time::timeout(DRAIN_TIME * (1 << doublings), self.traffic.write()).await;
        let guard = guard
            .map_err(|_| Error::unavailable("the migration waits for a slow request to end"))?;
        self.failed_drains.store(0, Ordering::Relaxed);
        Ok(guard)
    }

    /// Shows how a reload went, in the log, the metrics and `/ready`.
    pub(super) fn record_reload(&self, failure: Option<&str>) {
        *self.failure.lock() = failure.map(String::from);
        METRICS.last_reload_failed.set(failure.is_some().into());
        METRICS
            .reloads
            .get_or_create(&[label("result", if failure.is_some() { "failed" } else { "ok" })])
            .inc();

        match failure {
            None => tracing::info!("reloaded"),
            Some(reason) => tracing::error!(
                "the reload failed, so the last good version goes on serving: {reason}"
            ),
        }
    }
}

/// An app can be served without this, as it must be on a database that takes no writes.
async fn record_watched(database: &Database, app: &App) {
    if let Err(error) = database.record_watched(&app.definition.catalog).await {
        tracing::warn!("could not record which resources are watched: {error}");
    }
}

/// Logs what a migration did, or says why it did nothing.
fn conclude(plan: &Plan) -> Result<(), LoadFailure> {
    if !plan.applied {
        return Err(LoadFailure { reason: plan.refusal(), is_transient: true });
    }

    for step in plan.steps(Consent::Lossless) {
        tracing::info!("migrated: {step}");
    }
    for warning in &plan.warnings {
        tracing::warn!("{warning}");
    }
    for table in plan.orphans() {
        tracing::warn!(
            "no resource declares the table {table}; it is kept until `tenter migrate --allow-destructive`"
        );
    }
    Ok(())
}

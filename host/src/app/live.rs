//! The version of the app that is being served.

use std::sync::Arc;

use arc_swap::ArcSwap;
use parking_lot::Mutex;
use tokio::sync::{RwLock, RwLockReadGuard};

use super::App;
use crate::error::{Error, Kind};
use crate::metrics::{METRICS, label};
use crate::sandbox::Sandbox;
use crate::store::{Consent, Database};

pub struct Live {
    pub database: Database,
    pub(super) sandbox: Arc<Sandbox>,
    current: ArcSwap<App>,
    /// Shared by the requests in flight, and taken alone by a migration that would break them.
    traffic: RwLock<()>,
    failure: Mutex<Option<String>>,
}

/// Why an app that loaded is not being served.
pub struct Setback {
    pub reason: String,
    /// Whether that may end with no change to the files: the database returns, or is migrated.
    pub passing: bool,
}

impl From<Error> for Setback {
    fn from(error: Error) -> Self {
        Self { reason: error.to_string(), passing: error.is(Kind::Unavailable) }
    }
}

impl Live {
    pub async fn start(
        app: App,
        database: Database,
        sandbox: Arc<Sandbox>,
    ) -> Result<Arc<Self>, Setback> {
        migrate(&database, &app).await?;
        Ok(Arc::new(Self {
            database,
            sandbox,
            current: ArcSwap::from_pointee(app),
            traffic: RwLock::new(()),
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

    /// Why the files on disk are not what is being served.
    pub fn reload_failure(&self) -> Option<String> {
        self.failure.lock().clone()
    }

    pub(super) async fn replace(&self, app: App) -> Result<(), Setback> {
        let (catalog, mut _alone) = (&app.definition.catalog, None);
        if !catalog.succeed(&self.app().definition.catalog) {
            let plan = self.database.migrate(catalog, Consent::None).await?;
            if plan.breaks_requests() && !plan.needs_consent() {
                _alone = Some(self.traffic.write().await);
            }
            migrate(&self.database, &app).await?;
        }
        self.current.store(Arc::new(app));
        Ok(())
    }

    pub(super) fn record(&self, failure: Option<&str>) {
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

async fn migrate(database: &Database, app: &App) -> Result<(), Setback> {
    let plan = database.migrate(&app.definition.catalog, Consent::Lossless).await?;
    if !plan.applied {
        return Err(Setback { reason: plan.refusal(), passing: true });
    }
    plan.steps(Consent::Lossless).for_each(|step| tracing::info!("migrated: {step}"));
    plan.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
    for table in plan.orphans() {
        tracing::warn!(
            "no resource declares the table {table}; it is kept until `tenter migrate --allow-destructive`"
        );
    }
    Ok(())
}

//! The version of the app that is being served.

use std::sync::Arc;

use arc_swap::ArcSwap;

use super::App;
use crate::error::Result;
use crate::metrics::{METRICS, label};
use crate::sandbox::Sandbox;
use crate::store::Database;

pub struct Live {
    pub database: Database,
    pub(super) sandbox: Arc<Sandbox>,
    current: ArcSwap<App>,
}

impl Live {
    pub async fn start(app: App, database: Database, sandbox: Arc<Sandbox>) -> Result<Arc<Self>> {
        database.migrate(&app.resources).await?;
        Ok(Arc::new(Self { database, sandbox, current: ArcSwap::from_pointee(app) }))
    }

    /// A request takes this once, and so runs on one version from its first hook to its last.
    pub fn app(&self) -> Arc<App> {
        self.current.load_full()
    }

    pub fn last_reload_failed(&self) -> bool {
        METRICS.last_reload_failed.get() != 0
    }

    pub(super) async fn replace(&self, app: App) -> Result<()> {
        self.database.migrate(&app.resources).await?;
        self.current.store(Arc::new(app));
        Ok(())
    }

    pub(super) fn record(&self, outcome: Result<(), String>) {
        METRICS.last_reload_failed.set(outcome.is_err().into());
        METRICS
            .reloads
            .get_or_create(&[label("result", if outcome.is_ok() { "ok" } else { "failed" })])
            .inc();
        match outcome {
            Ok(()) => tracing::info!("reloaded"),
            Err(reason) => tracing::error!(
                "the reload failed, so the last good version goes on serving: {reason}"
            ),
        }
    }
}

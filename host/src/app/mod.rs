//! One loaded, immutable version of an app, and the watcher that swaps it.

mod files;
mod live;
mod modules;
mod router;
mod watch;
mod writers;

use std::sync::Arc;

pub use files::{Files, data_folder};
pub use live::Live;
pub use router::Router;
pub use watch::watch;

use crate::pipeline::Route;
use crate::sandbox::Sandbox;
use crate::schema::{self, Config, Report, Resource};
use crate::store::Table;

pub struct App {
    pub config: Config,
    pub resources: Vec<Arc<Resource>>,
    pub router: Router,
}

impl App {
    /// Reads, checks and compiles everything, and reports every fault found on the way.
    pub async fn load(files: &Files, sandbox: &Arc<Sandbox>) -> Result<Self, Report> {
        let report = Report::default();
        let config = files.config(&files.env(&report), &report);
        let sources = files.resources(&report);
        let resources: Vec<_> = sources
            .iter()
            .filter_map(|(name, bytes)| schema::parse_resource(name, bytes, &report))
            .collect();
        schema::check_together(&resources, &report);
        let resources: Vec<_> = resources.into_iter().map(Arc::new).collect();
        let named = resources
            .iter()
            .flat_map(|resource| &resource.endpoints)
            .flat_map(|endpoint| endpoint.hooks());
        let modules =
            modules::Modules::load(files, sandbox, &config, named.collect(), &report).await;
        let mut router = Router::default();
        for resource in &resources {
            let table = Arc::new(Table::new(resource.clone()));
            for endpoint in &resource.endpoints {
                let (before, after) = (
                    modules.resolve(&endpoint.before, &report),
                    modules.resolve(&endpoint.after, &report),
                );
                router.add(Route::new(endpoint.clone(), table.clone(), before, after), &report);
            }
        }
        report.warnings().iter().for_each(|warning| tracing::warn!("{warning}"));
        if report.has_errors() { Err(report) } else { Ok(Self { config, resources, router }) }
    }
}

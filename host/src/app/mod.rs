//! One loaded, immutable version of an app.

mod files;
mod modules;
mod router;

use std::path::Path;
use std::sync::Arc;

pub use files::data_folder;
pub use router::Router;

use crate::pipeline::Route;
use crate::sandbox::Sandbox;
use crate::schema::{self, At, Code, Report, Resource};
use crate::store::Table;

pub struct App {
    pub resources: Vec<Arc<Resource>>,
    pub router: Router,
}

impl App {
    /// Reads, checks and compiles everything, and reports every fault found on the way.
    pub async fn load(root: &Path, sandbox: &Arc<Sandbox>) -> Result<Self, Report> {
        let report = Report::default();
        if root.join("tenter.yaml").exists() {
            report.error(
                Code::TN099,
                &At::start_of("tenter.yaml", String::new()),
                "tenter.yaml is not supported yet",
            );
        }
        let files = files::resource_files(root, &report);
        let resources: Vec<_> = files
            .iter()
            .filter_map(|(name, bytes)| schema::parse_resource(name, bytes, &report))
            .collect();
        schema::check_together(&resources, &report);
        let resources: Vec<_> = resources.into_iter().map(Arc::new).collect();
        let named = resources
            .iter()
            .flat_map(|resource| &resource.endpoints)
            .flat_map(|endpoint| endpoint.hooks());
        let modules = modules::Modules::load(root, sandbox, named, &report).await;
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
        if report.has_errors() { Err(report) } else { Ok(Self { resources, router }) }
    }
}

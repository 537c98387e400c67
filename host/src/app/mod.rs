//! One loaded, immutable version of an app, and the watcher that swaps it.
//!
//! Read [`App::assemble`] below first, and then `deployment.rs` for how one version replaces another.

mod capacity;
mod definition;
mod deployment;
mod files;
mod modules;
mod router;
mod routes;
mod seeds;
mod watch;
mod writers;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use capacity::{Capacity, Share};
pub use definition::Definition;
pub use deployment::Deployment;
pub use files::{Files, Stamp, Stamps, data_folder, host_folder};
pub use modules::{check_hook, load_module};
pub use router::Router;
pub use seeds::Seeds;
pub use watch::{Builds, Progress, Rebuild, Reload, watch};

use crate::pipeline::Job;
use crate::sandbox::Sandbox;
use crate::schema::{Report, Resource};
use crate::storage::{Sources, Storages};
use crate::store::Dialect;

pub struct App {
    pub definition: Definition,
    pub router: Router,
    /// By the key that the queue stores.
    pub jobs: BTreeMap<String, Job>,
    pub storages: Storages,
    pub capacity: Capacity,
    pub modules: Vec<modules::Loaded>,
}

impl App {
    /// Reads, checks and compiles everything, and reports every fault found on the way. The app is
    /// fit to serve only if that is none.
    pub async fn assemble(
        files: &Files,
        sandbox: &Arc<Sandbox>,
        dialect: Option<Dialect>,
        report: &Report,
    ) -> Self {
        let definition = Definition::read(files, dialect, report);
        let modules = modules::Modules::load(files, sandbox, &definition, report).await;
        let config = &definition.config;
        let resources = || definition.resources.iter().map(|resource| &**resource);
        let router = routes::build(&definition, &modules, report);

        let errors = config.job_errors(resources());
        let mut jobs = BTreeMap::new();
        for job in &definition.jobs {
            if let Some(hook) = modules.resolve_one(&job.hook, &errors, report) {
                let all_tenants = config.jobs.get(&job.key).is_some_and(|job| job.all_tenants);
                jobs.insert(
                    job.key.clone(),
                    Job { hook, retries: config.retries(job), all_tenants },
                );
            }
        }

        let sources = Sources {
            config,
            env: &files.env(report),
            root: &files.root,
            scratch: files.scratch.as_deref(),
            data_folder: &|| data_folder(&files.root),
            report,
        };
        let storages = Storages::open(resources().flat_map(Resource::uploads), &sources);
        let capacity = Capacity::new(&config.limits);

        Self { definition, router, jobs, storages, capacity, modules: modules.into_list() }
    }

    pub async fn load(
        files: &Files,
        sandbox: &Arc<Sandbox>,
        dialect: Dialect,
    ) -> Result<Self, Report> {
        let report = Report::default();
        let app = Self::assemble(files, sandbox, Some(dialect), &report).await;
        report.conclude(app)
    }
}

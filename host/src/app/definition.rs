//! What an app's text files say, without its modules.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use super::Files;
use crate::error::{Class, Kind};
use crate::schema::{
    self, At, Config, DeclaredError, Dispatch, Endpoint, HookRef, JobRef, ModuleSettings, Report,
    Resource, Resources, Subscriber,
};
use crate::store::{Catalog, Dialect};

pub struct Definition {
    pub config: Config,
    pub resources: Resources,
    pub catalog: Arc<Catalog>,
    /// Every job that can be queued. One that is named in several places is here for each.
    pub jobs: Vec<JobRef>,
}

impl Definition {
    pub fn read(files: &Files, dialect: Option<Dialect>, report: &Report) -> Self {
        let mut config = files.config(&files.env(report), report);
        let sources = files.resources(report);
        let mut resources: Vec<_> = sources
            .iter()
            .filter_map(|(name, bytes)| schema::parse_resource(name, bytes, report))
            .collect();

        for resource in &mut resources {
            apply_config(resource, &config);
        }

        let private = resources
            .iter()
            .flat_map(|resource| resource.fields.values())
            .filter(|field| field.sensitive || field.transient);
        config.secrets.fields = private.map(|field| field.name.clone()).collect();

        let jobs = link_jobs(&mut config, &resources);
        let resources = Resources::link(resources, report);
        schema::check_together(&resources, &config, report);

        let catalog = Arc::new(Catalog::new(&resources, &config, dialect, report));
        Self { config, resources, catalog, jobs }
    }

    pub fn load(files: &Files, dialect: Option<Dialect>) -> Result<Self, Report> {
        let report = Report::default();
        let definition = Self::read(files, dialect, &report);
        report.conclude(definition)
    }

    pub fn endpoints(&self) -> impl Iterator<Item = (&Resource, &Endpoint)> {
        self.resources.iter().flat_map(|resource| {
            resource.endpoints.iter().map(move |endpoint| (&**resource, endpoint))
        })
    }

    /// A code that is declared in two ways is here twice.
    pub fn declared_errors(&self) -> Vec<&DeclaredError> {
        let levels = self.resources.iter().flat_map(|resource| {
            std::iter::once(&resource.errors).chain(resource.endpoints.iter().map(|e| &e.errors))
        });
        let mut distinct: Vec<&DeclaredError> = Vec::new();
        for declared in
            std::iter::once(&self.config.errors).chain(levels).flat_map(|errors| errors.0.values())
        {
            if distinct.iter().all(|known| known.class != declared.class) {
                distinct.push(declared);
            }
        }
        distinct
    }

    /// The closed set of errors.
    pub fn errors(&self) -> Vec<Class> {
        let declared = self
            .declared_errors()
            .into_iter()
            .map(|declared| Class::Declared(declared.class.clone()));
        Kind::ALL.iter().map(|kind| Class::Known(*kind)).chain(declared).collect()
    }

    /// Every hook that is named anywhere.
    pub fn hooks(&self) -> impl Iterator<Item = &HookRef> {
        self.endpoints()
            .flat_map(|(_, endpoint)| endpoint.hooks())
            .chain(self.jobs.iter().map(|job| &job.hook))
    }

    fn subscribers(&self) -> Vec<&Subscriber> {
        self.config.all_subscribers(self.resources.iter().map(Arc::as_ref)).collect()
    }

    pub fn dispatches(&self, resource: &Resource, endpoint: &Endpoint) -> Vec<Dispatch> {
        self.config.dispatches(resource, endpoint, &self.subscribers())
    }

    /// The jobs that follow when a row of `resource` is `deleted` or `updated` along with another.
    pub fn subscriptions(&self, resource: &Resource, verb: &str) -> Vec<Dispatch> {
        let event = format!("{}.{verb}", resource.name);
        self.config.subscriptions(resource, [&event], &self.subscribers())
    }
}

/// Gives a resource's endpoints what `tenter.yaml` says of them all.
fn apply_config(resource: &mut Resource, config: &Config) {
    config.api.mount(resource);
    for endpoint in &mut resource.endpoints {
        endpoint.errors.inherit(&config.errors);
        if endpoint.writes() {
            endpoint.rate_limit = endpoint.rate_limit.or(config.rate_limit);
        }
    }
}

/// Tells each module what the jobs that it is granted mean, and gives every job of the app.
fn link_jobs(config: &mut Config, resources: &[Resource]) -> Vec<JobRef> {
    let named = resources
        .iter()
        .flat_map(|resource| &resource.endpoints)
        .flat_map(|endpoint| &endpoint.jobs);
    let subscribed = config.all_subscribers(resources.iter()).map(|subscriber| &subscriber.handler);
    let mut jobs: Vec<_> = named.chain(subscribed).map(|hook| config.job(hook)).collect();
    jobs.extend(config.jobs.keys().filter_map(|name| config.declared_job(name)));

    let targets = |(path, (_, settings)): (&PathBuf, &(At, ModuleSettings))| -> BTreeMap<_, _> {
        settings
            .jobs
            .iter()
            .map(|(name, at)| (name.clone(), config.granted_job(path, name, at, resources)))
            .collect()
    };
    let granted: Vec<_> = config.modules.iter().map(targets).collect();
    for ((_, settings), targets) in config.modules.values_mut().zip(granted) {
        jobs.extend(targets.values().cloned());
        settings.job_targets = targets;
    }
    jobs
}

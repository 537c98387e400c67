//! What an app's text files say, without its modules.

use std::sync::Arc;

use super::Files;
use crate::error::{Class, Kind};
use crate::schema::{self, Code, Config, Endpoint, HookRef, Report, Resource};
use crate::store::{Catalog, Dialect};

pub struct Definition {
    pub config: Config,
    pub resources: Vec<Arc<Resource>>,
    pub catalog: Arc<Catalog>,
}

impl Definition {
    pub fn read(files: &Files, dialect: Option<Dialect>, report: &Report) -> Self {
        let config = files.config(&files.env(report), report);
        let sources = files.resources(report);
        let mut resources: Vec<_> = sources
            .iter()
            .filter_map(|(name, bytes)| schema::parse_resource(name, bytes, report))
            .collect();
        resources
            .iter_mut()
            .flat_map(|resource| &mut resource.endpoints)
            .for_each(|endpoint| endpoint.errors.inherit(&config.errors));
        schema::check_together(&resources, &config, report);
        let resources: Vec<_> = resources.into_iter().map(Arc::new).collect();
        for e in resources.iter().flat_map(|resource| &resource.endpoints) {
            if !e.jobs.is_empty()
                || !e.events.is_empty()
                || !e.subscribers.is_empty()
                || e.rate_limit.is_some()
                || e.upload.is_some()
            {
                report.error(Code::TN099, &e.at, "`jobs`, `events`, `subscribers`, `rate_limit` and `upload` are not supported yet");
            }
        }
        Self {
            catalog: Arc::new(Catalog::new(&resources, &config, dialect, report)),
            config,
            resources,
        }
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

    /// The closed set of errors. A code that is declared in two ways is here twice.
    pub fn errors(&self) -> Vec<Class> {
        let levels = self.resources.iter().flat_map(|resource| {
            std::iter::once(&resource.errors).chain(resource.endpoints.iter().map(|e| &e.errors))
        });
        let mut classes: Vec<_> = Kind::ALL.iter().map(|kind| Class::Known(*kind)).collect();
        for declared in
            std::iter::once(&self.config.errors).chain(levels).flat_map(|errors| errors.0.values())
        {
            let class = Class::Declared(declared.class.clone());
            classes.extend((!classes.contains(&class)).then_some(class));
        }
        classes
    }

    /// Every hook that is named anywhere.
    pub fn hooks(&self) -> impl Iterator<Item = &HookRef> {
        self.endpoints().flat_map(|(_, endpoint)| endpoint.hooks())
    }
}

//! Which hook runs a job, and which jobs an endpoint queues.

use std::path::Path;

use super::endpoint::Subscriber;
use super::{Action, At, Config, Endpoint, Errors, HookRef, Resource};

const DEFAULT_RETRY_SECS: [u32; 3] = [2, 4, 8];

/// A job's name, resolved to the hook that runs it.
#[derive(Clone, Debug)]
pub struct JobRef {
    pub name: String,
    /// What the queue stores to find the hook again. For a job under `jobs` it is the name, so that
    /// the handler can move while jobs wait.
    pub key: String,
    pub hook: HookRef,
}

/// A job that a request queues, and the event that causes it, if one does.
#[derive(Clone, Debug)]
pub struct Dispatch {
    pub job: JobRef,
    pub event: Option<String>,
    /// The sensitive fields that a subscriber is not granted. Any module may subscribe to anything.
    pub withheld: Vec<String>,
}

impl Subscriber {
    fn wants(&self, event: &str) -> bool {
        match (self.event.strip_prefix('*'), self.event.strip_suffix('*')) {
            (Some(end), _) => event.ends_with(end),
            (_, Some(start)) => event.starts_with(start),
            _ => self.event == event,
        }
    }
}

impl Config {
    /// A bare name means the handler under `jobs`, if there is one.
    pub fn job(&self, named: &HookRef) -> JobRef {
        let name = named.hook.clone();
        match self.jobs.get(&name).and_then(|job| job.handler.clone()).filter(|_| named.bare) {
            Some(hook) => JobRef { key: name.clone(), name, hook },
            None => JobRef {
                key: format!("{}#{name}", named.module.display()),
                name,
                hook: named.clone(),
            },
        }
    }

    /// The job of this name under `jobs`, if it has a handler there.
    pub fn declared_job(&self, name: &str) -> Option<JobRef> {
        Some(JobRef {
            name: name.into(),
            key: name.into(),
            hook: self.jobs.get(name)?.handler.clone()?,
        })
    }

    pub fn schedules(&self) -> impl Iterator<Item = (&String, &super::Schedule)> {
        self.jobs.iter().filter_map(|(name, job)| Some((name, job.schedule.as_ref()?)))
    }

    /// The job that `module` means by `name` in `jobs.enqueue`: the one under `jobs`, else one that an
    /// endpoint queues, else its own hook of that name.
    pub fn granted_job(
        &self,
        module: &Path,
        name: &str,
        at: &At,
        resources: &[Resource],
    ) -> JobRef {
        let own = HookRef { module: module.into(), hook: name.into(), bare: true, at: at.clone() };
        let endpoints = resources.iter().flat_map(|resource| &resource.endpoints);
        let queued = endpoints.flat_map(|endpoint| &endpoint.jobs).filter(|job| job.hook == name);
        let nearest = queued.min_by_key(|job| job.module != module);
        self.job(nearest.unwrap_or(&own))
    }

    /// The subscribers here, and those on any endpoint: each hears the whole app.
    pub fn all_subscribers<'a>(
        &'a self,
        resources: impl Iterator<Item = &'a Resource>,
    ) -> impl Iterator<Item = &'a Subscriber> {
        self.subscribers.iter().chain(
            resources
                .flat_map(|resource| &resource.endpoints)
                .flat_map(|endpoint| &endpoint.subscribers),
        )
    }

    /// An event that nobody wants is not here, and so costs nothing.
    pub fn dispatches(
        &self,
        resource: &Resource,
        endpoint: &Endpoint,
        subscribers: &[&Subscriber],
    ) -> Vec<Dispatch> {
        let jobs = endpoint.jobs.iter().map(|named| Dispatch {
            job: self.job(named),
            event: None,
            withheld: Vec::new(),
        });

        let verb = match endpoint.action {
            Action::Create => Some("created"),
            Action::Update => Some("updated"),
            Action::Delete => Some("deleted"),
            Action::List | Action::Get | Action::Custom => None,
        };
        let own_event = verb.map(|verb| format!("{}.{verb}", resource.name));
        let events = own_event.iter().chain(&endpoint.events);

        jobs.chain(self.subscriptions(resource, events, subscribers)).collect()
    }

    /// The jobs that these events about a row of `resource` cause.
    pub fn subscriptions<'a>(
        &self,
        resource: &Resource,
        events: impl IntoIterator<Item = &'a String>,
        subscribers: &[&Subscriber],
    ) -> Vec<Dispatch> {
        let mut dispatches: Vec<Dispatch> = Vec::new();
        for event in events {
            for subscriber in subscribers.iter().filter(|subscriber| subscriber.wants(event)) {
                let job = self.job(&subscriber.handler);
                let is_same = |known: &Dispatch| {
                    known.job.key == job.key && known.event.as_ref() == Some(event)
                };
                if !dispatches.iter().any(is_same) {
                    let withheld = self.withheld_fields(resource, &job.hook.module);
                    dispatches.push(Dispatch { job, event: Some(event.clone()), withheld });
                }
            }
        }
        dispatches
    }

    /// The sensitive fields of `resource` that `module` is not granted.
    fn withheld_fields(&self, resource: &Resource, module: &Path) -> Vec<String> {
        let granted = self.settings(module).sensitive;
        resource
            .columns()
            .filter(|field| field.sensitive)
            .filter(|field| !granted.contains_key(&format!("{}.{}", resource.name, field.name)))
            .map(|field| field.name.clone())
            .collect()
    }

    /// The seconds to wait before each retry.
    pub fn retries(&self, job: &JobRef) -> Vec<u32> {
        self.jobs
            .get(&job.name)
            .and_then(|job| job.retries.clone())
            .unwrap_or_else(|| DEFAULT_RETRY_SECS.to_vec())
    }

    /// No client sees a job's error, so it may be any that the app declares.
    pub fn job_errors<'a>(&self, resources: impl Iterator<Item = &'a Resource>) -> Errors {
        let mut errors = self.errors.clone();
        for endpoint in resources.flat_map(|resource| &resource.endpoints) {
            errors.inherit(&endpoint.errors);
        }
        errors
    }
}

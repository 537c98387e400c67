//! A checked `tenter.yaml`. Each `Default` is what an app gets without that key.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use serde_json::{Value, json};

use super::endpoint::Subscriber;
use super::{At, Auth, Errors, HookRef, JobRef, RateLimit, Storage, TokenRules};
use crate::error::Style;

#[derive(Debug, Default)]
pub struct Config {
    pub modules: BTreeMap<PathBuf, (At, ModuleSettings)>,
    pub api: super::Api,
    pub limits: Limits,
    pub queries: BTreeMap<String, QueryText>,
    pub secrets: Secrets,
    pub style: Style,
    /// The slugs under `errors.bodies`, each with its place.
    pub styled_errors: Vec<(String, At)>,
    pub errors: Errors,
    /// Who may read the OpenAPI document and its page, if not everyone.
    pub docs_auth: Option<Auth>,
    pub title: Option<String>,
    pub tokens: TokenRules,
    pub cors: Cors,
    pub jobs: BTreeMap<String, JobSettings>,
    pub subscribers: Vec<Subscriber>,
    /// For each write that has none of its own.
    pub rate_limit: Option<RateLimit>,
    pub trusted_proxies: Vec<ipnet::IpNet>,
    /// Each storage's options, with the place of each.
    pub storage: BTreeMap<Storage, Vec<(String, String, At)>>,
}

#[derive(Debug)]
pub struct JobSettings {
    pub handler: Option<HookRef>,
    pub retries: Option<Vec<u32>>,
    pub schedule: Option<super::Schedule>,
    /// Whether a run that no request has queued reaches every tenant's rows.
    pub all_tenants: bool,
}

/// A declared statement in each database's SQL, with the place of each.
#[derive(Debug)]
pub struct QueryText {
    pub at: At,
    pub sqlite: Option<(String, At)>,
    pub postgres: Option<(String, At)>,
}

#[derive(Debug, Default)]
pub struct Cors {
    /// In their usual spelling, or `*`.
    pub origins: Vec<String>,
    /// Whether those origins may send cookies.
    pub credentials: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub body_bytes: usize,
    pub body_depth: usize,
    pub bulk_items: usize,
    pub ignore_unknown_fields: bool,
    pub in_flight: usize,
    pub buffers_mb: u32,
    /// The jobs that one host runs at once.
    pub job_workers: usize,
    pub finished_jobs_secs: u32,
    /// The streams of `watch` that one host keeps open.
    pub streams: usize,
    /// How long a stream can be resumed.
    pub changes_secs: u32,
}

impl Limits {
    pub const DEFAULT_BODY_DEPTH: usize = 64;
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            body_bytes: 1 << 20,
            body_depth: Self::DEFAULT_BODY_DEPTH,
            bulk_items: 1000,
            ignore_unknown_fields: false,
            in_flight: 512,
            buffers_mb: 256,
            job_workers: 8,
            finished_jobs_secs: 3600,
            streams: 10_000,
            changes_secs: 3600,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Isolation {
    Fresh,
    Reuse,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Build {
    Command(BuildCommand),
    Script(Script),
}

/// A program that Tenter builds itself, with an interpreter.
#[derive(Clone, Debug, PartialEq)]
pub struct Script {
    /// From the app's root, and inside it.
    pub source: PathBuf,
    /// How long its top-level code may run.
    pub time_limit: Duration,
}

#[derive(Clone, Debug, PartialEq)]
pub struct BuildCommand {
    /// For `sh`, in the app's folder.
    pub command: String,
    pub watch: Vec<PathBuf>,
}

/// What must not be in a recording.
#[derive(Clone, Debug, Default)]
pub struct Secrets {
    /// The names of sensitive and transient fields.
    pub fields: Vec<String>,
    /// What `tenter.yaml` took from the environment.
    pub values: Vec<String>,
}

/// The tokens that a module may sign.
#[derive(Clone, Debug)]
pub struct TokenGrant {
    pub roles: Vec<String>,
    pub any_tenant: bool,
    pub rules: TokenRules,
}

/// The names that a module is granted, each with the place that grants it.
pub type Grant = BTreeMap<String, At>;

/// What one module may do, and how much.
#[derive(Clone, Debug)]
pub struct ModuleSettings {
    pub read: Grant,
    pub write: Grant,
    pub queries: Grant,
    pub jobs: Grant,
    /// What each name in `jobs` means. Filled in once every file is read.
    pub job_targets: BTreeMap<String, JobRef>,
    /// Origins, in their usual spelling.
    pub http: Vec<String>,
    /// As `resource.field`.
    pub sensitive: Grant,
    /// The credential headers that it may read.
    pub headers: Vec<String>,
    pub tokens: Option<TokenGrant>,
    pub config: Value,
    pub build: Option<Build>,
    /// The whole app's, filled in once every file is read.
    pub secrets: Secrets,
    /// Whether the module would take a user whose `role` is null for no user at all. Filled in as it loads.
    pub needs_text_role: bool,
    pub isolation: Isolation,
    /// Of a hook's call; and of the part of a job in which its write transaction is open.
    pub timeout: Duration,
    pub job_timeout: Duration,
    pub http_response_bytes: usize,
    pub memory_bytes: usize,
    pub log_bytes: usize,
    pub context_bytes: usize,
    pub file_bytes: u64,
    /// Its instances at once. The default leaves a quarter of the host's 128 slots to other modules.
    pub instances: u32,
    /// Its calls to `records`, `jobs` and `http` in one hook call.
    pub max_calls: u32,
}

impl ModuleSettings {
    /// Whether it has any grant that can open a write transaction.
    pub fn can_write(&self) -> bool {
        !(self.write.is_empty() && self.queries.is_empty() && self.jobs.is_empty())
    }
}

impl Default for ModuleSettings {
    fn default() -> Self {
        Self {
            read: Grant::default(),
            write: Grant::default(),
            queries: Grant::default(),
            jobs: Grant::default(),
            job_targets: BTreeMap::new(),
            http: Vec::new(),
            sensitive: Grant::default(),
            headers: Vec::new(),
            tokens: None,
            config: json!({}),
            build: None,
            secrets: Secrets::default(),
            needs_text_role: false,
            isolation: Isolation::Fresh,
            timeout: Duration::from_secs(1),
            job_timeout: Duration::from_secs(30),
            http_response_bytes: 4 << 20,
            memory_bytes: 128 << 20,
            log_bytes: 64 << 10,
            context_bytes: 8 << 20,
            file_bytes: 64 << 20,
            instances: 96,
            max_calls: 1000,
        }
    }
}

impl Config {
    pub fn settings(&self, module: &std::path::Path) -> ModuleSettings {
        let own = self.modules.get(module).map(|(_, settings)| settings.clone());
        ModuleSettings { secrets: self.secrets.clone(), ..own.unwrap_or_default() }
    }
}

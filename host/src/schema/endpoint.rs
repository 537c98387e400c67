//! A checked endpoint of a resource.

use std::path::PathBuf;

use super::path::Param;
use super::resources::Located;
use super::{At, Auth, Errors, Order, Output, PathRules, Resource, Resources, Rules, Upload, Wrap};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    List,
    Get,
    Create,
    Update,
    Delete,
    /// Served by a `handler`.
    Custom,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Method {
    Get,
    Post,
    Put,
    Patch,
    Delete,
}

impl Method {
    pub const NAMES: [(&str, Method); 5] = [
        ("GET", Method::Get),
        ("POST", Method::Post),
        ("PUT", Method::Put),
        ("PATCH", Method::Patch),
        ("DELETE", Method::Delete),
    ];

    pub fn name(self) -> &'static str {
        match self {
            Method::Get => "GET",
            Method::Post => "POST",
            Method::Put => "PUT",
            Method::Patch => "PATCH",
            Method::Delete => "DELETE",
        }
    }
}

/// A hook as a file names it, whichever of the three spellings it used.
#[derive(Clone, Debug)]
pub struct HookRef {
    /// From the app's root, without `./`.
    pub module: PathBuf,
    pub hook: String,
    /// Whether it was spelled without `wasm:`.
    pub bare: bool,
    pub at: At,
}

#[derive(Clone, Debug)]
pub struct Endpoint {
    /// The key under `endpoints`.
    pub name: String,
    pub at: At,
    pub action: Action,
    /// Whether the body is an array, for each item of which the action is done.
    pub bulk: bool,
    /// Whether it is a list that sends each change to its rows, and not the rows.
    pub watches: bool,
    pub auth: Auth,
    pub method: Method,
    /// With the prefix in front, and `:name` for each parameter.
    pub path: String,
    /// The parameters that name a row, one for each field of the key. Empty if the path lacks the key.
    pub key_parameters: Vec<String>,
    pub params: Vec<Param>,
    pub path_rules: PathRules,
    /// The resource's fields that a client may send. A handler with neither this nor `body` takes any JSON.
    pub input: Option<Vec<String>>,
    /// A handler's own `input`, as an object.
    pub body: Option<Rules>,
    /// The parameters that it declares for its hooks, as an object.
    pub query: Option<Rules>,
    pub output: Option<Output>,
    /// Media types and patterns, in lower case. With none, it takes JSON, and hooks get no raw body.
    pub accepts: Vec<String>,
    pub produces: Vec<String>,
    pub wrap: Wrap,
    /// In place of the usual status of a success.
    pub status: Option<u16>,
    /// Its own declared errors, its resource's and its app's.
    pub errors: Errors,
    pub listing: Listing,
    pub soft_delete: bool,
    pub before: Vec<HookRef>,
    pub handler: Option<HookRef>,
    pub after: Vec<HookRef>,
    pub jobs: Vec<HookRef>,
    pub events: Vec<String>,
    pub subscribers: Vec<Subscriber>,
    pub rate_limit: Option<RateLimit>,
    pub upload: Option<Upload>,
    /// Set on the copy of `get` that sends this field's file and not the row.
    pub download: Option<Upload>,
}

/// What a list lets its client ask for.
#[derive(Clone, Debug, Default)]
pub struct Listing {
    pub filters: Vec<String>,
    /// Paths such as `author.name`, each with the place that declares it.
    pub related_filters: Vec<(String, At)>,
    pub search: Vec<String>,
    pub sort: Vec<String>,
    pub by_offset: bool,
    pub default_sort: Vec<Order>,
    pub default_limit: Option<usize>,
}

impl Listing {
    pub fn filter_paths(&self) -> impl Iterator<Item = &str> {
        let related = self.related_filters.iter().map(|(path, _)| path);
        self.filters.iter().chain(related).map(String::as_str)
    }

    /// The field at `path`, if a client may filter by it.
    pub fn filter<'a>(
        &self,
        path: &str,
        resource: &'a Resource,
        all: &'a Resources,
    ) -> Option<Located<'a>> {
        self.filter_paths().find(|declared| *declared == path)?;
        all.locate(resource, path).ok().filter(|found| found.why_no_filter().is_none())
    }
}

impl Located<'_> {
    pub(super) fn why_no_filter(&self) -> Option<&'static str> {
        if self.field.sensitive || self.joins.iter().any(|join| join.is_secret) {
            return Some("it is sensitive, and that would reveal it");
        }
        self.field.compared().is_none().then_some("JSON cannot be compared")
    }
}

#[derive(Clone, Debug)]
pub struct Subscriber {
    /// A name, `users.*`, `*.created` or `*`.
    pub event: String,
    pub handler: HookRef,
}

#[derive(Clone, Copy, Debug)]
pub struct RateLimit {
    pub max_requests: u32,
    pub window_secs: u32,
}

/// Whether a pattern such as `text/csv`, `text/*` or `*/*` covers a media type, which is in lower case.
pub fn covers_media(pattern: &str, media_type: &str) -> bool {
    match pattern.strip_suffix('*') {
        Some(family) => family == "*/" || media_type.starts_with(family),
        None => pattern == media_type,
    }
}

impl Endpoint {
    pub const JSON: &str = "application/json";
    pub const FORM: &str = "application/x-www-form-urlencoded";

    pub fn takes_json(&self) -> bool {
        self.accepts.is_empty() || self.accepts.iter().any(|media| media == Self::JSON)
    }

    pub fn takes_forms(&self) -> bool {
        self.accepts.iter().any(|media| media == Self::FORM)
    }

    pub fn success_status(&self) -> u16 {
        self.status.unwrap_or(match self.action {
            Action::Create if !self.bulk => 201,
            Action::Delete if !self.bulk => 204,
            _ => 200,
        })
    }

    /// Whether the host makes a list of its data.
    pub fn gives_many(&self) -> bool {
        self.bulk || self.action == Action::List && !self.watches
    }

    pub fn parameters(&self) -> impl Iterator<Item = &str> {
        self.path.split('/').filter_map(|segment| segment.strip_prefix(':'))
    }

    /// The path with each parameter respelled by `spell`, which is given its position and name.
    pub fn pattern(&self, spell: impl Fn(usize, &str) -> String) -> String {
        let segments = self.path.split('/').enumerate();
        let spelled: Vec<_> = segments
            .map(|(i, part)| part.strip_prefix(':').map_or(part.into(), |name| spell(i, name)))
            .collect();
        spelled.join("/")
    }

    pub fn hooks(&self) -> impl Iterator<Item = &HookRef> {
        self.before.iter().chain(&self.handler).chain(&self.after)
    }

    pub fn names_a_row(&self) -> bool {
        !self.key_parameters.is_empty() || self.path_rules.naming.is_some()
    }

    /// Whether a request is expected to change something.
    pub fn writes(&self) -> bool {
        match self.action {
            Action::List | Action::Get => false,
            Action::Custom => self.method != Method::Get,
            _ => true,
        }
    }

    pub fn sends_etag(&self) -> bool {
        !self.bulk && matches!(self.action, Action::Get | Action::Create | Action::Update)
    }

    pub fn takes_if_match(&self) -> bool {
        !self.bulk && matches!(self.action, Action::Update | Action::Delete)
    }

    pub fn takes_body(&self) -> bool {
        self.bulk || self.writes() && self.action != Action::Delete
    }

    pub fn takes_field(&self, field: &str) -> bool {
        self.input.iter().flatten().any(|name| name == field)
    }
}

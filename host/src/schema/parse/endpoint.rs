//! One entry under `endpoints`.

use super::auth::parse_auth;
use super::built_in::BuiltIn;
use super::hook::{Slot, parse_chain, parse_hook};
use super::inherit::inherit;
use super::listing::parse_listing;
use super::paths::add_params;
use super::queueing::{parse_events, parse_jobs, parse_rate_limit, parse_subscribers};
use super::shape::add_shape;
use super::upload::parse_upload;
use crate::schema::keys::resource::{CACHE, CONTROLLER, ENDPOINT};
use crate::schema::node::{Keys, Node};
use crate::schema::text::suggestion;
use crate::schema::{
    Action, Auth, Code, Endpoint, Field, HookRef, Kind, Method, PathRules, Report, Resource,
    Upload, Wrap,
};

/// `resource` already has the endpoints that this one may inherit from.
pub fn parse_endpoint(name: &Node, node: &Node, resource: &Resource, report: &Report) -> Endpoint {
    let keys = node.keys(&ENDPOINT, report);
    let mut endpoint = parse_own_keys(name, &keys, resource);
    add_params(&mut endpoint, &keys, resource);
    add_shape(&mut endpoint, &keys, resource);

    inherit(&mut endpoint, &keys, resource);
    if endpoint.watches {
        restrict_watch(&mut endpoint, &keys);
    }
    endpoint.upload =
        keys.get("upload").and_then(|node| parse_upload(node, &endpoint, resource, report));

    check_keys(&endpoint, &keys, resource);
    warn_of_unused_keys(&endpoint, &keys);
    endpoint
}

/// The keys that can each be read with no regard to the others.
fn parse_own_keys(name: &Node, keys: &Keys, resource: &Resource) -> Endpoint {
    let report = keys.report;
    let built_in = BuiltIn::find(name, keys);
    let action = built_in.map_or(Action::Custom, |known| known.action);
    let method = built_in.map_or(Method::Post, |known| known.method);
    let suffix = built_in.map_or("", |known| known.suffix);

    let controller = keys.section("controller", &CONTROLLER);
    let chain = |name, if_empty| {
        parse_chain(&controller, Slot { resource: &resource.name, name, if_empty })
    };

    Endpoint {
        name: name.name().into(),
        at: name.at.clone(),
        action,
        bulk: suffix == "/bulk",
        watches: suffix == "/watch",
        auth: keys.get("auth").map_or_else(Auth::default, |node| parse_auth(node, report)),
        method: keys.get("method").and_then(|node| parse_method(node, report)).unwrap_or(method),
        path: parse_path(keys, suffix, resource),
        key_parameters: Vec::new(),
        params: Vec::new(),
        path_rules: PathRules::default(),
        input: parse_input(keys, action, resource),
        body: None,
        query: None,
        output: None,
        accepts: Vec::new(),
        produces: Vec::new(),
        wrap: Wrap::default(),
        status: None,
        errors: super::errors::parse_declared(keys, "errors"),
        listing: parse_listing(keys, resource),
        soft_delete: keys.flag("soft_delete"),
        before: chain("before", Code::EmptyBeforeHook),
        handler: parse_handler(name, keys, action, resource),
        after: chain("after", Code::EmptyAfterHook),
        jobs: parse_jobs(keys, &resource.name),
        events: parse_events(keys),
        subscribers: parse_subscribers(keys.list("subscribers"), &resource.name, report),
        rate_limit: parse_rate_limit(keys),
        upload: None,
        download: None,
    }
}

/// With the version in front. A parameter is `:id`, or `{id}` as OpenAPI has it.
fn parse_path(keys: &Keys, suffix: &str, resource: &Resource) -> String {
    let path = match keys.text("path") {
        Some(path) => path.replace("/{", "/:").replace('}', ""),
        None => {
            let key = resource.key_parameters().join("/:");
            format!("/{}{}", resource.name, suffix.replace("id", &key))
        }
    };
    format!("/v{}{}", resource.version, path.trim_end_matches('/'))
}

fn restrict_watch(watch: &mut Endpoint, keys: &Keys) {
    watch.listing.search.clear();
    keys.warn_unused(
        "search sort pagination default_sort default_limit status produces",
        "a watch sends each change as it comes",
    );
    if let Some(node) = keys.get("jobs").or(keys.get("events")) {
        keys.report.error(Code::ConflictingSettings, &node.at, "a watch queues no jobs or events");
    }
}

fn parse_method(node: &Node, report: &Report) -> Option<Method> {
    let any_case =
        Method::NAMES.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(node.name()));
    any_case.map(|(_, method)| method).or_else(|| node.choice(&Method::NAMES, report))
}

fn parse_handler(name: &Node, keys: &Keys, action: Action, resource: &Resource) -> Option<HookRef> {
    let report = keys.report;
    match (action, keys.get("handler")) {
        (Action::Custom, Some(node)) => {
            keys.need("method");
            keys.need("path");
            parse_hook(
                node,
                Slot { resource: &resource.name, name: "handler", if_empty: Code::MissingHandler },
                report,
            )
        }
        (Action::Custom, None) => {
            let hint = suggestion(name.name(), BuiltIn::names());
            report.refuse(
                Code::MissingHandler,
                &name.at,
                format!("the custom endpoint `{}` has no `handler`{hint}", name.name()),
            )
        }
        (_, Some(node)) => report.refuse(
            Code::ConflictingSettings,
            &node.at,
            format!("the host serves `{}`, so it takes no `handler`", name.name()),
        ),
        (_, None) => None,
    }
}

fn parse_input(keys: &Keys, action: Action, resource: &Resource) -> Option<Vec<String>> {
    if keys.get("input").is_some_and(|node| !node.is_map()) {
        return Some(
            super::listed_fields(keys, "input", resource)
                .iter()
                .map(|(field, _)| field.name.clone())
                .collect(),
        );
    }

    let files = resource.fields.values().filter(|field| field.kind() == Kind::File);
    let companions: Vec<_> = files.flat_map(|file| Upload::companions(&file.name)).collect();
    let hosts_own = |field: &Field| {
        field.generated
            || companions.contains(&field.name)
            || ["created_by", "deleted_at"].contains(&&*field.name)
            || resource.is_tenant_key(field)
    };

    let usual =
        resource.fields.values().filter(|field| !hosts_own(field)).map(|field| field.name.clone());
    (action != Action::Custom).then(|| usual.collect())
}

fn check_keys(endpoint: &Endpoint, keys: &Keys, resource: &Resource) {
    let report = keys.report;
    if let Some(node) = keys.get("path").filter(|node| !node.name().starts_with('/')) {
        let message = format!("the path of `{}` must start with `/`", endpoint.name);
        report.error(Code::InvalidRoute, &node.at, message);
    }

    if keys.get("auth").is_none() {
        report.error(
            Code::InvalidAuth,
            &endpoint.at,
            format!("`{}` does not state its `auth`", endpoint.name),
        );
    }
    if let Some(auth) = keys.get("auth").filter(|_| endpoint.auth.owner) {
        if resource.column("created_by").is_none() {
            report.warn(&auth.at, "`owner` matches nobody, since there is no `created_by` field");
        } else if endpoint.action == Action::Custom
            && !endpoint.names_a_row()
            && endpoint.params.is_empty()
        {
            report.warn(&auth.at, "`owner` matches nobody, since the path has no `:id`");
        }
    }

    if let Some(node) = keys.get("soft_delete").filter(|_| endpoint.soft_delete)
        && !["updated_at", "deleted_at"].iter().any(|name| resource.fields.contains_key(*name))
    {
        report.error(
            Code::SoftDeleteWithoutTimestamp,
            &node.at,
            "`soft_delete` needs an `updated_at` or a `deleted_at` field",
        );
    }
}

/// A key that is accepted is honoured, or warned about.
fn warn_of_unused_keys(endpoint: &Endpoint, keys: &Keys) {
    keys.section("cache", &CACHE);
    keys.warn_unused("cache", "reads are always served fresh");
    if endpoint.action != Action::List {
        keys.warn_unused(
            "filters search sort pagination default_sort default_limit",
            "this is not a list",
        );
    }
    if endpoint.action != Action::Delete {
        keys.warn_unused("soft_delete", "this is not a delete");
    }
    if endpoint.action == Action::Delete || !endpoint.takes_body() {
        keys.warn_unused("input", "this endpoint takes no fields");
    }
}

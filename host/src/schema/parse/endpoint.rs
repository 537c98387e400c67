//! One entry under `endpoints`.

use super::auth::parse_auth;
use super::hook::{Slot, parse_chain, parse_hook};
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

/// Each built-in endpoint, with its action, its method, and what its path adds to the resource's.
const BUILT_IN: &[(&str, Action, Method, &str)] = &[
    ("list", Action::List, Method::Get, ""),
    ("get", Action::Get, Method::Get, "/:id"),
    ("create", Action::Create, Method::Post, ""),
    ("update", Action::Update, Method::Patch, "/:id"),
    ("delete", Action::Delete, Method::Delete, "/:id"),
    ("watch", Action::List, Method::Get, "/watch"),
    ("bulk_create", Action::Create, Method::Post, "/bulk"),
    ("bulk_delete", Action::Delete, Method::Delete, "/bulk"),
];

/// `resource` already has the `create` or `delete` that a bulk endpoint takes after.
pub fn parse_endpoint(
    name: &Node,
    node: &Node,
    resource: &Resource,
    version: u32,
    report: &Report,
) -> Endpoint {
    let keys = node.keys(&ENDPOINT, report);
    let built_in = built_in(name, &keys);
    let (action, method, suffix) = match built_in {
        Some(&(_, action, method, suffix)) => (action, method, suffix),
        None => (Action::Custom, Method::Post, ""),
    };

    let key_parameters = resource.key_parameters();
    // A parameter is `:id`, or `{id}` as OpenAPI has it.
    let path = keys.text("path").map_or_else(
        || format!("/{}{}", resource.name, suffix.replace("id", &key_parameters.join("/:"))),
        |path| path.replace("/{", "/:").replace('}', ""),
    );

    let controller = keys.section("controller", &CONTROLLER);
    let chain = |name, if_empty| {
        parse_chain(&controller, Slot { resource: &resource.name, name, if_empty })
    };

    let mut endpoint = Endpoint {
        name: name.name().into(),
        at: name.at.clone(),
        action,
        bulk: suffix == "/bulk",
        watches: suffix == "/watch",
        auth: keys.get("auth").map_or_else(Auth::default, |node| parse_auth(node, report)),
        method: keys.get("method").and_then(|node| parse_method(node, report)).unwrap_or(method),
        path: format!("/v{version}{}", path.trim_end_matches('/')),
        key_parameters: Vec::new(),
        params: Vec::new(),
        path_rules: PathRules::default(),
        input: parse_input(&keys, action, resource),
        body: None,
        query: None,
        output: None,
        accepts: Vec::new(),
        produces: Vec::new(),
        wrap: Wrap::default(),
        status: None,
        errors: super::errors::parse_declared(&keys, "errors"),
        listing: parse_listing(&keys, resource),
        soft_delete: keys.flag("soft_delete"),
        before: chain("before", Code::EmptyBeforeHook),
        handler: parse_handler(name, &keys, action, resource),
        after: chain("after", Code::EmptyAfterHook),
        jobs: parse_jobs(&keys, &resource.name),
        events: parse_events(&keys),
        subscribers: parse_subscribers(keys.list("subscribers"), &resource.name, report),
        rate_limit: parse_rate_limit(&keys),
        upload: None,
        download: None,
    };

    add_params(&mut endpoint, &keys, resource);
    add_shape(&mut endpoint, &keys, resource);
    if endpoint.bulk
        && let Some(action_name) = name.name().strip_prefix("bulk_")
        && let Some(single) = resource.endpoint(action_name)
    {
        inherit_from_single(&mut endpoint, single, &keys, &controller);
    }

    if let Some(list) = resource.endpoint("list").filter(|_| endpoint.watches) {
        inherit_from_list(&mut endpoint, list, &keys, &controller);
    }
    if endpoint.watches {
        endpoint.listing.search.clear();
        keys.idle(
            "search sort pagination default_sort default_limit status produces",
            "a watch sends each change as it comes",
        );
        if let Some(node) = keys.get("jobs").or(keys.get("events")) {
            report.error(Code::ConflictingSettings, &node.at, "a watch queues no jobs or events");
        }
    }

    endpoint.errors.inherit(&resource.errors);
    endpoint.upload =
        keys.get("upload").and_then(|node| parse_upload(node, &endpoint, resource, report));
    if let Some(node) = keys.get("path").filter(|node| !node.name().starts_with('/')) {
        let message = format!("the path of `{}` must start with `/`", endpoint.name);
        report.error(Code::InvalidRoute, &node.at, message);
    }

    check_keys(&endpoint, &keys, resource);
    endpoint
}

/// So that a watch is no way round the rules of the list.
fn inherit_from_list(watch: &mut Endpoint, list: &Endpoint, keys: &Keys, controller: &Keys) {
    if controller.entry("before").is_none() {
        watch.before.clone_from(&list.before);
    }
    if controller.entry("after").is_none() {
        watch.after.clone_from(&list.after);
    }
    if keys.get("path").is_none() {
        watch.path = format!("{}/watch", list.path);
        watch.params.clone_from(&list.params);
    }
    if keys.get("filters").is_none() {
        watch.listing.filters.clone_from(&list.listing.filters);
        watch.listing.related_filters.clone_from(&list.listing.related_filters);
    }

    watch.query = watch.query.take().or(list.query.clone());
    watch.output = watch.output.take().or(list.output.clone());
    watch.errors.inherit(&list.errors);
}

/// The host's own action that an endpoint is, by its name or by its `action`.
fn built_in(
    name: &Node,
    keys: &Keys,
) -> Option<&'static (&'static str, Action, Method, &'static str)> {
    // A handler may be called `watch`.
    let is_it =
        |known: &str| known == name.name() && (known != "watch" || keys.get("handler").is_none());
    if let Some(by_name) = BUILT_IN.iter().find(|(known, ..)| is_it(known)) {
        keys.idle("action", "the endpoint's name says what it does");
        return Some(by_name);
    }

    let single = BUILT_IN.iter().filter(|(known, ..)| !known.starts_with("bulk_"));
    keys.choice("action", &single.map(|entry| (entry.0, entry)).collect::<Vec<_>>())
}

/// Whatever a bulk endpoint does not say itself, so that it is no way round the rules of one row.
fn inherit_from_single(bulk: &mut Endpoint, single: &Endpoint, keys: &Keys, controller: &Keys) {
    macro_rules! inherit {
        ($($keys:ident.$key:ident),*) => {
            $(if $keys.get(stringify!($key)).is_none() { bulk.$key.clone_from(&single.$key); })*
        };
    }
    inherit!(
        controller.before,
        controller.after,
        keys.input,
        keys.output,
        keys.soft_delete,
        keys.jobs,
        keys.events
    );
    bulk.errors.inherit(&single.errors);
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
            let hint = suggestion(name.name(), BUILT_IN.iter().map(|(name, ..)| *name));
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
            || resource.tenant_key.as_ref() == Some(&field.name)
    };

    let usual =
        resource.fields.values().filter(|field| !hosts_own(field)).map(|field| field.name.clone());
    (action != Action::Custom).then(|| usual.collect())
}

/// A key that is accepted is honoured, or warned about.
fn check_keys(endpoint: &Endpoint, keys: &Keys, resource: &Resource) {
    let report = keys.report;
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

    keys.section("cache", &CACHE);
    keys.idle("cache", "reads are always served fresh");
    if endpoint.action != Action::List {
        keys.idle(
            "filters search sort pagination default_sort default_limit",
            "this is not a list",
        );
    }
    if endpoint.action != Action::Delete {
        keys.idle("soft_delete", "this is not a delete");
    }
    if endpoint.action == Action::Delete || !endpoint.takes_body() {
        keys.idle("input", "this endpoint takes no fields");
    }
}

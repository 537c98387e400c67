//! One entry under `endpoints`.

use super::hook::{Slot, parse_chain};
use crate::schema::node::{Keys, Node};
use crate::schema::text::suggestion;
use crate::schema::{Action, Code, Endpoint, Field, Method, Report, Resource};

const KEYS: &str = "method path auth input filters search sort pagination controller handler errors events jobs \
                    subscribers soft_delete rate_limit upload cache";

/// Each built-in action, with its method and what its path adds to the resource's.
const ACTIONS: &[(&str, Action, Method, &str)] = &[
    ("list", Action::List, Method::Get, ""),
    ("get", Action::Get, Method::Get, "/:id"),
    ("create", Action::Create, Method::Post, ""),
    ("update", Action::Update, Method::Patch, "/:id"),
    ("delete", Action::Delete, Method::Delete, "/:id"),
];

pub fn parse_endpoint(
    name: &Node,
    node: &Node,
    resource: &Resource,
    version: u32,
    report: &Report,
) -> Option<Endpoint> {
    let keys = node.keys(KEYS, report);
    keys.unbuilt("filters search sort handler errors events jobs subscribers soft_delete rate_limit upload cache");
    match keys.get("auth") {
        Some(auth) if auth.name() == "public" => {}
        Some(_) => keys.unbuilt("auth"),
        None => report.error(
            Code::TN010,
            &name.at,
            format!("`{}` does not state its `auth`", name.name()),
        ),
    }
    if keys.text("pagination").is_some_and(|kind| kind != "cursor") {
        keys.unbuilt("pagination");
    }
    let Some(&(_, action, method, suffix)) =
        ACTIONS.iter().find(|(known, ..)| *known == name.name())
    else {
        return report.refuse(
            Code::TN099,
            &name.at,
            format!("the endpoint `{}` is not supported yet", name.name()),
        );
    };
    let path =
        keys.text("path").map_or_else(|| format!("/{}{suffix}", resource.name), String::from);
    let controller = keys.section("controller", "before after");
    let chain = |name, if_empty| {
        parse_chain(&controller, Slot { resource: &resource.name, name, if_empty })
    };
    let endpoint = Endpoint {
        name: name.name().into(),
        at: name.at.clone(),
        action,
        method: keys
            .get("method")
            .and_then(|node| node.choice(&Method::NAMES, report))
            .unwrap_or(method),
        path: format!("/v{version}{}", path.trim_end_matches('/')),
        input: parse_input(&keys, resource),
        before: chain("before", Code::SR030),
        after: chain("after", Code::SR031),
    };
    if let Some(node) = keys.get("path") {
        check_path(&endpoint, node, report);
    }
    Some(endpoint)
}

fn check_path(endpoint: &Endpoint, node: &Node, report: &Report) {
    let plain = |part: &str| {
        !part.is_empty() && part.chars().all(|c| c.is_alphanumeric() || "-_.~".contains(c))
    };
    let mut segments = endpoint.path.split('/').skip(1);
    let names: Vec<_> = endpoint.parameters().collect();
    let reason = if !node.name().starts_with('/') {
        "must start with `/`"
    } else if !segments.all(|part| plain(part.strip_prefix(':').unwrap_or(part))) {
        "may hold letters, digits, `-_.~` and `:name` parameters"
    } else if names.len() > 16 || (1..names.len()).any(|i| names[..i].contains(&names[i])) {
        "may hold 16 parameters, each with its own name"
    } else if names.contains(&"id") != endpoint.action.names_a_row() {
        "must have `:id` if the action is on one row, and only then"
    } else {
        return;
    };
    report.error(Code::TN011, &node.at, format!("the path of `{}` {reason}", endpoint.name));
}

fn parse_input(keys: &Keys, resource: &Resource) -> Vec<String> {
    if keys.get("input").is_some() {
        return listed_fields(keys, "input", resource)
            .map(|(field, _)| field.name.clone())
            .collect();
    }
    let hosts_own =
        |field: &Field| field.generated || ["created_by", "deleted_at"].contains(&&*field.name);
    resource
        .fields
        .values()
        .filter(|field| !hosts_own(field))
        .map(|field| field.name.clone())
        .collect()
}

/// The fields that the list under `key` names, each with the place that names it.
pub fn listed_fields<'a>(
    keys: &'a Keys,
    key: &'a str,
    resource: &'a Resource,
) -> impl Iterator<Item = (&'a Field, &'a Node)> {
    keys.list(key).iter().filter_map(move |node| {
        let name = node.text(keys.report)?;
        let field = resource.fields.get(name).or_else(|| {
            let hint = suggestion(name, resource.fields.keys().map(String::as_str));
            keys.report.refuse(
                Code::SR040,
                &node.at,
                format!("the `{key}` field `{name}` is not in the schema{hint}"),
            )
        })?;
        Some((field, node))
    })
}

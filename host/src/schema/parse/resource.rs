//! A whole resource file.

use std::collections::HashSet;

use indexmap::IndexMap;

use super::endpoint::parse_endpoint;
use super::field::parse_field;
use crate::schema::node::Keys;
use crate::schema::{Code, Field, Report, Resource, yaml};

const KEYS: &str = "resource version db tenant_key schema endpoints relations indexes errors";

/// PostgreSQL allows 1,600 columns, and a statement binds a value for each.
const MAX_FIELDS: usize = 1000;

/// Reads one file, and applies every rule that needs no other.
pub fn parse_resource(file: &str, bytes: &[u8], report: &Report) -> Option<Resource> {
    let root = yaml::parse(file, bytes, report)?;
    if !root.is_map() {
        return report.refuse(
            Code::TN007,
            &root.at,
            "a resource file needs `resource`, `version` and `schema`",
        );
    }
    let keys = root.keys(KEYS, report);
    keys.unbuilt("tenant_key relations indexes errors");
    if let Some(node) = keys.get("db") {
        node.choice(&[("default", ())], report);
    }
    let name = keys.text("resource").unwrap_or_default();
    let at = keys
        .entry("resource")
        .map_or(&root.at, |(key, value)| if value.is_null() { &key.at } else { &value.at });
    match keys.get("resource") {
        Some(node) if !name.is_empty() => super::check_name(node, report),
        _ => report.error(Code::SR001, at, "the resource has no name"),
    }
    let version = keys.need("version").and_then(|node| match node.name() {
        "0" => report.refuse(Code::SR002, &node.at, "the version is 0"),
        _ => node.within(1..=u32::MAX, report),
    });
    let fields = parse_fields(&keys);
    let primary = fields.values().position(|field| field.primary);
    let mut resource = Resource {
        name: name.into(),
        at: at.clone(),
        fields,
        primary: primary.unwrap_or(0),
        endpoints: Vec::new(),
    };
    let endpoints = keys.entries("endpoints").iter();
    resource.endpoints = endpoints
        .filter_map(|(name, node)| {
            parse_endpoint(name, node, &resource, version.unwrap_or(1), report)
        })
        .collect();
    primary.map(|_| resource)
}

fn parse_fields(keys: &Keys) -> IndexMap<String, Field> {
    let report = keys.report;
    let at = keys.entry("schema").map_or(keys.at, |(key, _)| &key.at);
    let fields: Vec<_> =
        keys.entries("schema").iter().map(|(name, node)| parse_field(name, node, report)).collect();
    let mut primaries = fields.iter().filter(|field| field.primary);
    if fields.is_empty() {
        report.error(Code::SR003, at, "the schema has no fields");
    } else if fields.len() > MAX_FIELDS {
        report.error(Code::TN004, at, format!("the schema has more than {MAX_FIELDS} fields"));
    } else if primaries.next().is_none() {
        report.error(Code::SR004, at, "the schema has no primary key");
    }
    for extra in primaries {
        report.error(Code::SR005, &extra.at, format!("`{}` is a second primary key", extra.name));
    }
    let mut seen = HashSet::new();
    for field in fields.iter().filter(|field| !seen.insert(field.name.to_lowercase())) {
        report.error(
            Code::TN008,
            &field.at,
            format!("`{}` differs from another field only in letter case", field.name),
        );
    }
    fields.into_iter().map(|field| (field.name.clone(), field)).collect()
}

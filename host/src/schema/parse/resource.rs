//! A whole resource file.

use std::collections::HashSet;

use indexmap::IndexMap;

use super::endpoint::parse_endpoint;
use super::field::parse_field;
use super::index::add_indexes;
use super::paths::bind_fields;
use super::relation::parse_relation;
use super::shape::parse_wrap;
use crate::schema::keys::resource::RESOURCE;
use crate::schema::node::{Keys, Node, Shape};
use crate::schema::{Action, At, Code, Endpoint, Field, Kind, Report, Resource, yaml};

/// PostgreSQL allows 1,600 columns, and a statement binds a value for each.
const MAX_FIELDS: usize = 1000;

/// Reads one file, and applies every rule that needs no other.
pub fn parse_resource(file: &str, bytes: &[u8], report: &Report) -> Option<Resource> {
    let root = yaml::parse(file, bytes, report)?;
    if !root.is_map() {
        return report.refuse(
            Code::MissingKey,
            &root.at,
            "a resource file needs `resource`, `version` and `schema`",
        );
    }

    let keys = root.keys(&RESOURCE, report);
    keys.choice("db", &[("default", ())]);
    let (name, at) = parse_name(&keys);
    let version = keys.need("version").and_then(|node| match node.name() {
        "0" => report.refuse(Code::ZeroVersion, &node.at, "the version is 0"),
        _ => node.within(1..=u32::MAX, report),
    });

    let fields = parse_fields(&keys);
    let key = (0..fields.len()).filter(|&position| fields[position].primary).collect();
    let has_decimals = fields.values().any(|field| field.item_rules().kind == Kind::Decimal);

    let mut resource = Resource {
        name: name.into(),
        version: version.unwrap_or(1),
        table: super::stored_name(&keys, "table").unwrap_or(name).into(),
        at: at.clone(),
        fields,
        key,
        has_decimals,
        tenant_key: None,
        soft_delete: false,
        is_watched: false,
        endpoints: Vec::new(),
        errors: super::errors::parse_declared(&keys, "errors"),
        relations: Vec::new(),
        indexes: Vec::new(),
    };

    resource.tenant_key =
        keys.get("tenant_key").and_then(|node| parse_tenant_key(node, &resource, report));
    add_endpoints(&mut resource, &keys);
    resource.relations = keys
        .entries("relations")
        .iter()
        .filter_map(|(name, node)| parse_relation(name, node, &resource, report))
        .collect();

    add_indexes(&mut resource, &keys);
    bind_paths(&mut resource, &keys);
    super::upload::add_downloads(&mut resource, report);

    if resource.key.is_empty() {
        check_keyless(&resource, &keys)?;
    }
    Some(resource)
}

/// The resource's name, and the place that stands for the whole resource in diagnostics.
fn parse_name<'a>(keys: &Keys<'a>) -> (&'a str, &'a At) {
    let name = keys.text("resource").unwrap_or_default();
    let at = match keys.entry("resource") {
        Some((key, value)) if value.is_null() => &key.at,
        Some((_, value)) => &value.at,
        None => keys.at,
    };

    match keys.get("resource") {
        Some(node) if !name.is_empty() => super::check_name(node, keys.report),
        _ => keys.report.error(Code::MissingResourceName, at, "the resource has no name"),
    }
    (name, at)
}

fn add_endpoints(resource: &mut Resource, keys: &Keys) {
    let wrap = parse_wrap(keys);
    // A bulk endpoint inherits from the one for a single row, and a watch from the list, so they are read later.
    let may_inherit = |(name, node): &&(Node, Node)| {
        let is_watch = name.name() == "watch"
            || entry(node, "action").is_some_and(|action| action.name() == "watch");
        is_watch || name.name().starts_with("bulk_")
    };
    let (later, first): (Vec<_>, Vec<_>) = keys.entries("endpoints").iter().partition(may_inherit);
    for (name, node) in first.into_iter().chain(later) {
        let mut endpoint = parse_endpoint(name, node, resource, keys.report);
        endpoint.wrap.inherit(&wrap);
        resource.endpoints.push(endpoint);
    }

    resource.is_watched = resource.endpoints.iter().any(|endpoint| endpoint.watches);

    let is_soft_delete =
        |endpoint: &Endpoint| endpoint.action == Action::Delete && endpoint.soft_delete;
    if resource.endpoints.iter().any(is_soft_delete) {
        delete_softly(resource, keys.report);
    }
    check_searches_agree(resource, keys.report);
}

fn check_searches_agree(resource: &Resource, report: &Report) {
    for list in resource.endpoints.iter().filter(|endpoint| endpoint.action == Action::List) {
        if !list.listing.search.is_empty() && list.listing.search != resource.searched() {
            let message =
                "the lists of a resource share one index, so they must search the same fields";
            report.error(Code::ConflictingSettings, &list.at, message);
        }
    }
}

fn entry<'a>(map: &'a Node, wanted: &str) -> Option<&'a Node> {
    let Shape::Map(entries) = &map.shape else { return None };
    entries
        .iter()
        .find(|(key, value)| key.name() == wanted && !value.is_null())
        .map(|(_, value)| value)
}

fn bind_paths(resource: &mut Resource, keys: &Keys) {
    for (name, node) in keys.entries("endpoints") {
        let Some(place) = resource.endpoints.iter().position(|own| own.name == name.name()) else {
            continue;
        };

        // A watch may have the path of its list.
        let inherited = Some(name).filter(|_| resource.endpoints[place].watches);
        let Some(path) = entry(node, "path").or(inherited) else { continue };
        resource.endpoints[place].path_rules =
            bind_fields(&resource.endpoints[place], &path.at, resource, keys.report);
    }
}

/// With no key there is no way to name a row, or to mark a place among rows with a cursor.
fn check_keyless(resource: &Resource, keys: &Keys) -> Option<()> {
    let is_listed = resource.endpoint("list").is_some_and(|list| list.listing.by_offset);
    let needs_key = |endpoint: &Endpoint| {
        endpoint.names_a_row()
            || endpoint.watches
            || !matches!(endpoint.action, Action::List | Action::Custom)
    };
    if resource.fields.is_empty() {
        return None;
    }
    if !is_listed || resource.endpoints.iter().any(needs_key) {
        let at = keys.entry("schema").map_or(keys.at, |(key, _)| &key.at);
        return keys.report.refuse(Code::MissingPrimaryKey, at, "the schema has no primary key");
    }
    Some(())
}

fn parse_tenant_key(node: &Node, resource: &Resource, report: &Report) -> Option<String> {
    let field = super::named_field(node, resource, "`tenant_key`", Code::UnknownTenantKey, report)?;
    let name = &field.name;

    if field.transient {
        let message = format!("the tenant key `{name}` is not stored");
        return report.refuse(Code::UnknownTenantKey, &node.at, message);
    }
    if !matches!(field.kind(), Kind::Uuid | Kind::String | Kind::Integer) {
        let message = format!("the tenant key `{name}` is not a uuid, a string or an integer");
        return report.refuse(Code::WrongTenantKeyType, &node.at, message);
    }
    Some(name.clone())
}

fn delete_softly(resource: &mut Resource, report: &Report) {
    resource.soft_delete = true;
    let implied =
        Field { implied: true, ..Field::plain("deleted_at", Kind::Timestamp, &resource.at) };
    let field = resource.fields.entry("deleted_at".into()).or_insert(implied);
    if field.kind() != Kind::Timestamp
        || !field.nullable
        || field.generated
        || field.transient
        || field.default.is_some()
    {
        report.error(
            Code::ConflictingSettings,
            &field.at,
            "with `soft_delete`, `deleted_at` must be a stored timestamp that starts as null",
        );
    }
}

fn parse_fields(keys: &Keys) -> IndexMap<String, Field> {
    let report = keys.report;
    let at = keys.entry("schema").map_or(keys.at, |(key, _)| &key.at);
    let fields: Vec<_> =
        keys.entries("schema").iter().map(|(name, node)| parse_field(name, node, report)).collect();

    if fields.is_empty() {
        report.error(Code::EmptySchema, at, "the schema has no fields");
    } else if fields.len() > MAX_FIELDS {
        report.error(Code::TooLarge, at, format!("the schema has more than {MAX_FIELDS} fields"));
    }

    check_names_differ(&fields, report);

    fields.into_iter().map(|field| (field.name.clone(), field)).collect()
}

/// No two fields may share a column or a name, be it a former one.
fn check_names_differ(fields: &[Field], report: &Report) {
    let mut columns = HashSet::new();
    for field in fields.iter().filter(|field| !field.transient) {
        if !columns.insert(&field.column) {
            let message = format!("another field has the column `{}`", field.column);
            report.error(Code::InvalidName, &field.at, message);
        }
    }

    let mut seen = HashSet::new();
    for field in fields {
        if !seen.insert(field.name.to_lowercase()) {
            let message =
                format!("`{}` differs from another field only in letter case", field.name);
            report.error(Code::InvalidName, &field.at, message);
        }
    }

    for field in fields {
        let Some(old) = &field.renamed_from else { continue };
        if old.to_lowercase() == field.name.to_lowercase() {
            continue;
        }
        if !seen.insert(old.to_lowercase()) || *old != field.column && columns.contains(old) {
            let message = format!("`{}` is `renamed_from` a name that is still in use", field.name);
            report.error(Code::ConflictingSettings, &field.at, message);
        }
    }
}

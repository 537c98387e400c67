//! The rules that span an app's files.

use std::collections::HashMap;

use crate::schema::text::suggestion;
use crate::schema::{Action, Code, Config, Field, Kind, Relation, Report, Resource};

pub fn check_together(resources: &[Resource], config: &Config, report: &Report) {
    check_routes(resources, report);
    check_tables(resources, report);
    for resource in resources {
        check_links(resource, resources, report);
    }
    check_grants(resources, config, report);
}

fn check_routes(resources: &[Resource], report: &Report) {
    let mut names = HashMap::new();
    let mut routes = HashMap::new();
    for resource in resources {
        if let Some(first) = names.insert(resource.name.to_lowercase(), &resource.at) {
            report.error(
                Code::InvalidName,
                &resource.at,
                format!("the resource `{}` is also at {first}", resource.name),
            );
            continue;
        }
        // A custom endpoint with no handler has been reported, and may have no path yet either.
        for endpoint in
            resource.endpoints.iter().filter(|e| e.action != Action::Custom || e.handler.is_some())
        {
            if let Some(first) =
                routes.insert((endpoint.method, endpoint.pattern(|_, _| ":".into())), &endpoint.at)
            {
                let route = format!("{} {}", endpoint.method.name(), endpoint.path);
                report.error(
                    Code::InvalidRoute,
                    &endpoint.at,
                    format!("the route `{route}` is also at {first}"),
                );
            }
        }
    }
}

/// Two resources on one table would each take the other's columns for fields that were removed.
fn check_tables(resources: &[Resource], report: &Report) {
    let mut tables = HashMap::new();
    for resource in resources {
        if let Some(first) = tables.insert(&resource.table, &resource.name)
            && *first != resource.name
        {
            let message = format!("the table `{}` is also that of `{first}`", resource.table);
            report.error(Code::InvalidName, &resource.at, message);
        }
    }
}

fn check_reference(field: &Field, target: &Resource, report: &Report) {
    let Some(reference) = field.reference() else { return };
    let name = format!("`{}.{}`", reference.resource, reference.field);
    let refuse = |code, message| report.error(code, &reference.at, message);

    match target.column(&reference.field) {
        None => refuse(Code::InvalidLink, format!("{name} is not a stored field")),
        Some(key) if key.sensitive => {
            refuse(Code::InvalidLink, format!("{name} is sensitive, so it cannot be referred to"));
        }
        Some(key) if key.kind() != field.item_rules().kind => {
            let code = if field.kind() == Kind::Array {
                Code::WrongItemsRefType
            } else {
                Code::WrongRefType
            };
            refuse(
                code,
                format!("{name} is of type {}, and `{}` is not", key.kind().name(), field.name),
            );
        }
        // Any uuid field may be referred to, though only a unique one holds back a delete.
        Some(key) if key.kind() != Kind::Uuid && !target.is_unique(key) => {
            refuse(Code::InvalidLink, format!("{name} is neither a whole key nor `unique`"));
        }
        Some(_) => {}
    }
}

fn check_links(resource: &Resource, all: &[Resource], report: &Report) {
    let find = |name: &str, at| {
        let found = all.iter().find(|other| other.name == name);
        if found.is_none() {
            let hint = suggestion(name, all.iter().map(|other| &*other.name));
            report.warn(at, format!("`{name}` is not a resource of this app, so the link to it is not enforced{hint}"));
        }
        found
    };

    for field in resource.fields.values() {
        if let Some(target) = field.reference().and_then(|named| find(&named.resource, &named.at)) {
            check_reference(field, target, report);
        }
    }

    for relation in &resource.relations {
        if let Some(target) = find(&relation.resource, &relation.at) {
            check_relation(relation, resource, target, report);
        }
    }
}

fn check_relation(relation: &Relation, resource: &Resource, target: &Resource, report: &Report) {
    match relation.join(resource, target) {
        Some((here, there)) if here.sensitive || there.sensitive => {
            let reason = "its key is sensitive, and that would reveal it";
            report.warn(&relation.at, format!("`{}` cannot be included: {reason}", relation.name));
        }
        Some((here, there)) if here.kind() == there.kind() && here.kind().is_scalar() => {}
        _ => {
            let message = format!(
                "`{}` does not join `{}` and `{}`",
                relation.key, resource.name, relation.resource
            );
            report.error(Code::InvalidLink, &relation.at, message);
        }
    }
}

fn check_grants(resources: &[Resource], config: &Config, report: &Report) {
    let names: Vec<_> = resources.iter().map(|resource| resource.name.clone()).collect();
    let queries: Vec<_> = config.queries.keys().cloned().collect();
    let secrets = |r: &Resource| {
        r.columns()
            .filter(|field| field.sensitive)
            .map(|field| format!("{}.{}", r.name, field.name))
            .collect::<Vec<_>>()
    };

    let secrets: Vec<_> = resources.iter().flat_map(secrets).collect();
    for (_, settings) in config.modules.values() {
        for (grant, known, what) in [
            (&settings.read, &names, "a resource"),
            (&settings.write, &names, "a resource"),
            (&settings.queries, &queries, "declared under `queries`"),
            (&settings.sensitive, &secrets, "a sensitive field"),
        ] {
            for (name, at) in grant.iter().filter(|(name, _)| !known.contains(name)) {
                report.error(
                    Code::UnknownGrant,
                    at,
                    format!(
                        "`{name}` is not {what}{}",
                        suggestion(name, known.iter().map(String::as_str))
                    ),
                );
            }
        }
    }
}

//! The rules that span an app's files.

use std::collections::HashMap;

use super::references::check_links;
use crate::error::Kind;
use crate::schema::text::suggestion;
use crate::schema::{Action, Code, Config, Endpoint, Output, Report, Resources};

pub fn check_together(resources: &Resources, config: &Config, report: &Report) {
    check_routes(resources, report);
    check_tables(resources, report);
    for resource in resources.iter() {
        check_links(resource, resources, report);
    }
    check_grants(resources, config, report);
    check_outputs(resources, report);
    check_styled_errors(resources, config, report);
}

fn check_outputs(resources: &Resources, report: &Report) {
    for endpoint in resources.iter().flat_map(|resource| &resource.endpoints) {
        let wrap = &endpoint.wrap;
        if let Some(name) = wrap
            .many()
            .filter(|name| endpoint.gives_many() && *name == wrap.total().unwrap_or("meta"))
        {
            let message = format!("`{name}` would hold both the rows and their total");
            report.error(Code::ConflictingSettings, &endpoint.at, message);
        }

        if let Some(Output::Rows { resource, at, .. }) = &endpoint.output
            && resources.named(resource).is_none()
        {
            let hint = suggestion(resource, resources.iter().map(|known| &*known.name));
            report.error(Code::WrongValue, at, format!("`{resource}` is not a resource{hint}"));
        }
    }
}

fn check_styled_errors(resources: &Resources, config: &Config, report: &Report) {
    let declared = config.job_errors(resources.iter().map(|resource| &**resource));
    let own = Kind::ALL.iter().map(|kind| kind.entry().slug).chain(["default"]).map(String::from);
    let slugs: Vec<_> = own.chain(declared.0.keys().map(|code| code.to_lowercase())).collect();

    for (slug, at) in config.styled_errors.iter().filter(|(slug, _)| !slugs.contains(slug)) {
        let hint = suggestion(slug, slugs.iter().map(String::as_str));
        report.error(Code::UnknownKey, at, format!("unknown key `{slug}`{hint}"));
    }
}

fn check_routes(resources: &Resources, report: &Report) {
    let mut names = HashMap::new();
    let mut routes = HashMap::new();
    for resource in resources.iter() {
        if let Some(first) = names.insert(resource.name.to_lowercase(), &resource.at) {
            report.error(
                Code::InvalidName,
                &resource.at,
                format!("the resource `{}` is also at {first}", resource.name),
            );
            continue;
        }

        // A custom endpoint with no handler has been reported, and may have no path yet either.
        let is_served = |own: &&Endpoint| own.action != Action::Custom || own.handler.is_some();
        for endpoint in resource.endpoints.iter().filter(is_served) {
            let route = (endpoint.method, endpoint.pattern(|_, _| ":".into()));
            if let Some(first) = routes.insert(route, &endpoint.at) {
                let method = endpoint.method.name();
                let message = format!("the route `{method} {}` is also at {first}", endpoint.path);
                report.error(Code::InvalidRoute, &endpoint.at, message);
            }
        }
    }
}

/// Two resources on one table would each take the other's columns for fields that were removed.
fn check_tables(resources: &Resources, report: &Report) {
    let mut tables = HashMap::new();
    for resource in resources.iter() {
        if let Some(first) = tables.insert(&resource.table, &resource.name)
            && *first != resource.name
        {
            let message = format!("the table `{}` is also that of `{first}`", resource.table);
            report.error(Code::InvalidName, &resource.at, message);
        }
    }
}

fn check_grants(resources: &Resources, config: &Config, report: &Report) {
    let names: Vec<_> = resources.iter().map(|resource| resource.name.clone()).collect();
    let queries: Vec<_> = config.queries.keys().cloned().collect();
    let mut secrets = Vec::new();
    for resource in resources.iter() {
        let sensitive = resource.columns().filter(|field| field.sensitive);
        secrets.extend(sensitive.map(|field| format!("{}.{}", resource.name, field.name)));
    }

    for (_, settings) in config.modules.values() {
        for (grant, known, what) in [
            (&settings.read, &names, "a resource"),
            (&settings.write, &names, "a resource"),
            (&settings.queries, &queries, "declared under `queries`"),
            (&settings.sensitive, &secrets, "a sensitive field"),
        ] {
            for (name, at) in grant.iter().filter(|(name, _)| !known.contains(name)) {
                let hint = suggestion(name, known.iter().map(String::as_str));
                report.error(Code::UnknownGrant, at, format!("`{name}` is not {what}{hint}"));
            }
        }
    }
}

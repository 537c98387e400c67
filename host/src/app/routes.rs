//! Makes a route of each endpoint.

use std::collections::HashMap;
use std::sync::Arc;

use super::modules::Modules;
use super::{Definition, Router};
use crate::pipeline::{Cascade, Reader, Route};
use crate::schema::{Action, Field, Report, Resource};

pub fn build(definition: &Definition, modules: &Modules, report: &Report) -> Router {
    let cascades = cascades(definition);
    let plain = definition.endpoints().map(|(resource, endpoint)| Route {
        endpoint: endpoint.clone(),
        table: definition.catalog.tables[&resource.name].clone(),
        catalog: definition.catalog.clone(),
        limits: definition.config.limits,
        before: modules.resolve(&endpoint.before, &endpoint.errors, report),
        handler: endpoint
            .handler
            .as_ref()
            .and_then(|hook| modules.resolve_one(hook, &endpoint.errors, report)),
        after: modules.resolve(&endpoint.after, &endpoint.errors, report),
        dispatches: definition.dispatches(resource, endpoint),
        cascades: if endpoint.action == Action::Delete { cascades.clone() } else { HashMap::new() },
        readers: Arc::default(),
    });
    let plain: Vec<_> = plain.collect();

    // The readers have no readers of their own, so there is no cycle.
    let reader = |resource: &Arc<Resource>| {
        let named = |name: &str| {
            plain
                .iter()
                .find(|route| route.resource().name == resource.name && route.endpoint.name == name)
        };
        let route = named(&resource.reader()?.name)?.clone();
        let narrower = named("list").filter(|list| !list.before.is_empty()).cloned();
        Some((resource.name.clone(), Reader { route, narrower }))
    };
    let readers = Arc::new(definition.resources.iter().filter_map(reader).collect());

    let mut router = Router::default();
    for route in plain {
        router.add(Route { readers: Arc::clone(&readers), ..route }, report);
    }
    router
}

/// For each resource that a cascade can reach, the events that someone wants.
fn cascades(definition: &Definition) -> HashMap<String, Cascade> {
    let follows = |field: &Field| field.reference().is_some_and(|named| named.on_delete.is_some());
    let cascade = |resource: &Arc<Resource>| {
        let deleted = definition.subscriptions(resource, "deleted");
        let updated = definition.subscriptions(resource, "updated");
        let is_heard = !deleted.is_empty() || !updated.is_empty();
        is_heard.then(|| (resource.name.clone(), Cascade { deleted, updated }))
    };

    let reachable = definition.resources.iter().filter(|resource| resource.columns().any(follows));
    reachable.filter_map(cascade).collect()
}

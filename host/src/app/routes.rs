//! Makes a route of each endpoint.

use std::collections::{BTreeSet, HashMap};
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
        rules: None,
        contention: Arc::default(),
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
        let mut route = Route { readers: Arc::clone(&readers), ..route };
        route.rules = route.endpoint.watches.then(|| rules(definition, &route));
        router.add(route, report);
    }
    router
}

/// A stream goes on through a reload only if this stays the same.
fn rules(definition: &Definition, route: &Route) -> blake3::Hash {
    let paths = definition.resources.paths(route.resource());
    let links = paths.iter().filter_map(|path| path.last.link.as_ref()).map(|link| &link.resource);
    let parents = route.endpoint.path_rules.parents.iter().map(|parent| &parent.join.resource);
    let related: BTreeSet<_> =
        paths.iter().map(|path| &path.resource.name).chain(links).chain(parents).collect();

    let readers = related.iter().filter_map(|name| route.readers.get(*name));
    let routes =
        readers.flat_map(|reader| reader.narrower.iter().chain([&reader.route])).chain([route]);

    let mut hasher = blake3::Hasher::new();
    hasher.update(format!("{:?}", definition.config.tokens).as_bytes());
    for route in routes {
        let Resource { fields, tenant_key, soft_delete, relations, .. } = route.resource();
        let modules: Vec<_> = route.hooks().map(|hook| hook.module.identity()).collect();
        hasher.update(
            format!("{:?}", (&route.endpoint, fields, tenant_key, soft_delete, relations, modules))
                .as_bytes(),
        );
    }
    hasher.finalize()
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

//! Makes a route of each endpoint.

use std::sync::Arc;

use super::modules::Modules;
use super::{Definition, Router};
use crate::pipeline::{Include, Route};
use crate::schema::{Relation, Report, Resource};

pub fn build(definition: &Definition, modules: &Modules, report: &Report) -> Router {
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
        includes: Vec::new(),
        dispatches: definition.dispatches(resource, endpoint),
    });
    // Includes do not nest, so they go through routes that have none, and there is no cycle.
    let plain: Vec<_> = plain.map(Arc::new).collect();

    let mut router = Router::default();
    for route in &plain {
        let includes = route
            .resource()
            .relations
            .iter()
            .filter_map(|relation| include(definition, &plain, route.resource(), relation))
            .collect();
        router.add(Route { includes, ..Route::clone(route) }, report);
    }
    router
}

/// How `include=` follows a relation: through the related resource's `get` or `list`, among `routes`.
fn include(
    definition: &Definition,
    routes: &[Arc<Route>],
    resource: &Resource,
    relation: &Relation,
) -> Option<Include> {
    let target = definition.resources.iter().find(|other| other.name == relation.resource);
    // A relation that leaves the app is known, and refused.
    let any = resource.columns().next()?;
    let (here, there) =
        target.map_or(Some((any, any)), |target| relation.join(resource, target))?;

    let route = |name| {
        routes
            .iter()
            .find(|route| route.resource().name == relation.resource && route.endpoint.name == name)
    };
    let through = route("get")
        .or_else(|| route("list"))
        .filter(|_| !here.sensitive && !there.sensitive)
        .cloned();

    Some(Include {
        name: relation.name.clone(),
        many: relation.many,
        here: here.clone(),
        there: there.clone(),
        through,
    })
}

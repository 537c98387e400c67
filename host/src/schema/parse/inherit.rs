//! What an endpoint takes from another of its resource, unless it has its own.

use crate::schema::keys::resource::CONTROLLER;
use crate::schema::node::Keys;
use crate::schema::{Endpoint, Resource};

pub fn inherit(endpoint: &mut Endpoint, keys: &Keys, resource: &Resource) {
    if endpoint.bulk
        && let Some(action) = endpoint.name.strip_prefix("bulk_")
        && let Some(single) = resource.endpoint(action)
    {
        from_single(endpoint, single, keys);
    }
    if endpoint.watches
        && let Some(list) = resource.endpoint("list")
    {
        from_list(endpoint, list, keys);
    }
    endpoint.errors.inherit(&resource.errors);
}

/// So that a bulk endpoint is no way round the rules of one row.
fn from_single(bulk: &mut Endpoint, single: &Endpoint, keys: &Keys) {
    let controller = keys.section("controller", &CONTROLLER);
    macro_rules! inherit {
        ($($keys:ident.$key:ident),*) => {
            $(if $keys.get(stringify!($key)).is_none() { bulk.$key.clone_from(&single.$key); })*
        };
    }

    inherit!(controller.before, controller.after);
    inherit!(keys.input, keys.output, keys.soft_delete, keys.jobs, keys.events);
    bulk.errors.inherit(&single.errors);
}

/// So that a watch is no way round the rules of the list.
fn from_list(watch: &mut Endpoint, list: &Endpoint, keys: &Keys) {
    let controller = keys.section("controller", &CONTROLLER);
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

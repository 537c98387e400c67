//! What an operation returns when it succeeds.

use serde_json::{Value, json};

use super::Schemas;
use crate::app::Definition;
use crate::error::object;
use crate::schema::{Action, Endpoint, Output, Resource};

/// A row with all its fields. Hooks may add members.
fn row(resource: &Resource) -> Value {
    let shown = || resource.columns().filter(|field| field.is_shown());
    let required: Vec<_> = shown().map(|field| &field.name).collect();
    let properties: Value = shown().map(|field| (&field.name, field.type_schema())).collect();
    json!({"type": "object", "required": required, "properties": properties})
}

/// A row as a read gives it: `fields=` may leave any field out, and `include=` and `count=` may add to it.
fn view(definition: &Definition, resource: &Resource, schemas: &mut Schemas) -> Value {
    let mut view = with_relations(definition, resource, schemas);
    view["required"] = json!([]);
    schemas.add(&[&resource.name, "view"], view)
}

fn with_relations(definition: &Definition, resource: &Resource, schemas: &mut Schemas) -> Value {
    let mut schema = row(resource);
    for join in resource.relations.iter().filter_map(|relation| relation.join.as_ref()) {
        let Some(target) = definition.resources.named(&join.resource) else { continue };
        let related = if target.relations.is_empty() {
            schemas.add(&[&target.name], row(target))
        } else {
            // Relations lead in circles.
            schemas.add_once(&[&target.name, "related"], |schemas| {
                with_relations(definition, target, schemas)
            })
        };

        let properties = &mut schema["properties"];
        if join.many {
            properties[&join.name] = json!({"type": "array", "items": related});
            properties[join.count_name()] = json!({"type": "integer", "minimum": 0});
        } else {
            properties[&join.name] = json!({"anyOf": [related, {"type": "null"}]});
        }
    }
    schema
}

/// The `meta` of a list, with the endpoint's default kind of paging first.
fn page_meta(endpoint: &Endpoint, schemas: &mut Schemas) -> Value {
    let by_cursor = object([
        ("cursor", json!({"type": ["string", "null"]})),
        ("has_more", json!({"type": "boolean"})),
    ]);
    let by_offset =
        object(["offset", "limit", "total"].map(|name| (name, json!({"type": "integer"}))));

    let mut metas =
        [schemas.add(&["cursor page"], by_cursor), schemas.add(&["offset page"], by_offset)];
    if endpoint.listing.by_offset {
        metas.reverse();
    }
    json!({"oneOf": metas})
}

/// Adds the headers of a success, and the 304 of a get.
pub fn describe_retries(responses: &mut Value, endpoint: &Endpoint) {
    let header = |about: &str| json!({"description": about, "schema": {"type": "string"}});
    if endpoint.action == Action::Get {
        responses["304"] =
            json!({"description": "The response would be the one that has this ETag."});
    }

    for response in responses.as_object_mut().into_iter().flat_map(|all| all.values_mut()) {
        if endpoint.sends_etag() {
            response["headers"]["ETag"] = header("For `If-Match` and `If-None-Match`.");
        }
        if endpoint.writes() {
            response["headers"]["Idempotent-Replayed"] =
                header("`true` if this is the stored response to an earlier copy of the request.");
        }
    }
}

/// One row of the endpoint's data, or all of a handler's.
fn data(
    definition: &Definition,
    resource: &Resource,
    endpoint: &Endpoint,
    schemas: &mut Schemas,
) -> Value {
    let is_read = matches!(endpoint.action, Action::Get | Action::List);
    match &endpoint.output {
        Some(Output::Declared(rules)) => {
            let mut schema = rules.type_schema();
            if is_read && !resource.relations.is_empty() {
                schema["additionalProperties"] = true.into();
            }
            schemas.add(&[&resource.name, &endpoint.name, "output"], schema)
        }
        Some(Output::Rows { resource, many, .. }) => {
            let named = definition.resources.named(resource);
            let one = named.map_or(json!({}), |named| schemas.add(&[resource], row(named)));
            if *many { json!({"type": "array", "items": one}) } else { one }
        }
        None if endpoint.action == Action::Custom => json!({}),
        None if is_read => view(definition, resource, schemas),
        None => schemas.add(&[&resource.name], row(resource)),
    }
}

fn wrapped(endpoint: &Endpoint, data: Value, schemas: &mut Schemas) -> Value {
    let wrap = &endpoint.wrap;
    if !endpoint.gives_many() {
        return wrap.one().map_or(data.clone(), |name| object([(name, data)]));
    }

    let rows = json!({"type": "array", "items": data});
    let Some(name) = wrap.many() else { return rows };
    let count = json!({"type": "integer"});
    let beside = match wrap.total() {
        Some(total) => (total, count),
        None if endpoint.bulk => ("meta", object([("total", count)])),
        None => ("meta", page_meta(endpoint, schemas)),
    };
    object([(name, rows), beside])
}

fn description(endpoint: &Endpoint) -> &'static str {
    match endpoint.action {
        _ if endpoint.bulk => "The records, in the order given.",
        Action::Delete => "The record is deleted.",
        Action::Create => "The new record.",
        Action::Update => "The changed record.",
        Action::Get => "The record.",
        Action::Custom => "What the handler gives.",
        Action::List => "A page of records.",
    }
}

pub fn success(
    definition: &Definition,
    resource: &Resource,
    endpoint: &Endpoint,
    schemas: &mut Schemas,
) -> Value {
    schemas.add(&[&resource.name], row(resource));
    if endpoint.download.is_some() {
        return json!({
            "200": {"description": "The file, as an attachment.", "content": {"*/*": {}}},
            "206": {"description": "The range that was asked for.", "content": {"*/*": {}}},
        });
    }

    if endpoint.watches {
        let row = data(definition, resource, endpoint, schemas);
        let about = "Server-sent events. `created` and `updated` have a record, and `deleted` only its key. \
                     `reset` says that changes were missed.";
        let content =
            json!({"schema": {"type": "string"}, "x-event-data": wrapped(endpoint, row, schemas)});
        return json!({"200": {"description": about, "content": {"text/event-stream": content}}});
    }

    let status = endpoint.success_status();
    let mut response = json!({"description": description(endpoint)});
    if !matches!(status, 204 | 205) {
        let data = data(definition, resource, endpoint, schemas);
        response["content"][Endpoint::JSON]["schema"] = wrapped(endpoint, data, schemas);
        for media_type in endpoint.produces.iter().filter(|media| *media != Endpoint::JSON) {
            response["content"][media_type] = json!({});
        }
    }
    if endpoint.action == Action::List && !endpoint.wrap.has_meta() {
        response["headers"]["Link"] =
            json!({"description": "The next page, if there is one.", "schema": {"type": "string"}});
    }

    let mut responses = json!({status.to_string(): response});
    if endpoint.action == Action::Custom && endpoint.status.is_none() {
        // Some generators cannot read the range `2XX`.
        responses["201"] = response.clone();
        responses["202"] = response;
        responses["204"] = json!({"description": "The handler has nothing to give."});
    }
    responses
}

//! What an operation is sent, and what it returns when it succeeds.

use serde_json::{Value, json};

use super::Schemas;
use crate::app::Definition;
use crate::error::object;
use crate::schema::{Action, Endpoint, Field, Kind, Limits, Output, Resource};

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

    let description = match endpoint.action {
        _ if endpoint.bulk => "The records, in the order given.",
        Action::Delete => "The record is deleted.",
        Action::Create => "The new record.",
        Action::Update => "The changed record.",
        Action::Get => "The record.",
        Action::Custom => "What the handler gives.",
        Action::List => "A page of records.",
    };
    let status = endpoint.success_status();
    let mut response = json!({"description": description});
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

/// `file` is the field that a multipart body gives as its upload.
fn input(limits: &Limits, resource: &Resource, endpoint: &Endpoint, file: Option<&str>) -> Value {
    let is_tenant = |field: &Field| resource.is_tenant_key(field);
    let accepted = || {
        resource
            .fields
            .values()
            .filter(|field| endpoint.takes_field(&field.name) || is_tenant(field))
    };
    let needed = |field: &&Field| {
        endpoint.action == Action::Create
            && field.must_be_given()
            && !is_tenant(field)
            && field.name != "created_by"
            && !endpoint.path_rules.gives(&field.name)
    };
    let described = |field: &Field| {
        let mut schema = match field.kind() {
            _ if file == Some(&field.name) => {
                json!({"type": "string", "format": "binary"})
            }
            Kind::File => json!({"type": "null", "description": "Removes the file."}),
            _ => field.input_schema(),
        };
        if !field.is_shown() {
            schema["writeOnly"] = true.into();
        }
        schema
    };
    json!({
        "type": "object",
        "required": accepted().filter(needed).map(|field| &field.name).collect::<Vec<_>>(),
        "properties": accepted().map(|field| (&field.name, described(field))).collect::<Value>(),
        "additionalProperties": limits.ignore_unknown_fields,
    })
}

/// The value that names a row.
fn id(resource: &Resource) -> Value {
    if let Some(key) = resource.single_key() {
        return key.rules.type_schema();
    }
    let parts: Vec<_> = resource.key().map(|key| key.rules.type_schema()).collect();
    json!({"type": "array", "minItems": parts.len(), "maxItems": parts.len(), "prefixItems": parts})
}

pub fn request(
    limits: &Limits,
    resource: &Resource,
    endpoint: &Endpoint,
    schemas: &mut Schemas,
) -> Value {
    let file = endpoint.upload.as_ref().map(|upload| upload.field.as_str());
    let one = match endpoint.action {
        Action::Delete => id(resource),
        _ if let Some(declared) = &endpoint.body => {
            let mut schema = declared.input_schema();
            schema["additionalProperties"] = limits.ignore_unknown_fields.into();
            schemas.add(&[&resource.name, &endpoint.name, "input"], schema)
        }
        _ if endpoint.input.is_none() => json!({}),
        _ => schemas.add(
            &[&resource.name, &endpoint.name, "input"],
            input(limits, resource, endpoint, file),
        ),
    };
    let schema = if endpoint.bulk {
        json!({"type": "array", "maxItems": limits.bulk_items, "items": one})
    } else {
        one
    };

    let in_wrapper =
        |schema: Value| match endpoint.wrap.input().filter(|_| endpoint.action != Action::Delete) {
            Some(name) if schema == json!({}) => {
                json!({"type": "object", "properties": {name: schema}})
            }
            Some(name) => object([(name, schema)]),
            None => schema,
        };

    let mut content = json!({});
    let mut without_file = schema.clone();
    if file.is_some() {
        content["multipart/form-data"]["schema"] = schema;
        let words = [resource.name.as_str(), &endpoint.name, "json input"];
        without_file = schemas.add(&words, input(limits, resource, endpoint, None));
    }
    if endpoint.takes_json() {
        content[Endpoint::JSON]["schema"] = in_wrapper(without_file.clone());
    }
    for media_type in endpoint.accepts.iter().filter(|media| *media != Endpoint::JSON) {
        content[media_type] =
            if media_type == Endpoint::FORM { json!({"schema": without_file}) } else { json!({}) };
    }

    let members = endpoint.body.iter().filter_map(|declared| declared.fields.as_ref()).flatten();
    let is_needed =
        endpoint.action != Action::Custom || members.into_iter().any(Field::must_be_given);
    json!({"required": is_needed, "content": content})
}

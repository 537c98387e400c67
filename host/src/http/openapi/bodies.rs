//! What an operation is sent, and what it returns when it succeeds.

use serde_json::{Value, json};

use super::Schemas;
use crate::app::Definition;
use crate::error::object;
use crate::schema::{Action, Endpoint, Field, Kind, Limits, Resource};

/// A row with all its fields. Hooks may add members.
fn row(resource: &Resource) -> Value {
    let shown = || resource.columns().filter(|field| field.is_shown());
    let required: Vec<_> = shown().map(|field| &field.name).collect();
    let properties: Value = shown().map(|field| (&field.name, field.json_schema(false))).collect();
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

pub fn success(
    definition: &Definition,
    resource: &Resource,
    endpoint: &Endpoint,
    schemas: &mut Schemas,
) -> Value {
    let whole = schemas.add(&[&resource.name], row(resource));
    let many =
        |row, meta| object([("data", json!({"type": "array", "items": row})), ("meta", meta)]);

    let (status, description, body) = match endpoint.action {
        _ if endpoint.download.is_some() => {
            return json!({"200": {"description": "The file, as an attachment.", "content": {"*/*": {}}}});
        }
        _ if endpoint.bulk => {
            let meta = object([("total", json!({"type": "integer"}))]);
            ("200", "The records, in the order given.", many(whole, meta))
        }
        Action::Delete => return json!({"204": {"description": "The record is deleted."}}),
        Action::Create => ("201", "The new record.", object([("data", whole)])),
        Action::Update => ("200", "The changed record.", object([("data", whole)])),
        Action::Get => {
            ("200", "The record.", object([("data", view(definition, resource, schemas))]))
        }
        Action::Custom => ("200", "What the handler gives.", object([("data", json!({}))])),
        Action::List => {
            let meta = page_meta(endpoint, schemas);
            ("200", "A page of records.", many(view(definition, resource, schemas), meta))
        }
    };

    let mut responses = json!({status: {"description": description, "content": {"application/json": {"schema": body}}}});
    if endpoint.action == Action::Custom {
        // Some generators cannot read the range `2XX`.
        responses["201"] = responses["200"].clone();
        responses["202"] = responses["200"].clone();
        responses["204"] = json!({"description": "The handler has nothing to give."});
    }
    responses
}

/// `file` is the field that a multipart body gives as its upload.
fn input(limits: &Limits, resource: &Resource, endpoint: &Endpoint, file: Option<&str>) -> Value {
    let is_tenant = |field: &Field| resource.tenant_key.as_ref() == Some(&field.name);
    let accepted = || {
        resource.fields.values().filter(|field| endpoint.accepts(&field.name) || is_tenant(field))
    };
    let needed = |field: &&Field| {
        endpoint.action == Action::Create
            && field.must_be_given()
            && !is_tenant(field)
            && field.name != "created_by"
    };
    let described = |field: &Field| {
        let mut schema = match field.kind() {
            _ if file == Some(&field.name) => {
                json!({"type": "string", "format": "binary"})
            }
            Kind::File => json!({"type": "null", "description": "Removes the file."}),
            _ => field.json_schema(true),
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
        return key.rules.json_schema(false);
    }
    let parts: Vec<_> = resource.key().map(|key| key.rules.json_schema(false)).collect();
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

    let content = match file {
        None => json!({"application/json": {"schema": schema}}),
        Some(_) => {
            let as_json = schemas.add(
                &[&resource.name, &endpoint.name, "json input"],
                input(limits, resource, endpoint, None),
            );
            json!({"multipart/form-data": {"schema": schema}, "application/json": {"schema": as_json}})
        }
    };
    json!({"required": endpoint.action != Action::Custom, "content": content})
}

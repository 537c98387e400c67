//! The body that an operation takes.

use serde_json::{Value, json};

use super::Schemas;
use crate::error::object;
use crate::schema::{Action, Endpoint, Field, Kind, Limits, Resource};

/// `file` is the field that a multipart body gives as its upload.
fn input(limits: &Limits, resource: &Resource, endpoint: &Endpoint, file: Option<&str>) -> Value {
    let accepted = || {
        resource
            .fields
            .values()
            .filter(|field| endpoint.takes_field(&field.name) || resource.is_tenant_key(field))
    };
    let needed = |field: &&Field| {
        endpoint.action == Action::Create
            && field.must_be_given()
            && !resource.is_tenant_key(field)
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

/// The whole body, or each item of a bulk one.
fn item(
    limits: &Limits,
    resource: &Resource,
    endpoint: &Endpoint,
    file: Option<&str>,
    schemas: &mut Schemas,
) -> Value {
    let schema = match &endpoint.body {
        _ if endpoint.action == Action::Delete => return id(resource),
        Some(declared) => {
            let mut schema = declared.input_schema();
            schema["additionalProperties"] = limits.ignore_unknown_fields.into();
            schema
        }
        None if endpoint.input.is_none() => return json!({}),
        None => input(limits, resource, endpoint, file),
    };
    schemas.add(&[&resource.name, &endpoint.name, "input"], schema)
}

fn wrapped(endpoint: &Endpoint, schema: Value) -> Value {
    match endpoint.wrap.input().filter(|_| endpoint.action != Action::Delete) {
        Some(name) if schema == json!({}) => {
            json!({"type": "object", "properties": {name: schema}})
        }
        Some(name) => object([(name, schema)]),
        None => schema,
    }
}

pub fn body(
    limits: &Limits,
    resource: &Resource,
    endpoint: &Endpoint,
    schemas: &mut Schemas,
) -> Value {
    let file = endpoint.upload.as_ref().map(|upload| upload.field.as_str());
    let mut schema = item(limits, resource, endpoint, file, schemas);
    if endpoint.bulk {
        schema = json!({"type": "array", "maxItems": limits.bulk_items, "items": schema});
    }

    let mut content = json!({});
    let mut without_file = schema.clone();
    if file.is_some() {
        content["multipart/form-data"]["schema"] = schema;
        let words = [resource.name.as_str(), &endpoint.name, "json input"];
        without_file = schemas.add(&words, input(limits, resource, endpoint, None));
    }
    if endpoint.takes_json() {
        content[Endpoint::JSON]["schema"] = wrapped(endpoint, without_file.clone());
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

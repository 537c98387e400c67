//! The OpenAPI 3.1 document of an app.
//!
//! Read [`document`] below first. Each part of an operation has a file.

mod failures;
mod parameters;
mod requests;
mod responses;
mod schemas;

use std::collections::HashMap;

use serde_json::{Map, Value, json};

use self::failures::Failures;
use self::schemas::Schemas;
use crate::app::Definition;
use crate::schema::{Endpoint, Resource, TokenRules};

pub fn document(definition: &Definition) -> Value {
    let mut schemas = Schemas::default();
    let failures = Failures::new(definition, &mut schemas);

    let mut paths = json!({});
    let mut templates = HashMap::new();
    for (resource, endpoint) in definition.endpoints() {
        // OpenAPI has one spelling for each path, so the first endpoint there names its parameters.
        let first: &Endpoint =
            templates.entry(endpoint.pattern(|_, _| String::new())).or_insert(endpoint);
        let mut operation = operation(definition, resource, endpoint, first, &mut schemas);
        failures.add_to(&mut operation["responses"], definition, resource, endpoint, &mut schemas);
        let path = first.pattern(|_, name| format!("{{{name}}}"));
        paths[path][endpoint.method.name().to_lowercase()] = operation;
    }

    let versions = definition.resources.iter().map(|resource| resource.version);
    json!({
        "openapi": "3.1.0",
        "info": {
            "title": definition.config.title.as_deref().unwrap_or("API"),
            "version": versions.max().unwrap_or(1).to_string(),
            "description": "Errors are listed in this API's own format. Send `Accept: application/problem+json` to get RFC 9457 instead.",
        },
        // Wherever the document was fetched from.
        "servers": [{"url": "/"}],
        "paths": paths,
        "components": {
            "securitySchemes": security_schemes(&definition.config.tokens),
            "schemas": schemas.into_components(),
        },
    })
}

/// Each way to send a token, by its name.
fn security_schemes(rules: &TokenRules) -> Map<String, Value> {
    let mut schemes = Map::new();
    for scheme in &rules.schemes {
        let described = match scheme.to_lowercase().as_str() {
            "bearer" => json!({"type": "http", "scheme": "bearer", "bearerFormat": "JWT"}),
            _ => {
                json!({"type": "apiKey", "in": "header", "name": "Authorization", "description": format!("`{scheme} TOKEN`")})
            }
        };
        schemes.insert(
            scheme.to_lowercase().replace(|c: char| !c.is_ascii_alphanumeric(), "_"),
            described,
        );
    }
    if let Some(name) = &rules.cookie {
        schemes.insert("cookie".into(), json!({"type": "apiKey", "in": "cookie", "name": name}));
    }
    schemes
}

fn operation(
    definition: &Definition,
    resource: &Resource,
    endpoint: &Endpoint,
    first: &Endpoint,
    schemas: &mut Schemas,
) -> Value {
    let is_open = endpoint.auth.public && resource.tenant_key.is_none();
    let name = endpoint
        .download
        .as_ref()
        .map_or(endpoint.name.clone(), |file| format!("download_{}", file.field));
    let with_token =
        security_schemes(&definition.config.tokens).into_iter().map(|(name, _)| json!({name: []}));
    let security: Value = is_open.then(|| json!({})).into_iter().chain(with_token).collect();

    let mut operation = json!({
        "operationId": format!("{}.{name}", resource.name),
        "tags": [resource.name],
        "summary": format!("{} {}", name.replace('_', " "), resource.name),
        "description": format!("Open to: {}.", endpoint.auth.words().join(", ")),
        "security": security,
        "parameters": parameters::of(&definition.resources, resource, endpoint, first),
        "responses": responses::success(definition, resource, endpoint, schemas),
    });
    responses::describe_retries(&mut operation["responses"], endpoint);
    if endpoint.takes_body() {
        operation["requestBody"] =
            requests::body(&definition.config.limits, resource, endpoint, schemas);
    }
    operation
}

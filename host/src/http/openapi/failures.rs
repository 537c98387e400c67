//! The errors that each operation can give.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::Schemas;
use crate::app::Definition;
use crate::error::{Class, Format, Kind, Style};
use crate::schema::{Action, Endpoint, Resource, Resources};

/// The closed set, each with a `$ref` to its schema.
pub struct Failures(Vec<(Class, Value)>);

/// Only the formats that tag each body with its code keep their schemas apart.
fn union(style: &Style, references: Vec<&Value>) -> Value {
    let may_overlap = style.format == Format::Simple || !style.templates.is_empty();
    let keyword = if may_overlap { "anyOf" } else { "oneOf" };
    json!({keyword: references})
}

impl Failures {
    pub fn new(definition: &Definition, schemas: &mut Schemas) -> Self {
        let style = &definition.config.style;
        let classes = definition.errors();

        let (name, mut tags): (_, Vec<_>) = match style.format {
            Format::Problem => {
                ("problem type", classes.iter().map(|class| style.problem_type(class)).collect())
            }
            _ => ("error code", classes.iter().flat_map(|class| style.codes(class)).collect()),
        };
        tags.sort();
        tags.dedup();
        schemas.add(&[name], json!({"type": "string", "enum": tags}));

        let mut all = Vec::new();
        for class in classes {
            let reference = schemas
                .add(&[class.code().trim_end_matches("_ERROR"), "error"], style.schema(&class));
            all.push((class, reference));
        }

        let references: Vec<_> = all.iter().map(|(_, reference)| reference).collect();
        schemas.add(&["any error"], json!({"anyOf": references}));
        Self(all)
    }

    pub fn add_to(
        &self,
        responses: &mut Value,
        definition: &Definition,
        resource: &Resource,
        endpoint: &Endpoint,
        schemas: &mut Schemas,
    ) {
        let style = &definition.config.style;
        let hooked = with_hooks(&definition.resources, resource, endpoint);
        let mut by_status = BTreeMap::<_, Vec<_>>::new();
        let all = &definition.resources;
        for entry in
            self.0.iter().filter(|(class, _)| can_give(class, all, resource, endpoint, &hooked))
        {
            by_status.entry(style.status(&entry.0).to_string()).or_default().push(entry);
        }

        for (status, entries) in by_status {
            let codes: Vec<_> = entries.iter().map(|(class, _)| class.code()).collect();
            let mut response = json!({"description": codes.join(", "), "content": {}});
            for media_type in entries.iter().map(|(class, _)| style.media_type(class)) {
                let references: Vec<_> = entries
                    .iter()
                    .filter(|(class, _)| style.media_type(class) == media_type)
                    .map(|(_, reference)| reference)
                    .collect();
                response["content"][media_type]["schema"] = match references[..] {
                    [only] => only.clone(),
                    _ => schemas.add(
                        &[&resource.name, &endpoint.name, &status, "error"],
                        union(style, references),
                    ),
                };
            }

            if matches!(&*status, "429" | "503") {
                response["headers"]["Retry-After"] =
                    json!({"description": "Seconds to wait.", "schema": {"type": "integer"}});
            }
            responses[status] = response;
        }
    }
}

/// The endpoints whose hooks a request to `endpoint` may run. An include, or a parent in the path, runs
/// those of the related resource's own `get` or `list`.
fn with_hooks<'a>(
    all: &'a Resources,
    resource: &'a Resource,
    endpoint: &'a Endpoint,
) -> Vec<&'a Endpoint> {
    let reads = matches!(endpoint.action, Action::List | Action::Get);
    let paths = if reads { all.paths(resource) } else { Vec::new() };
    let parents = endpoint.path_rules.parents.iter();
    let parents = parents.filter_map(|parent| all.named(&parent.join.resource));

    let related = paths.iter().map(|path| path.resource).chain(parents.map(|parent| &**parent));
    let endpoints = related.filter_map(Resource::reader).chain([endpoint]);
    endpoints.filter(|endpoint| endpoint.hooks().next().is_some()).collect()
}

/// Whether the path may name a row in each of several tenants, for a caller who sees them all.
fn may_be_ambiguous(all: &Resources, resource: &Resource, endpoint: &Endpoint) -> bool {
    let rules = &endpoint.path_rules;
    let mut parents = rules.parents.iter().filter_map(|parent| all.named(&parent.join.resource));
    rules.naming.is_some() && resource.tenant_key.is_some()
        || parents.any(|parent| parent.tenant_key.is_some())
}

fn can_give(
    class: &Class,
    all: &Resources,
    resource: &Resource,
    endpoint: &Endpoint,
    hooked: &[&Endpoint],
) -> bool {
    let kind = match class {
        Class::Declared(declared) => {
            return hooked.iter().any(|endpoint| {
                endpoint.errors.0.get(&declared.code).is_some_and(|own| own.class == *declared)
            });
        }
        Class::Known(kind) if kind.entry().tagged && !hooked.is_empty() => return true,
        Class::Known(kind) => kind,
    };

    let reads = matches!(endpoint.action, Action::List | Action::Get);
    let guarded = !endpoint.auth.public || reads && !resource.relations.is_empty();
    let has_parameters = endpoint.parameters().next().is_some();
    match kind {
        Kind::BadRequest | Kind::Internal | Kind::Unavailable => true,
        Kind::Unauthorized => guarded,
        Kind::Forbidden => {
            guarded
                || resource.tenant_key.is_some()
                || endpoint.action == Action::Create && resource.column("created_by").is_some()
        }
        Kind::NotFound => has_parameters || endpoint.action == Action::Delete,
        Kind::MethodNotAllowed => false,
        Kind::Conflict => endpoint.writes() || may_be_ambiguous(all, resource, endpoint),
        Kind::PreconditionFailed => endpoint.takes_if_match(),
        Kind::RangeNotSatisfiable => endpoint.download.is_some(),
        Kind::PayloadTooLarge | Kind::UnsupportedMediaType => endpoint.takes_body(),
        Kind::Validation => reads || endpoint.writes() || endpoint.query.is_some(),
        Kind::RateLimited => endpoint.rate_limit.is_some(),
    }
}

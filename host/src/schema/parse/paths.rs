//! Works out what each parameter of a path means.

use crate::schema::node::Keys;
use crate::schema::path::Param;
use crate::schema::relation::RelationKey;
use crate::schema::text::suggestion;
use crate::schema::{Action, At, Binding, Code, Endpoint, PathRules, Report, Resource};

const MAX_PARAMETERS: usize = 16;

/// Reads `params`, and finds the parameters that are the row's key.
pub fn add_params(endpoint: &mut Endpoint, keys: &Keys, resource: &Resource) {
    let report = keys.report;
    for (name, target) in keys.entries("params") {
        if !endpoint.parameters().any(|known| known == name.name()) {
            let message = format!("the path has no parameter `:{}`", name.name());
            report.error(Code::InvalidRoute, &name.at, message);
        } else if let Some(text) = target.text(report) {
            endpoint.params.push(Param {
                name: name.name().into(),
                at: target.at.clone(),
                target: text.into(),
            });
        }
    }

    let wanted = resource.key_parameters();
    let is_there = |name: &String| {
        endpoint.parameters().any(|known| known == name)
            && endpoint.params.iter().all(|param| param.name != *name)
    };
    if wanted.iter().all(is_there) {
        endpoint.key_parameters = wanted;
    }
}

/// Binds parameters to the resource's own fields. It must have its indexes by now. `at` is the path's place.
pub fn bind_fields(
    endpoint: &Endpoint,
    at: &At,
    resource: &Resource,
    report: &Report,
) -> PathRules {
    let mut bindings = Vec::new();
    for parameter in
        endpoint.parameters().filter(|name| !endpoint.key_parameters.iter().any(|key| key == name))
    {
        let param = endpoint.params.iter().find(|param| param.name == parameter);
        let target = param.map_or(parameter, |param| &param.target);

        match (resource.column(target).filter(|field| field.kind().is_scalar()), param) {
            (Some(field), _) if !field.sensitive => {
                bindings.push(Binding { parameter: parameter.into(), field: field.name.clone() })
            }
            (_, Some(param)) if !target.contains('.') => {
                let message = format!("`{target}` is not a stored field that a path can hold");
                report.error(Code::InvalidRoute, &param.at, message);
            }
            (Some(_), _) if endpoint.action != Action::Custom => report.warn(
                at,
                format!("`:{parameter}` holds the route to nothing, since that field is sensitive"),
            ),
            (None, None) if endpoint.hooks().next().is_none() => {
                let hint = suggestion(parameter, resource.fields.keys().map(String::as_str));
                report.warn(at, format!("`:{parameter}` holds the route to nothing, since it is no field and no hook reads it{hint}"))
            }
            _ => {}
        }
    }

    let naming =
        naming_position(endpoint, &bindings, resource).map(|position| bindings.remove(position));
    let rules = PathRules { naming, held: bindings, parents: Vec::new() };
    check_path(endpoint, &rules, at, resource, report);
    rules
}

fn is_on_one_row(endpoint: &Endpoint) -> bool {
    !endpoint.bulk && matches!(endpoint.action, Action::Get | Action::Update | Action::Delete)
}

/// The last binding that, with the others and the parents, names a row. A handler must ask for its row.
fn naming_position(
    endpoint: &Endpoint,
    bindings: &[Binding],
    resource: &Resource,
) -> Option<usize> {
    let may_name = |binding: &Binding| match endpoint.action {
        Action::Custom => endpoint.params.iter().any(|param| param.name == binding.parameter),
        _ => is_on_one_row(endpoint),
    };
    let through_parents = endpoint.params.iter().filter_map(|param| {
        match &resource.relation(param.target.split_once('.')?.0)?.key {
            RelationKey::Here(key) => Some(key.as_str()),
            _ => None,
        }
    });
    let given: Vec<_> =
        bindings.iter().map(|binding| &*binding.field).chain(through_parents).collect();

    if !endpoint.key_parameters.is_empty() || !resource.is_named_by(&given) {
        return None;
    }
    let is_needed = |binding: &Binding| {
        let others: Vec<_> =
            given.iter().copied().filter(|field| *field != binding.field).collect();
        !resource.is_named_by(&others)
    };
    let needed = bindings.iter().rposition(|binding| may_name(binding) && is_needed(binding));
    needed.or(bindings.iter().rposition(may_name))
}

fn check_path(
    endpoint: &Endpoint,
    rules: &PathRules,
    at: &At,
    resource: &Resource,
    report: &Report,
) {
    let plain = |part: &str| {
        !part.is_empty() && part.chars().all(|c| c.is_alphanumeric() || "-_.~".contains(c))
    };
    let mut segments = endpoint.path.split('/').skip(1);
    let names: Vec<_> = endpoint.parameters().collect();
    let names_a_row = endpoint.names_a_row() || rules.naming.is_some();

    let reason = if !segments.all(|part| plain(part.strip_prefix(':').unwrap_or(part))) {
        "may hold letters, digits, `-_.~` and `:name` parameters"
    } else if names.len() > MAX_PARAMETERS
        || (1..names.len()).any(|i| names[..i].contains(&names[i]))
    {
        &format!("may hold {MAX_PARAMETERS} parameters, each with its own name")
    } else if endpoint.action != Action::Custom && names_a_row != is_on_one_row(endpoint) {
        &format!(
            "must have `:{}`, or a `unique` field, if the action is on one row, and only then",
            resource.key_parameters().join("` and `:")
        )
    } else {
        return;
    };
    report.error(Code::InvalidRoute, at, format!("the path of `{}` {reason}", endpoint.name));
}

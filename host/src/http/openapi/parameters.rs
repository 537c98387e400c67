//! What an operation takes in its path and its query.

use serde_json::{Value, json};

use crate::schema::{Action, Endpoint, Field, Kind, Op, Resource};

fn query(name: &str, description: &str, schema: Value) -> Value {
    let mut parameter = json!({"name": name, "in": "query", "description": description});
    if schema["type"] == "array" {
        parameter["explode"] = false.into();
    }
    parameter["schema"] = schema;
    parameter
}

/// A list of some of `choices`, joined by commas; nothing if there are none.
fn some_of(name: &str, description: &str, choices: Vec<String>) -> Option<Value> {
    let schema = json!({"type": "array", "items": {"type": "string", "enum": choices}});
    (!choices.is_empty()).then(|| query(name, description, schema))
}

/// `first` is the endpoint whose names the path's parameters go by.
pub fn of(resource: &Resource, endpoint: &Endpoint, first: &Endpoint) -> Vec<Value> {
    let in_path = endpoint.parameters().zip(first.parameters()).map(|(own, name)| {
        let key = endpoint.key_parameters.iter().zip(resource.key()).find(|(name, _)| *name == own);
        let schema = key.map_or(json!({"type": "string"}), |(_, key)| key.rules.json_schema(false));
        json!({"name": name, "in": "path", "required": true, "schema": schema})
    });
    let mut parameters: Vec<_> = in_path.collect();
    if endpoint.action == Action::List {
        parameters.extend(selection(resource, endpoint));
    }
    if matches!(endpoint.action, Action::List | Action::Get) && endpoint.download.is_none() {
        let shown =
            resource.columns().filter(|field| field.is_shown()).map(|field| field.name.clone());
        parameters.extend(some_of("fields", "Return only these fields.", shown.collect()));
        parameters.extend(some_of(
            "include",
            "Add these relations.",
            resource.relations.iter().map(|relation| relation.name.clone()).collect(),
        ));
    }
    parameters
}

fn selection(resource: &Resource, endpoint: &Endpoint) -> Vec<Value> {
    let listing = &endpoint.listing;
    let mut parameters = vec![
        query(
            "limit",
            "Rows in a page.",
            json!({"type": "integer", "minimum": 1, "maximum": 100, "default": 25}),
        ),
        query("after", "The `meta.cursor` of the page before.", json!({"type": "string"})),
        query(
            "offset",
            "Rows to skip. It needs `limit`, and excludes `after`.",
            json!({"type": "integer", "minimum": 0}),
        ),
    ];
    if resource.key().len() == 0 {
        parameters.retain(|parameter| parameter["name"] != "after");
    }

    let orders = listing.sort.iter().flat_map(|field| [field.clone(), format!("-{field}")]);
    parameters.extend(some_of("sort", "A minus sign reverses the order.", orders.collect()));
    if !listing.search.is_empty() {
        parameters.push(query(
            "search",
            &format!("Words that must all be in {}.", listing.search.join(" or ")),
            json!({"type": "string"}),
        ));
    }

    for field in resource.columns().filter(|field| listing.filters.contains(&field.name)) {
        parameters.extend(filters(field));
    }
    parameters
}

/// `filter[FIELD]`, and `filter[FIELD][OP]` for each operator that the field takes.
fn filters(field: &Field) -> Vec<Value> {
    let value = field.compared().map_or(json!({}), |rules| rules.json_schema(false));
    let mut parameters =
        vec![query(&format!("filter[{}]", field.name), describe(Op::Eq, field), value.clone())];

    for (name, op) in Op::NAMES {
        if Op::parse(name, field).is_none() {
            continue;
        }
        let schema = match op {
            Op::In => json!({"type": "array", "minItems": 1, "items": value}),
            _ => value.clone(),
        };
        parameters.push(query(
            &format!("filter[{}][{name}]", field.name),
            describe(op, field),
            schema,
        ));
    }
    parameters
}

fn describe(op: Op, field: &Field) -> &'static str {
    match op {
        Op::Eq if field.kind() == Kind::Array => "Has this item.",
        Op::Eq => "Equals this.",
        Op::Ne => "The opposite of `eq`.",
        Op::Gt => "Is above this.",
        Op::Gte => "Is at least this.",
        Op::Lt => "Is below this.",
        Op::Lte => "Is at most this.",
        Op::In => "Is any of these.",
    }
}

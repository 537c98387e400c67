//! What an operation takes in its path and its query.

use serde_json::{Value, json};

use crate::schema::{Action, Binding, Endpoint, Field, Kind, Op, Parent, Resource, Resources};

/// With more paths than this, only the shorter ones are listed.
const MAX_LISTED_PATHS: usize = 200;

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
pub fn of(
    all: &Resources,
    resource: &Resource,
    endpoint: &Endpoint,
    first: &Endpoint,
) -> Vec<Value> {
    let names = endpoint.parameters().zip(first.parameters());
    let in_path = names.map(|(own, name)| {
        let field = path_field(all, resource, endpoint, own);
        let schema = field.map_or(json!({"type": "string"}), |field| field.rules.type_schema());
        json!({"name": name, "in": "path", "required": true, "schema": schema})
    });
    let mut parameters: Vec<_> = in_path.collect();

    if endpoint.action == Action::List {
        parameters.extend(selection(all, resource, endpoint));
    }
    if matches!(endpoint.action, Action::List | Action::Get) && endpoint.download.is_none() {
        parameters.extend(projection(all, resource));
    }

    // One that the endpoint declares takes the place of the host's own.
    for field in endpoint.query.iter().filter_map(|rules| rules.fields.as_ref()).flatten() {
        parameters.retain(|known| known["in"] != "query" || known["name"] != field.name);
        parameters.push(declared(field));
    }

    parameters.extend(headers(endpoint));
    parameters
}

/// `fields`, `include` and `count`.
fn projection(all: &Resources, resource: &Resource) -> Vec<Value> {
    let mut paths = all.paths(resource);
    paths.truncate(MAX_LISTED_PATHS.max(resource.relations.len()));

    let shown = resource.columns().filter(|field| field.is_shown()).map(|field| field.name.clone());
    let included = paths.iter().map(|path| path.name.clone());
    let counted = paths.iter().filter(|path| path.last.many).map(|path| path.name.clone());

    let parameters = [
        some_of("fields", "Return only these fields.", shown.collect()),
        some_of("include", "Add these relations.", included.collect()),
        some_of("count", "Add the number of each of these, as `NAME_count`.", counted.collect()),
    ];
    parameters.into_iter().flatten().collect()
}

fn declared(field: &Field) -> Value {
    let mut schema = field.rules.input_schema();
    if let Some(default) = &field.default {
        schema["default"] = default.clone();
    }
    json!({"name": field.name, "in": "query", "required": field.must_be_given(), "schema": schema})
}

/// The field whose value a parameter of the path gives.
fn path_field<'a>(
    all: &'a Resources,
    resource: &'a Resource,
    endpoint: &Endpoint,
    parameter: &str,
) -> Option<&'a Field> {
    let mut keys = endpoint.key_parameters.iter().zip(resource.key());
    if let Some((_, key)) = keys.find(|(name, _)| *name == parameter) {
        return Some(key);
    }

    let rules = &endpoint.path_rules;
    let is_it = |binding: &&Binding| binding.parameter == parameter;
    let of_parent = |parent: &Parent| {
        all.named(&parent.join.resource)?.column(&parent.bindings.iter().find(is_it)?.field)
    };

    let own = rules.naming.iter().chain(&rules.held).find(is_it);
    own.and_then(|binding| resource.column(&binding.field))
        .or_else(|| rules.parents.iter().find_map(of_parent))
}

fn headers(endpoint: &Endpoint) -> Vec<Value> {
    let headers = [
        (endpoint.action == Action::Get, "If-None-Match", "An ETag whose response the client has."),
        (endpoint.download.is_some(), "Range", "One range of the file's bytes."),
        (endpoint.watches, "Last-Event-ID", "Go on after the event with this id."),
        (endpoint.takes_if_match(), "If-Match", "Go ahead only if the record still has this ETag."),
        (endpoint.writes(), "Idempotency-Key", "A copy with the same key gets the same response."),
    ];
    let describe = |(_, name, description)| {
        let mut schema = json!({"type": "string"});
        if name == "Idempotency-Key" {
            schema["minLength"] = 1.into();
            schema["maxLength"] = 255.into();
        }
        json!({"name": name, "in": "header", "description": description, "schema": schema})
    };
    headers.into_iter().filter(|(applies, ..)| *applies).map(describe).collect()
}

fn paging(resource: &Resource, endpoint: &Endpoint) -> Vec<Value> {
    let text = || json!({"type": "string"});
    if endpoint.watches {
        return vec![query("last_event_id", "In place of the header `Last-Event-ID`.", text())];
    }

    let usual = endpoint.listing.default_limit.unwrap_or(25);
    let limit =
        json!({"type": "integer", "minimum": 1, "maximum": usual.max(100), "default": usual});
    let mut parameters = vec![query("limit", "Rows in a page.", limit)];
    if resource.key().len() > 0 {
        parameters.push(query("after", "The `meta.cursor` of the page before.", text()));
    }

    let offset = json!({"type": "integer", "minimum": 0});
    parameters.push(query(
        "offset",
        "Rows to skip. It needs `limit`, and excludes `after`.",
        offset,
    ));
    parameters
}

fn selection(all: &Resources, resource: &Resource, endpoint: &Endpoint) -> Vec<Value> {
    let listing = &endpoint.listing;
    let mut parameters = paging(resource, endpoint);

    let orders = listing.sort.iter().flat_map(|field| [field.clone(), format!("-{field}")]);
    parameters.extend(some_of("sort", "A minus sign reverses the order.", orders.collect()));
    if !listing.search.is_empty() {
        parameters.push(query(
            "search",
            &format!("Words that must all be in {}.", listing.search.join(" or ")),
            json!({"type": "string"}),
        ));
    }

    for path in listing.filter_paths() {
        let Some(found) = listing.filter(path, resource, all) else { continue };
        let is_new = |new: &Value| parameters.iter().all(|known| known["name"] != new["name"]);
        let new: Vec<_> = filters(path, found.field).into_iter().filter(is_new).collect();
        parameters.extend(new);
    }
    parameters
}

/// `filter[PATH]`, and `filter[PATH][OP]` for each operator that the field takes.
fn filters(path: &str, field: &Field) -> Vec<Value> {
    let value = |op| field.operand_rules(op).map_or(json!({}), |rules| rules.type_schema());
    let about = format!(
        "{} Filters of which one must hold go as `filter[or][0][{path}]`, `filter[or][1][…]` and so on.",
        describe(Op::Eq, field)
    );
    let mut parameters = vec![query(&format!("filter[{path}]"), &about, value(Op::Eq))];

    for (name, op) in Op::NAMES.into_iter().filter(|(name, _)| Op::parse(name, field).is_some()) {
        let name = format!("filter[{path}][{name}]");
        if !op.takes_list() {
            parameters.push(query(&name, describe(op, field), value(op)));
            continue;
        }

        let list = json!({"type": "array", "minItems": 1, "items": value(op)});
        parameters.push(query(&name, describe(op, field), list.clone()));
        if field.item_rules().kind == Kind::String {
            let mut by_item =
                query(&format!("{name}[]"), "The same, for values with commas.", list);
            by_item["explode"] = true.into();
            parameters.push(by_item);
        }
    }
    parameters
}

fn describe(op: Op, field: &Field) -> &'static str {
    match op {
        Op::Eq if field.kind() == Kind::Array => "Has this item.",
        Op::Eq if field.folds => "Equals this, in any letter case.",
        Op::Eq => "Equals this.",
        Op::Ne => "The opposite of `eq`.",
        Op::Gt => "Is above this.",
        Op::Gte => "Is at least this.",
        Op::Lt => "Is below this.",
        Op::Lte => "Is at most this.",
        Op::In => "Is any of these.",
        Op::NotIn => "Is none of these.",
        Op::Null => "Is null, or is not.",
        Op::Contains => "Has this text in it, in any letter case.",
        Op::StartsWith => "Starts with this text, in any letter case.",
        Op::EndsWith => "Ends with this text, in any letter case.",
    }
}

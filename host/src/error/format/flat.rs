//! `flat`, which is Spikard's, with FastAPI's body for a 422.

use serde_json::{Value, json};

use super::{Occurrence, Style, declared_details, list, object, one_of, text};
use crate::error::{Class, Detail, FieldError, Kind};

/// The values that `code` can have: the usual one first, then that of a special case.
pub fn codes(class: &Class, style: &Style) -> Vec<String> {
    let codes = match class {
        Class::Declared(declared) => vec![&*declared.code],
        Class::Known(Kind::Validation) if !style.validation_is_400 => vec![],
        Class::Known(kind @ Kind::Validation) => vec![kind.entry().flat, "type_error"],
        Class::Known(kind @ Kind::Internal) => vec![kind.entry().flat, "panic"],
        Class::Known(kind) => vec![kind.entry().flat],
    };
    codes.into_iter().map(String::from).collect()
}

pub fn body(occurrence: &Occurrence) -> Value {
    let error = occurrence.error;
    if let Detail::Fields { place, errors } = error.detail()
        && error.is(Kind::Validation)
        && !occurrence.style.validation_is_400
    {
        let items: Value = errors.iter().map(|error| fastapi_item(place, error)).collect();
        return json!({"detail": items});
    }

    let mut details = details(occurrence);
    if let Some(seconds) = error.retry_after().filter(|_| error.is(Kind::RateLimited)) {
        details["retry_after"] = seconds.into();
    }

    let is_panic = matches!(error.detail(), Detail::Crash);
    let is_type_error = error.is(Kind::Validation) && details.get("received").is_some();
    let codes = codes(error.class(), occurrence.style);
    let code = if is_panic || is_type_error { codes.get(1) } else { codes.first() };

    json!({"error": occurrence.message(), "code": code, "details": details})
}

fn details(occurrence: &Occurrence) -> Value {
    let error = occurrence.error;
    match error.detail() {
        Detail::Fields { errors, .. } => {
            let mut first = errors.first().map_or(json!({}), field_details);
            if errors.len() > 1 {
                first["others"] = errors[1..].iter().map(field_details).collect();
            }
            first
        }
        Detail::Members(members) => json!(members),
        Detail::Unreadable { aspect, format } => json!({"aspect": aspect, "format": format}),
        Detail::Role { required, current } => {
            json!({"required_role": required, "current_role": current})
        }
        Detail::Row { resource, id } => json!({"resource": resource, "id": id}),
        Detail::Rate { limit, window_seconds } => {
            json!({"limit": limit, "window_seconds": window_seconds})
        }
        _ if error.is(Kind::Unauthorized) => json!({"scheme": "Bearer"}),
        _ if error.is(Kind::Internal) => {
            let now = chrono::Utc::now().to_rfc3339_opts(chrono::SecondsFormat::Millis, true);
            json!({"request_id": occurrence.request_id, "timestamp": now})
        }
        _ => json!({}),
    }
}

fn field_details(error: &FieldError) -> Value {
    match error.broken_rule.as_ref().and_then(|broken_rule| broken_rule.types) {
        Some((expected, received)) => {
            json!({"field": error.field, "expected": expected, "received": received})
        }
        None => json!({"field": error.field, "constraint": error.code}),
    }
}

fn fastapi_item(place: &str, error: &FieldError) -> Value {
    let rule = match (error.broken_rule.as_deref(), error.code.as_str()) {
        (Some(broken_rule), _) => broken_rule.rule,
        (_, "required") => "missing",
        (_, "unknown_field") => "extra_forbidden",
        (_, code) => code,
    };

    let mut item = json!({"type": rule, "loc": location(place, error), "msg": error.message});

    let Some(broken_rule) = &error.broken_rule else { return item };
    if let Some(input) = &broken_rule.input {
        item["input"] = input.clone();
    }
    if let Some((name, bound)) = &broken_rule.bound {
        item["ctx"] = json!({*name: bound});
    }
    item
}

/// `[2].tags[0]` is at 2, "tags", 0.
fn location(place: &str, error: &FieldError) -> Vec<Value> {
    // In such an error, the name `body` is the body itself and not a field.
    let is_about_shape = error.broken_rule.is_none() && error.code == "invalid_type";

    let mut location = vec![json!(place)];
    for part in error.field.split(['.', '[']) {
        if part.is_empty() || is_about_shape && part == "body" {
            continue;
        }
        let index = part.strip_suffix(']').and_then(|index| index.parse::<u64>().ok());
        location.push(index.map_or(json!(part), Value::from));
    }
    location
}

pub fn schema(class: &Class, style: &Style) -> Value {
    let texts = |names: &'static str| names.split_whitespace().map(|name| (name, text()));
    let field = || texts("field? constraint? expected? received?");
    let details = match class {
        Class::Known(Kind::Validation) if !style.validation_is_400 => {
            let place = list(json!({"type": ["string", "integer"]}));
            let item = object([
                ("type", text()),
                ("loc", place),
                ("msg", text()),
                ("input?", json!({})),
                ("ctx?", json!({"type": "object"})),
            ]);
            return object([("detail", list(item))]);
        }
        Class::Known(Kind::Validation | Kind::Conflict) => {
            object(field().chain([("others?", list(object(field())))]))
        }
        Class::Known(Kind::BadRequest) => object(texts("aspect? format?")),
        Class::Known(Kind::Unauthorized) => object(texts("scheme")),
        Class::Known(Kind::Forbidden) => object(texts("required_role? current_role?")),
        Class::Known(Kind::NotFound) => object(texts("resource? id?")),
        Class::Known(Kind::RateLimited) => object(
            ["limit?", "window_seconds?", "retry_after?"]
                .map(|name| (name, json!({"type": "integer"}))),
        ),
        Class::Known(Kind::Internal) => object(texts("request_id timestamp")),
        _ => declared_details(class).unwrap_or_else(|| object([])),
    };

    object([
        ("error", text()),
        ("code", one_of("string", &codes(class, style))),
        ("details", details),
    ])
}

//! `flat`, which is Spikard's, with FastAPI's body for a 422.

use serde_json::{Value, json};

use super::{Occurrence, Style, declared_details, list, object, one_of, text};
use crate::error::{Class, Detail, FieldError, Kind};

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
    let mut details = match error.detail() {
        Detail::Fields { place, errors } if !occurrence.style.validation_is_400 => {
            return json!({"detail": errors.iter().map(|error| fastapi(place, error)).collect::<Value>()});
        }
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
            json!({"request_id": occurrence.request_id, "timestamp": chrono::Utc::now().to_rfc3339_opts(chrono::SecondsFormat::Millis, true)})
        }
        _ => json!({}),
    };
    if let Some(seconds) = error.retry_after().filter(|_| error.is(Kind::RateLimited)) {
        details["retry_after"] = seconds.into();
    }
    let is_second = matches!(error.detail(), Detail::Crash)
        || error.is(Kind::Validation) && details.get("received").is_some();
    json!({"error": occurrence.message(), "code": codes(error.class(), occurrence.style).get(usize::from(is_second)), "details": details})
}

fn field_details(error: &FieldError) -> Value {
    match error.broken_rule.as_ref().and_then(|broken_rule| broken_rule.types) {
        Some((expected, received)) => {
            json!({"field": error.field, "expected": expected, "received": received})
        }
        None => json!({"field": error.field, "constraint": error.code}),
    }
}

fn fastapi(place: &str, error: &FieldError) -> Value {
    let rule = match (error.broken_rule.as_deref(), error.code.as_str()) {
        (Some(broken_rule), _) => broken_rule.rule,
        (_, "required") => "missing",
        (_, "unknown_field") => "extra_forbidden",
        (_, code) => code,
    };
    // `[2].tags[0]` is at 2, "tags", 0. The name `body` is the body itself.
    let parts = error.field.split(['.', '[']).filter(|part| {
        !part.is_empty()
            && (*part != "body" || error.broken_rule.is_some() || error.code != "invalid_type")
    });
    let parts = parts.map(|part| {
        part.strip_suffix(']')
            .and_then(|index| index.parse::<u64>().ok())
            .map_or(json!(part), Value::from)
    });
    let mut item = json!({"type": rule, "loc": std::iter::once(json!(place)).chain(parts).collect::<Value>(), "msg": error.message});
    if let Some(input) =
        error.broken_rule.as_ref().and_then(|broken_rule| broken_rule.input.as_ref())
    {
        item["input"] = input.clone();
    }
    if let Some((name, bound)) =
        error.broken_rule.as_ref().and_then(|broken_rule| broken_rule.bound.as_ref())
    {
        item["ctx"] = json!({*name: bound});
    }
    item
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
        Class::Known(Kind::Validation) => {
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

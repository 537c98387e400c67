//! `simple`, which is ShiftAPI's.

use serde_json::{Value, json};

use super::{Occurrence, list, object, one_of, text};
use crate::error::{Class, Declared, Detail, Kind};

pub fn body(occurrence: &Occurrence) -> Value {
    let error = occurrence.error;
    match (error.class(), error.detail()) {
        (Class::Declared(declared), detail) => {
            let mut body = json!({"code": declared.code, "message": error.message()});
            if let Detail::Members(members) = detail {
                for (name, member) in members {
                    body[name] = member.clone();
                }
            }
            body
        }
        (Class::Known(kind), Detail::Fields { errors, .. }) => {
            let errors: Vec<_> = errors
                .iter()
                .map(|error| json!({"field": error.field, "message": error.message}))
                .collect();
            let message = if *kind == Kind::Validation {
                kind.entry().detail.into()
            } else {
                error.message()
            };
            json!({"message": message, "errors": errors})
        }
        (Class::Known(kind), Detail::Unreadable { .. }) => json!({"message": kind.entry().detail}),
        (Class::Known(kind @ Kind::Internal), _) if occurrence.exposed.is_none() => {
            json!({"message": kind.entry().detail})
        }
        _ => json!({"message": occurrence.message()}),
    }
}

pub fn schema(class: &Class) -> Value {
    let errors = list(object([("field", text()), ("message", text())]));
    match class {
        Class::Known(Kind::Validation) => object([("message", text()), ("errors", errors)]),
        Class::Known(Kind::Conflict) => object([("message", text()), ("errors?", errors)]),
        Class::Known(_) => object([("message", text())]),
        Class::Declared(declared) => declared_schema(declared),
    }
}

/// The details stand beside `code` and `message`.
fn declared_schema(declared: &Declared) -> Value {
    let mut schema = object([("code", one_of("string", &[&declared.code])), ("message", text())]);
    let Some((details, _)) = &declared.details else { return schema };

    for (name, member) in details["properties"].as_object().into_iter().flatten() {
        schema["properties"][name] = member.clone();
    }
    let required = details["required"].as_array().into_iter().flatten().cloned();
    schema["required"] = [json!("code"), json!("message")].into_iter().chain(required).collect();
    schema
}

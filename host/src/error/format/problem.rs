//! `problem`: RFC 9457.

use serde_json::{Value, json};

use super::{Occurrence, Style, declared_details, list, object, one_of, text};
use crate::error::{Class, Detail, Kind};

pub fn body(occurrence: &Occurrence) -> Value {
    let error = occurrence.error;
    let style = occurrence.style;
    let detail = match (error.class(), error.detail()) {
        (_, Detail::Row { resource, id }) => format!("{resource}/{id} not found"),
        (Class::Known(kind), Detail::BodySize) => kind.entry().detail.into(),
        (Class::Known(kind), _) if occurrence.exposed.is_none() => {
            error.text().unwrap_or(kind.entry().detail).into()
        }
        _ => occurrence.message(),
    };

    let class = error.class();
    let mut body = json!({"type": style.problem_type(class), "title": class.title(), "status": style.status(class), "detail": detail});
    match error.detail() {
        Detail::Fields { errors, .. } => body["errors"] = super::messages_by_field(errors),
        Detail::Members(members) => body["details"] = json!(members),
        _ => {}
    }

    body["request_id"] = occurrence.request_id.into();
    body
}

pub fn schema(class: &Class, style: &Style) -> Value {
    let by_field = json!({"type": "object", "additionalProperties": list(text())});
    let errors = match class {
        Class::Known(Kind::Validation) => Some(("errors", by_field)),
        Class::Known(Kind::Conflict) => Some(("errors?", by_field)),
        _ => None,
    };

    let members = [
        Some(("type", one_of("string", &[style.problem_type(class)]))),
        Some(("title", text())),
        Some(("status", one_of("integer", &[style.status(class)]))),
        Some(("detail", text())),
        errors,
        declared_details(class).map(|details| ("details", details)),
        Some(("request_id", text())),
    ];
    object(members.into_iter().flatten())
}

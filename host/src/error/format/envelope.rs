//! `envelope`, the default, which is Shaperail's.

use serde_json::{Value, json};

use super::{Occurrence, Style, declared_details, list, object, one_of, text};
use crate::error::{Class, Detail, Kind};

pub fn body(occurrence: &Occurrence) -> Value {
    let error = occurrence.error;
    let details = match error.detail() {
        Detail::Fields { errors, .. } => json!(errors),
        Detail::Members(members) => json!(members),
        _ => Value::Null,
    };
    json!({"error": {
        "code": error.code(),
        "status": occurrence.style.status(error.class()),
        "message": occurrence.message(),
        "request_id": occurrence.request_id,
        "details": details,
    }})
}

pub fn schema(class: &Class, style: &Style) -> Value {
    let fields = list(object(["field", "message", "code"].map(|name| (name, text()))));
    let details = match class {
        Class::Known(Kind::Validation) => fields,
        Class::Known(Kind::Conflict) => {
            json!({"type": ["array", "null"], "items": fields["items"]})
        }
        _ => declared_details(class).unwrap_or(json!({"type": "null"})),
    };
    let error = object([
        ("code", one_of("string", &[class.code()])),
        ("status", one_of("integer", &[style.status(class)])),
        ("message", text()),
        ("request_id", text()),
        ("details", details),
    ]);
    object([("error", error)])
}

//! The wire formats. Each file has a format's body beside its JSON Schema, so that they change together.
//!
//! Read [`Style::body`] first, and then `envelope.rs`, which is the default.

mod envelope;
mod flat;
mod problem;
mod simple;
mod template;

use serde_json::{Value, json};

use super::{Class, Error, Kind};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Format {
    #[default]
    Envelope,
    Problem,
    Flat,
    Simple,
}

impl Format {
    pub const NAMES: [(&str, Format); 4] = [
        ("envelope", Format::Envelope),
        ("problem", Format::Problem),
        ("flat", Format::Flat),
        ("simple", Format::Simple),
    ];
}

/// How an app shows its errors.
#[derive(Clone, Debug, Default)]
pub struct Style {
    pub format: Format,
    /// Whether a validation error is a 400 and not a 422.
    pub validation_is_400: bool,
    pub type_base: Option<String>,
    pub expose_internal: bool,
    /// The app's own bodies, in place of the format's: by slug, and `default` for all others.
    pub templates: Vec<(String, Value)>,
}

/// One error, about to be sent.
struct Occurrence<'a> {
    error: &'a Error,
    style: &'a Style,
    request_id: &'a str,
    /// The cause of a 500, in the rare app that shows it.
    exposed: Option<String>,
}

impl Occurrence<'_> {
    fn message(&self) -> String {
        self.exposed.clone().unwrap_or_else(|| self.error.message())
    }
}

impl Style {
    /// For a client that asks for one format, and so for none of the app's own bodies.
    pub fn only(&self, format: Format) -> Self {
        Self { format, templates: Vec::new(), ..self.clone() }
    }

    pub fn status(&self, class: &Class) -> u16 {
        match class {
            Class::Known(Kind::Validation) if self.validation_is_400 => 400,
            Class::Known(kind) => kind.entry().status,
            Class::Declared(declared) => declared.status,
        }
    }

    pub fn problem_type(&self, class: &Class) -> String {
        format!("{}{}", self.type_base.as_deref().unwrap_or("/errors/"), class.slug())
    }

    /// The values that `code` can have for this class, in a format that has one.
    pub fn codes(&self, class: &Class) -> Vec<String> {
        if self.format == Format::Flat {
            flat::codes(class, self)
        } else {
            vec![class.code().into()]
        }
    }

    fn template(&self, class: &Class) -> Option<&Value> {
        let named = |wanted: &str| self.templates.iter().find(|(slug, _)| slug == wanted);
        named(&class.slug()).or(named("default")).map(|(_, template)| template)
    }

    pub fn media_type(&self, class: &Class) -> &'static str {
        if self.format == Format::Problem && self.template(class).is_none() {
            "application/problem+json"
        } else {
            "application/json"
        }
    }

    pub fn body(&self, error: &Error, request_id: &str) -> Value {
        let cause = error.cause().filter(|_| self.expose_internal && error.is(Kind::Internal));
        let occurrence = Occurrence {
            error,
            style: self,
            request_id,
            exposed: cause.map(|cause| format!("{}: {cause}", error.message())),
        };
        match (self.template(error.class()), self.format) {
            (Some(template), _) => template::body(template, &occurrence),
            (_, Format::Envelope) => envelope::body(&occurrence),
            (_, Format::Problem) => problem::body(&occurrence),
            (_, Format::Flat) => flat::body(&occurrence),
            (_, Format::Simple) => simple::body(&occurrence),
        }
    }

    /// The JSON Schema of every body of this class, with an example.
    pub fn schema(&self, class: &Class) -> Value {
        let mut schema = match (self.template(class), self.format) {
            (Some(template), _) => template::schema(template),
            (_, Format::Envelope) => envelope::schema(class, self),
            (_, Format::Problem) => problem::schema(class, self),
            (_, Format::Flat) => flat::schema(class, self),
            (_, Format::Simple) => simple::schema(class),
        };

        let mut example = self.body(&class.example(), "req-3f9a1c0b7d2e4a68");
        // The document must not change from one reading to the next.
        if class.is(Kind::Internal)
            && let Some(time) = example.pointer_mut("/details/timestamp")
        {
            *time = json!("2030-01-31T09:30:00Z");
        }

        schema["description"] = class.title().into();
        schema["examples"] = json!([example]);
        schema
    }
}

/// The schema of an object with just these members. A name that ends in `?` is optional.
pub fn object<'a>(members: impl IntoIterator<Item = (&'a str, Value)>) -> Value {
    let members: Vec<_> = members.into_iter().collect();
    let required: Vec<_> =
        members.iter().map(|(name, _)| *name).filter(|name| !name.ends_with('?')).collect();
    let properties: Value =
        members.into_iter().map(|(name, schema)| (name.trim_end_matches('?'), schema)).collect();
    json!({"type": "object", "required": required, "properties": properties, "additionalProperties": false})
}

fn messages_by_field(errors: &[super::FieldError]) -> Value {
    let mut by_field = indexmap::IndexMap::<_, Vec<_>>::new();
    for error in errors {
        by_field.entry(&error.field).or_default().push(&error.message);
    }
    json!(by_field)
}

fn text() -> Value {
    json!({"type": "string"})
}

fn list(items: Value) -> Value {
    json!({"type": "array", "items": items})
}

fn one_of<T: serde::Serialize>(kind: &str, values: &[T]) -> Value {
    json!({"type": kind, "enum": values})
}

/// The schema of a declared error's details, if it has any.
fn declared_details(class: &Class) -> Option<Value> {
    let Class::Declared(declared) = class else { return None };
    declared.details.as_ref().map(|(schema, _)| schema.clone())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::FieldError;

    fn body(format: Format, error: &Error) -> Value {
        Style { format, ..Style::default() }.body(error, "req-1")
    }

    fn missing_title() -> Error {
        Error::validation(vec![FieldError::required("title")])
    }

    #[test]
    fn an_envelope_lists_the_bad_fields() {
        let expected = json!({"error": {
            "code": "VALIDATION_ERROR",
            "status": 422,
            "message": "Validation failed",
            "request_id": "req-1",
            "details": [{"field": "title", "message": "is required", "code": "required"}],
        }});
        assert_eq!(body(Format::Envelope, &missing_title()), expected);
    }

    #[test]
    fn a_problem_names_the_missing_row() {
        let expected = json!({
            "type": "/errors/not_found",
            "title": "Resource Not Found",
            "status": 404,
            "detail": "notes/7 not found",
            "request_id": "req-1",
        });
        assert_eq!(body(Format::Problem, &Error::no_row("notes", "7".into())), expected);
    }

    #[test]
    fn a_flat_422_gives_the_path_to_the_field() {
        let error = Error::field("tags[0]", "required", "is required").in_item(2);
        let item = json!({"type": "missing", "loc": ["body", 2, "tags", 0], "msg": "is required"});
        assert_eq!(body(Format::Flat, &error), json!({"detail": [item]}));
    }

    #[test]
    fn a_flat_500_tells_a_crash_from_a_failure() {
        assert_eq!(body(Format::Flat, &Error::internal("x"))["code"], "internal_error");
        assert_eq!(body(Format::Flat, &Error::crash("x"))["code"], "panic");
    }

    #[test]
    fn a_simple_error_has_only_messages() {
        let errors = json!([{"field": "title", "message": "is required"}]);
        let expected = json!({"message": "validation failed", "errors": errors});
        assert_eq!(body(Format::Simple, &missing_title()), expected);
    }

    #[test]
    fn no_format_shows_a_cause_unless_the_app_asks() {
        let error = Error::internal("disk full");
        for (name, format) in Format::NAMES {
            let exposing = Style { format, expose_internal: true, ..Style::default() };
            assert!(!body(format, &error).to_string().contains("disk full"), "{name}");
            assert!(exposing.body(&error, "req-1").to_string().contains("disk full"), "{name}");
        }
    }

    #[test]
    fn a_template_is_filled_in_once() {
        let template = json!({"why": "{request_id}: {message}", "ok": false});
        let style = Style { templates: vec![("bad_request".into(), template)], ..Style::default() };
        let body = style.body(&Error::bad_request("no {request_id}"), "req-1");
        assert_eq!(body, json!({"why": "req-1: no {request_id}", "ok": false}));
    }
}

//! The `errors` interface: a guest's tags, to and from the host's one error type.

use crate::error::{Class, Error, FieldError, Kind};
use crate::sandbox::bindings::errors::{self as wit, Error as Tag};
use crate::sandbox::state::State;
use crate::schema::Errors;

impl wit::Host for State {}

pub fn from_guest(tag: Tag, declared: &Errors) -> Error {
    let plain = |kind, text: Option<String>| Error::new(kind).saying(text.unwrap_or_default());
    match tag {
        Tag::NotFound(text) => plain(Kind::NotFound, text),
        Tag::Unauthorized(text) => plain(Kind::Unauthorized, text),
        Tag::Forbidden(text) => plain(Kind::Forbidden, text),
        Tag::Validation(fields) => Error::validation(
            fields.into_iter().map(|e| FieldError::new(e.field, e.code, e.message)).collect(),
        ),
        Tag::Conflict(text) => Error::conflict(text),
        Tag::RateLimited(seconds) => Error::new(Kind::RateLimited).retry_in(seconds),
        Tag::Internal(cause) => Error::internal(&cause[..cause.floor_char_boundary(64 << 10)]),
        Tag::BadRequest(text) => Error::bad_request(text),
        Tag::Declared(error) => {
            declared.raise(&error.code, error.message, error.details.as_deref())
        }
    }
}

pub fn to_guest(error: Error) -> Tag {
    let text = error.text().map(String::from);
    let Class::Known(kind) = error.class() else { return Tag::Internal(error.to_string()) };
    match kind {
        Kind::NotFound => Tag::NotFound(text),
        Kind::Forbidden => Tag::Forbidden(text),
        Kind::Conflict => Tag::Conflict(text.unwrap_or_default()),
        Kind::Validation => {
            let field = |e: &FieldError| wit::FieldError {
                field: e.field.clone(),
                message: e.message.clone(),
                code: e.code.clone(),
            };
            Tag::Validation(error.fields().iter().map(field).collect())
        }
        _ => Tag::Internal(error.to_string()),
    }
}

pub fn lacks(grant: &str, subject: &str) -> Error {
    Error::internal(format!(
        "the module lacks a grant: add `{grant}: [{subject:.200}]` to it under `modules` in tenter.yaml"
    ))
}

//! The `errors` interface: a guest's tags, to and from the host's one error type.

use crate::error::{Class, Error, FieldError, Kind};
use crate::sandbox::bindings::errors::{self as wit, Error as GuestError};
use crate::sandbox::state::State;
use crate::schema::Errors;

/// The rest of a guest's `internal` error is cut.
const MAX_CAUSE_BYTES: usize = 64 << 10;

impl wit::Host for State {}

pub fn from_guest(tag: GuestError, declared: &Errors) -> Error {
    let plain = |kind, text: Option<String>| Error::new(kind).saying(text.unwrap_or_default());
    match tag {
        GuestError::NotFound(text) => plain(Kind::NotFound, text),
        GuestError::Unauthorized(text) => plain(Kind::Unauthorized, text),
        GuestError::Forbidden(text) => plain(Kind::Forbidden, text),
        GuestError::Validation(fields) => Error::validation(
            fields.into_iter().map(|e| FieldError::new(e.field, e.code, e.message)).collect(),
        ),
        GuestError::Conflict(text) => Error::conflict(text),
        GuestError::RateLimited(seconds) => Error::new(Kind::RateLimited).retry_in(seconds),
        GuestError::Internal(cause) => {
            Error::internal(&cause[..cause.floor_char_boundary(MAX_CAUSE_BYTES)])
        }
        GuestError::BadRequest(text) => Error::bad_request(text),
        GuestError::Declared(error) => {
            declared.raise(&error.code, error.message, error.details.as_deref())
        }
    }
}

pub fn to_guest(error: Error) -> GuestError {
    let text = error.text().map(String::from);
    let Class::Known(kind) = error.class() else { return GuestError::Internal(error.to_string()) };
    match kind {
        Kind::NotFound => GuestError::NotFound(text),
        Kind::Forbidden => GuestError::Forbidden(text),
        Kind::Conflict => GuestError::Conflict(text.unwrap_or_default()),
        Kind::Validation => {
            let field = |e: &FieldError| wit::FieldError {
                field: e.field.clone(),
                message: e.message.clone(),
                code: e.code.clone(),
            };
            GuestError::Validation(error.fields().iter().map(field).collect())
        }
        _ => GuestError::Internal(error.to_string()),
    }
}

/// The error for a call that `tenter.yaml` does not allow, which says how to allow it.
pub fn missing_grant(grant: &str, subject: &str) -> Error {
    Error::internal(format!(
        "the module lacks a grant: add `{grant}: [{subject:.200}]` to it under `modules` in tenter.yaml"
    ))
}

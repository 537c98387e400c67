//! Short ways to make the usual errors.

use std::fmt;

use super::{Detail, Error, FieldError, Kind, Result};

impl Error {
    /// A 400 for a part of the request (`aspect`) that does not parse as `format`.
    pub fn unreadable(
        aspect: &'static str,
        format: &'static str,
        message: impl Into<String>,
    ) -> Self {
        Self::bad_request(message).with(Detail::Unreadable { aspect, format })
    }

    pub fn rate_limited(limit: u32, window_seconds: u32, wait: u32) -> Self {
        Self::new(Kind::RateLimited)
            .with(Detail::Rate { limit, window_seconds })
            .retry_in(Some(wait))
    }

    pub fn too_large(what: &str, limit: u64) -> Self {
        Self::new(Kind::PayloadTooLarge)
            .saying(format!("The {what} is larger than the limit of {limit} bytes"))
            .with(Detail::BodySize)
    }

    pub fn crash(cause: impl fmt::Display) -> Self {
        Self::internal(cause).with(Detail::Crash)
    }

    pub fn bad_request(message: impl Into<String>) -> Self {
        Self::new(Kind::BadRequest).saying(message)
    }

    pub fn conflict(message: impl Into<String>) -> Self {
        Self::new(Kind::Conflict).saying(message)
    }

    /// The 409 for a row that has the same values in `fields` as another.
    pub fn duplicate(resource: &str, fields: &[String]) -> Self {
        let errors =
            fields.iter().map(|name| FieldError::new(name, "duplicate", "is already taken"));
        Self::conflict(format!(
            "{resource} already has a record with this {}",
            fields.join(" and ")
        ))
        .with(Detail::Fields { place: "body", errors: errors.collect() })
    }

    pub fn validation(fields: Vec<FieldError>) -> Self {
        Self::new(Kind::Validation).with(Detail::Fields { place: "body", errors: fields })
    }

    pub fn field(field: &str, code: &str, message: impl Into<String>) -> Self {
        Self::validation(vec![FieldError::new(field, code, message)])
    }

    pub fn internal(cause: impl fmt::Display) -> Self {
        Self::new(Kind::Internal).because(cause)
    }

    pub fn unavailable(cause: impl fmt::Display) -> Self {
        Self::new(Kind::Unavailable).because(cause)
    }

    pub fn forbidden(message: impl Into<String>) -> Self {
        Self::new(Kind::Forbidden).saying(message)
    }

    pub fn no_row(resource: &str, id: String) -> Self {
        Self::new(Kind::NotFound).with(Detail::Row { resource: resource.into(), id })
    }

    /// A 503 for a transaction that met another and was rolled back.
    pub fn rerun(cause: impl fmt::Display) -> Self {
        Self::unavailable(cause).with(Detail::Rerun)
    }

    pub fn stale_read() -> Self {
        Self::conflict("what the request read was changed by another before it wrote")
            .with(Detail::StaleRead)
    }

    /// A validation error, unless there is nothing in `fields`.
    pub fn unless_empty(fields: Vec<FieldError>) -> Result<()> {
        if fields.is_empty() { Ok(()) } else { Err(Self::validation(fields)) }
    }
}

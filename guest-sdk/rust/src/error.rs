use std::fmt;

use serde::Serialize;
use serde_json::{Value, json};

pub type Result<T = (), E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct FieldError {
    pub field: String,
    pub message: String,
    pub code: String,
}

impl FieldError {
    pub fn new(
        field: impl Into<String>,
        code: impl Into<String>,
        message: impl Into<String>,
    ) -> Self {
        Self { field: field.into(), code: code.into(), message: message.into() }
    }
}

/// What a hook fails with, and what the host's calls fail with. Any of them undoes the request.
#[derive(Clone, Debug, PartialEq)]
pub enum Error {
    /// 400.
    BadRequest(String),
    /// 401. The text, if any, replaces the default message; likewise for 403 and 404.
    Unauthorized(Option<String>),
    /// 403.
    Forbidden(Option<String>),
    /// 404.
    NotFound(Option<String>),
    /// 409.
    Conflict(String),
    /// 422.
    Validation(Vec<FieldError>),
    /// 429, with the seconds to send as `Retry-After`.
    RateLimited(Option<u32>),
    /// 500. The text is for the log.
    Internal(String),
    /// An error that the app declares under `errors`. An empty message takes the declared one.
    Declared { code: String, message: String, details: Value },
}

impl Error {
    pub fn bad_request(message: impl Into<String>) -> Self {
        Self::BadRequest(message.into())
    }

    pub fn unauthorized() -> Self {
        Self::Unauthorized(None)
    }

    pub fn forbidden() -> Self {
        Self::Forbidden(None)
    }

    pub fn not_found() -> Self {
        Self::NotFound(None)
    }

    pub fn conflict(message: impl Into<String>) -> Self {
        Self::Conflict(message.into())
    }

    /// A validation error on one field.
    pub fn field(
        field: impl Into<String>,
        code: impl Into<String>,
        message: impl Into<String>,
    ) -> Self {
        Self::Validation(vec![FieldError::new(field, code, message)])
    }

    pub fn validation(fields: impl IntoIterator<Item = FieldError>) -> Self {
        Self::Validation(fields.into_iter().collect())
    }

    /// `retry_after` is the seconds to send as `Retry-After`.
    pub fn rate_limited(retry_after: Option<u32>) -> Self {
        Self::RateLimited(retry_after)
    }

    pub fn internal(cause: impl fmt::Display) -> Self {
        Self::Internal(cause.to_string())
    }

    /// `details` is an object, or `()` for none.
    pub fn declared(code: impl Into<String>, details: impl Serialize) -> Self {
        serde_json::to_value(details).map_or_else(Self::from, |details| Self::Declared {
            code: code.into(),
            message: String::new(),
            details,
        })
    }

    /// Replaces the message, in the errors that have one.
    pub fn with_message(mut self, text: impl Into<String>) -> Self {
        match &mut self {
            Self::Unauthorized(message) | Self::Forbidden(message) | Self::NotFound(message) => {
                *message = Some(text.into())
            }
            Self::BadRequest(message)
            | Self::Conflict(message)
            | Self::Internal(message)
            | Self::Declared { message, .. } => {
                *message = text.into();
            }
            Self::Validation(_) | Self::RateLimited(_) => {}
        }
        self
    }

    /// The first `Error` among `error` and its sources, or else an internal one that tells of them all.
    pub fn find(error: impl Into<Box<dyn std::error::Error>>) -> Self {
        let error = error.into();
        let chain = || std::iter::successors(Some(&*error), |error| error.source());
        let found = chain().find_map(|error| error.downcast_ref::<Self>()).cloned();
        found.unwrap_or_else(|| {
            Self::Internal(chain().map(ToString::to_string).collect::<Vec<_>>().join(": "))
        })
    }

    /// The code that a client would see.
    pub fn code(&self) -> &str {
        match self {
            Self::BadRequest(_) => "BAD_REQUEST",
            Self::Unauthorized(_) => "UNAUTHORIZED",
            Self::Forbidden(_) => "FORBIDDEN",
            Self::NotFound(_) => "NOT_FOUND",
            Self::Conflict(_) => "CONFLICT",
            Self::Validation(_) => "VALIDATION_ERROR",
            Self::RateLimited(_) => "RATE_LIMITED",
            Self::Internal(_) => "INTERNAL_ERROR",
            Self::Declared { code, .. } => code,
        }
    }

    pub fn message(&self) -> &str {
        match self {
            Self::Unauthorized(message) => message.as_deref().unwrap_or("Unauthorized"),
            Self::Forbidden(message) => message.as_deref().unwrap_or("Forbidden"),
            Self::NotFound(message) => message.as_deref().unwrap_or("Resource not found"),
            Self::BadRequest(message)
            | Self::Conflict(message)
            | Self::Internal(message)
            | Self::Declared { message, .. } => message,
            Self::Validation(_) => "Validation failed",
            Self::RateLimited(_) => "Rate limit exceeded",
        }
    }

    /// The field errors of a validation error, the object of a declared one, else null.
    pub fn details(&self) -> Value {
        match self {
            Self::Validation(fields) => json!(fields),
            Self::Declared { details, .. } => details.clone(),
            _ => Value::Null,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.code(), self.message())
    }
}

impl std::error::Error for Error {}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        Self::internal(error)
    }
}

//! The one error type, its table and its wire formats.
//!
//! Read `catalogue.rs` first: it lists every error. This file has [`Error`], `constructors.rs` the usual
//! ways to make one, and `format/` what a client is sent.
//!
//! There is no `From` for any foreign error: each room writes out its own conversion, and so
//! decides what is a `message` for the client and what is a `cause` for the log.

mod catalogue;
mod class;
mod constructors;
mod detail;
mod field;
mod format;

use std::fmt;
use std::sync::Arc;

use serde_json::{Map, Value};

pub use catalogue::Kind;
pub use class::{Class, Declared};
pub use detail::Detail;
pub use field::{BrokenRule, FieldError};
pub use format::{Format, Style, object};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The `Retry-After` of a 503.
const UNAVAILABLE_RETRY_SECS: u32 = 1;

/// Why a request, a job or a command failed. It is boxed to keep every `Result` small.
#[derive(Clone, Debug)]
pub struct Error(Box<Parts>);

#[derive(Clone, Debug)]
struct Parts {
    class: Class,
    /// For the client, in place of the catalogue's message.
    message: Option<String>,
    /// For the log alone.
    cause: Option<String>,
    detail: Detail,
    retry_after: Option<u32>,
}

impl Error {
    pub fn new(kind: Kind) -> Self {
        let retry_after = (kind == Kind::Unavailable).then_some(UNAVAILABLE_RETRY_SECS);
        Self(Box::new(Parts {
            class: Class::Known(kind),
            message: None,
            cause: None,
            detail: Detail::None,
            retry_after,
        }))
    }

    /// `details` have been checked against the declaration.
    pub fn declared(declared: &Arc<Declared>, details: Option<Map<String, Value>>) -> Self {
        Self(Box::new(Parts {
            class: Class::Declared(declared.clone()),
            message: None,
            cause: None,
            detail: details.map_or(Detail::None, Detail::Members),
            retry_after: (declared.status == 503).then_some(UNAVAILABLE_RETRY_SECS),
        }))
    }

    /// Whether it came of meeting another transaction, so that another try may well succeed.
    pub fn is_race(&self) -> bool {
        matches!(self.detail(), Detail::Rerun | Detail::StaleRead)
    }

    /// Names the bad fields as parts of the bulk item at `index`.
    pub fn in_item(mut self, index: usize) -> Self {
        if let Detail::Fields { errors: fields, .. } = &mut self.0.detail {
            for error in fields {
                error.field = format!("[{index}].{}", error.field);
            }
        }
        self
    }

    /// Says that the bad fields are in the `query` or a `header`, and not in the body.
    pub fn in_place(mut self, actual: &'static str) -> Self {
        if let Detail::Fields { place, .. } = &mut self.0.detail {
            *place = actual;
        }
        self
    }

    /// Replaces the default message, unless `message` is empty.
    pub fn saying(mut self, message: impl Into<String>) -> Self {
        self.0.message = Some(message.into()).filter(|text| !text.is_empty());
        self
    }

    /// Puts `cause` in front of what the log would already say.
    pub fn because(mut self, cause: impl fmt::Display) -> Self {
        self.0.cause = Some(match self.0.cause.take() {
            Some(inner) => format!("{cause}: {inner}"),
            None => cause.to_string(),
        });
        self
    }

    pub fn with(mut self, detail: Detail) -> Self {
        self.0.detail = detail;
        self
    }

    pub fn retry_in(mut self, seconds: Option<u32>) -> Self {
        self.0.retry_after = seconds;
        self
    }

    pub fn class(&self) -> &Class {
        &self.0.class
    }

    pub fn is(&self, kind: Kind) -> bool {
        self.0.class.is(kind)
    }

    pub fn code(&self) -> &str {
        self.0.class.code()
    }

    /// Whether the fault is the server's and not the client's.
    pub fn is_failure(&self) -> bool {
        Style::default().status(&self.0.class) >= 500
    }

    /// The text that was given in place of the default message.
    pub fn text(&self) -> Option<&str> {
        self.0.message.as_deref()
    }

    pub fn message(&self) -> String {
        match (&self.0.class, self.text()) {
            (Class::Known(Kind::Conflict), Some(text)) => format!("Conflict: {text}"),
            (Class::Known(kind), text) => text.unwrap_or(kind.entry().message).into(),
            (Class::Declared(declared), text) => text.unwrap_or(&declared.message).into(),
        }
    }

    pub fn cause(&self) -> Option<&str> {
        self.0.cause.as_deref()
    }

    pub fn detail(&self) -> &Detail {
        &self.0.detail
    }

    pub fn fields(&self) -> &[FieldError] {
        match &self.0.detail {
            Detail::Fields { errors, .. } => errors,
            _ => &[],
        }
    }

    pub fn retry_after(&self) -> Option<u32> {
        self.0.retry_after
    }
}

/// The error for an operator: unlike any wire format, it has the cause.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let said = match self.fields() {
            fields if self.is(Kind::Validation) && !fields.is_empty() => {
                FieldError::summary(fields)
            }
            _ => self.message(),
        };
        match self.cause() {
            Some(cause) if self.is_failure() => f.write_str(cause),
            Some(cause) => write!(f, "{cause}: {said}"),
            None => f.write_str(&said),
        }
    }
}

impl std::error::Error for Error {}

/// A foreign error with all its sources, as one line.
pub fn chain(error: &dyn std::error::Error) -> String {
    std::iter::successors(Some(error), |error| error.source())
        .map(ToString::to_string)
        .collect::<Vec<_>>()
        .join(": ")
}

//! The one error type, its table and its wire formats.
//!
//! There is no `From` for any foreign error: each room writes out its own conversion, and so
//! decides what is a `message` for the client and what is a `cause` for the log.

mod catalogue;
mod field;

use std::fmt;

use serde_json::{Value, json};

pub use catalogue::Kind;
pub use field::FieldError;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug)]
pub struct Error(Box<Parts>);

#[derive(Clone, Debug)]
struct Parts {
    kind: Kind,
    /// For the client, in place of the catalogue's message.
    message: Option<String>,
    /// For the log alone.
    cause: Option<String>,
    detail: Detail,
    retry_after: Option<u32>,
}

/// The structured facts behind an error, of which each format shows its own selection.
#[derive(Clone, Debug)]
pub enum Detail {
    None,
    Fields(Vec<FieldError>),
    /// The row that was not found.
    Row {
        resource: String,
        id: String,
    },
    /// The methods that a path does have.
    Allow(String),
    /// The request met another and was rolled back. Running it again will do.
    Rerun,
}

impl Error {
    pub fn new(kind: Kind) -> Self {
        let retry_after = (kind == Kind::Unavailable).then_some(1);
        Self(Box::new(Parts {
            kind,
            message: None,
            cause: None,
            detail: Detail::None,
            retry_after,
        }))
    }

    pub fn bad_request(message: impl Into<String>) -> Self {
        Self::new(Kind::BadRequest).saying(message)
    }

    pub fn conflict(message: impl Into<String>) -> Self {
        Self::new(Kind::Conflict).saying(message)
    }

    pub fn validation(fields: Vec<FieldError>) -> Self {
        Self::new(Kind::Validation).with(Detail::Fields(fields))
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

    pub fn rerun(cause: impl fmt::Display) -> Self {
        Self::unavailable(cause).with(Detail::Rerun)
    }

    /// Names the bad fields as parts of the bulk item at `index`.
    pub fn in_item(mut self, index: usize) -> Self {
        if let Detail::Fields(fields) = &mut self.0.detail {
            fields.iter_mut().for_each(|error| error.field = format!("[{index}].{}", error.field));
        }
        self
    }

    /// A validation error, unless there is nothing in `fields`.
    pub fn unless_empty(fields: Vec<FieldError>) -> Result<()> {
        if fields.is_empty() { Ok(()) } else { Err(Self::validation(fields)) }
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

    pub fn kind(&self) -> Kind {
        self.0.kind
    }

    pub fn code(&self) -> &str {
        self.0.kind.entry().code
    }

    pub fn status(&self) -> u16 {
        self.0.kind.entry().status
    }

    /// The text that was given in place of the default message.
    pub fn text(&self) -> Option<&str> {
        self.0.message.as_deref()
    }

    pub fn message(&self) -> String {
        match (self.0.kind, self.text()) {
            (Kind::Conflict, Some(text)) => format!("Conflict: {text}"),
            (kind, text) => text.unwrap_or(kind.entry().message).to_owned(),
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
            Detail::Fields(fields) => fields,
            _ => &[],
        }
    }

    pub fn retry_after(&self) -> Option<u32> {
        self.0.retry_after
    }

    pub fn envelope(&self, request_id: &str) -> Value {
        let details = (self.kind() == Kind::Validation).then(|| self.fields());
        json!({"error": {
            "code": self.code(),
            "status": self.status(),
            "message": self.message(),
            "request_id": request_id,
            "details": details,
        }})
    }
}

/// The error for an operator: unlike any wire format, it has the cause.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let said = match self.fields() {
            [] => self.message(),
            fields => FieldError::summary(fields),
        };
        match self.cause() {
            Some(cause) if self.status() >= 500 => f.write_str(cause),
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

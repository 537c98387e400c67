//! What a database's refusal means. A client is told which rule was broken, and by which fields; the
//! database's own words, but for a trigger's, reach only the log.

use crate::error::{Error, FieldError, Kind};

#[derive(Clone, Debug)]
pub enum Failure {
    Violation(Box<Violation>),
    /// A write, in a transaction or on a server that takes none.
    ReadOnly(String),
    /// A prepared statement does not fit the types of its columns, which may have changed.
    Outdated(String),
    Other(Error),
}

/// A write that breaks one of the database's rules.
#[derive(Clone, Debug)]
pub struct Violation {
    pub rule: Rule,
    /// The constraint's name, or a trigger's function.
    pub constraint: Option<String>,
    pub table: Option<String>,
    pub columns: Vec<String>,
    /// On PostgreSQL, the domain whose rule it is.
    pub domain: Option<String>,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    Unique,
    ForeignKey,
    NotNull,
    Check,
    Exclusion,
    /// A trigger raised an error.
    Trigger,
    /// A value does not fit the type of its column.
    Type,
}

impl Violation {
    pub fn new(rule: Rule, message: &str) -> Self {
        Self {
            rule,
            constraint: None,
            table: None,
            columns: Vec::new(),
            domain: None,
            message: message.into(),
        }
    }

    pub fn of(self, constraint: &str) -> Self {
        Self { constraint: Some(constraint.into()), ..self }
    }

    fn on(self, resource: &str) -> Error {
        let fields = self.columns.join(" and ");
        let constraint = self.constraint.as_ref().map(|name| format!("the constraint {name}"));
        let in_brackets = constraint.as_ref().map(|name| format!(" ({name})")).unwrap_or_default();
        let constraint = constraint.unwrap_or("a constraint of the database".into());
        let for_each_field = |error: &dyn Fn(&str) -> FieldError| {
            Error::validation(self.columns.iter().map(|name| error(name)).collect())
        };

        let error = match (self.rule, self.columns.is_empty()) {
            (Rule::Unique, true) => {
                Error::conflict(format!("{resource} already has such a record{in_brackets}"))
            }
            (Rule::Unique, false) => Error::duplicate(resource, &self.columns),
            (Rule::ForeignKey, _) => Error::conflict(format!(
                "the change would break a reference to or from {resource}{in_brackets}"
            )),
            (Rule::NotNull, false) => for_each_field(&FieldError::required),
            (Rule::Check, false) => for_each_field(&|name| {
                FieldError::new(name, "constraint", format!("must keep to {constraint}"))
            }),
            (Rule::Exclusion, false) => Error::conflict(format!(
                "{resource} has a record that clashes in {fields}{in_brackets}"
            )),
            (Rule::NotNull | Rule::Check | Rule::Exclusion, true) => {
                Error::conflict(format!("the change would break {constraint}"))
            }
            (Rule::Trigger, _) => {
                let name = self.constraint.map(|name| format!(" ({name})")).unwrap_or_default();
                Error::conflict(format!(
                    "a trigger{name} refused the change: {:.500}",
                    self.message
                ))
            }
            (Rule::Type, _) => {
                Error::field("body", "invalid_format", "has a value that cannot be stored")
            }
        };
        error.because(self.message)
    }
}

impl Failure {
    /// The error for a statement on `resource`.
    pub fn on(self, resource: &str) -> Error {
        match self {
            Failure::Violation(violation) => violation.on(resource),
            Failure::ReadOnly(cause) => Error::unavailable(cause),
            Failure::Outdated(cause) => Error::internal(cause),
            Failure::Other(error) => error,
        }
    }

    pub fn breaks(&self, rule: Rule) -> bool {
        matches!(self, Failure::Violation(violation) if violation.rule == rule)
    }

    /// Whether nothing more can be done in the transaction, savepoint or not.
    pub fn is_fatal(&self) -> bool {
        matches!(self, Failure::ReadOnly(_))
            || matches!(self, Failure::Other(error) if error.is(Kind::Unavailable))
    }

    /// A failure that did not come from the database itself.
    pub fn of_driver(error: sqlx::Error) -> Self {
        use sqlx::Error::{
            Io, PoolClosed, PoolTimedOut, Protocol, RowNotFound, Tls, WorkerCrashed,
        };
        Failure::Other(match error {
            RowNotFound => Error::new(Kind::NotFound),
            Io(_) | Tls(_) | Protocol(_) | PoolTimedOut | PoolClosed | WorkerCrashed => {
                Error::unavailable(format!("database: {error}"))
            }
            _ => Error::internal(format!("database: {error}")),
        })
    }
}

impl From<Violation> for Failure {
    fn from(violation: Violation) -> Self {
        Failure::Violation(Box::new(violation))
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        failure.on("the database")
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Failure::Other(error)
    }
}

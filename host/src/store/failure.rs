//! What a database's refusal means. Its own words reach the log, and never a client.

use crate::error::{Error, Kind};

#[derive(Clone, Debug)]
pub enum Failure {
    /// A unique index on these columns already has the values.
    Duplicate(Vec<String>),
    /// A foreign key would be left pointing at nothing.
    Linked,
    /// A value does not fit its column, by a rule that the resource file does not have.
    Unfit(String),
    /// A write, in a transaction or on a server that takes none.
    ReadOnly(String),
    Other(Error),
}

impl Failure {
    /// The error for a statement on `resource`.
    pub fn on(self, resource: &str) -> Error {
        match self {
            Failure::Duplicate(columns) if columns.is_empty() => {
                Error::conflict(format!("{resource} already has such a record"))
            }
            Failure::Duplicate(columns) => Error::conflict(format!(
                "{resource} already has a record with this {}",
                columns.join(" and ")
            )),
            Failure::Linked => {
                Error::conflict(format!("the change would break a reference to or from {resource}"))
            }
            Failure::Unfit(cause) => {
                Error::field("body", "invalid_format", "has a value that cannot be stored")
                    .because(cause)
            }
            Failure::ReadOnly(cause) => Error::unavailable(cause),
            Failure::Other(error) => error,
        }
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

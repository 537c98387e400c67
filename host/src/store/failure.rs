//! What a database's refusal means. Its own words reach the log, and never a client.

use crate::error::{Error, Kind};

#[derive(Debug)]
pub enum Failure {
    /// A unique index on these columns already has the values.
    Duplicate(Vec<String>),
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
            Failure::Other(error) => error,
        }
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

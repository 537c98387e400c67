//! Statements, transactions and migrations. The only room that knows SQL.

mod catalog;
mod connection;
mod cursor;
mod dialect;
mod failure;
mod files;
mod migrate;
mod postgres;
mod query;
mod queue;
mod reads;
mod references;
mod search;
mod select;
mod session;
mod sqlite;
mod statement;
mod statistics;
mod table;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Notify;

pub use catalog::Catalog;
pub use dialect::Dialect;
pub use migrate::Consent;
pub use queue::{Claimed, NewJob, Origin};
pub use session::{Intent, Session};
pub use table::Table;

use self::failure::Failure;
use self::statement::Statement;
use crate::error::{Error, Result};
use crate::schema::Row;

/// The longest that a request waits for a connection, a lock or a statement before it gets a 503.
const PATIENCE: Duration = Duration::from_secs(10);

pub enum Location {
    File(PathBuf),
    Server(String),
}

impl Location {
    /// The error does not repeat the URL, which may hold a password.
    pub fn parse(url: &str) -> Result<Self> {
        match url.split_once(':') {
            Some(("postgres" | "postgresql", _)) => Ok(Self::Server(url.into())),
            Some(("sqlite", rest)) => match rest.strip_prefix("//").unwrap_or(rest) {
                path if path.is_empty()
                    || path.contains(":memory:")
                    || path.contains("mode=memory") =>
                {
                    Err(Error::internal("SQLite needs a file, as in sqlite:data.db"))
                }
                path => Ok(Self::File(path.strip_suffix("?mode=rwc").unwrap_or(path).into())),
            },
            _ => Err(Error::internal("the database URL must start with postgres:// or sqlite:")),
        }
    }

    pub fn dialect(&self) -> Dialect {
        match self {
            Self::File(_) => Dialect::Sqlite,
            Self::Server(_) => Dialect::Postgres,
        }
    }
}

/// The database of a process. Clones share its connections.
#[derive(Clone)]
pub struct Database {
    backend: Backend,
    /// Notified when a commit in this process has queued a job.
    pub queued: Arc<Notify>,
}

#[derive(Clone)]
enum Backend {
    Sqlite(sqlite::Sqlite),
    Postgres(postgres::Postgres),
}

impl Database {
    /// `connections` is the size of the pool: PostgreSQL's whole, or SQLite's readers.
    pub async fn open(location: &Location, connections: Option<u32>) -> Result<Self> {
        let backend = match location {
            Location::File(file) => {
                Backend::Sqlite(sqlite::Sqlite::open(file, connections.unwrap_or(4)).await?)
            }
            Location::Server(url) => {
                Backend::Postgres(postgres::Postgres::open(url, connections.unwrap_or(10)).await?)
            }
        };
        Ok(Self { backend, queued: Arc::default() })
    }

    pub fn dialect(&self) -> Dialect {
        match self.backend {
            Backend::Sqlite(_) => Dialect::Sqlite,
            Backend::Postgres(_) => Dialect::Postgres,
        }
    }

    /// Runs a statement outside any transaction.
    async fn read(&self, statement: Statement<'_>) -> Result<Vec<Row>, Failure> {
        match &self.backend {
            Backend::Sqlite(sqlite) => sqlite.read(statement).await,
            Backend::Postgres(postgres) => Box::pin(postgres.read(statement)).await,
        }
    }

    /// Runs and commits one statement on the host's own tables, apart from any request.
    async fn administer(&self, statement: Statement<'_>) -> Result<Vec<Row>> {
        let Backend::Sqlite(sqlite) = &self.backend else { return Ok(self.read(statement).await?) };
        let mut transaction = sqlite.writer.begin(false).await?;
        let rows = transaction.connection()?.fetch(statement).await?;
        transaction.commit().await.map(|()| rows)
    }

    /// Whether the database answers.
    pub async fn ping(&self) -> Result<()> {
        Ok(self.read(Statement::fixed("SELECT format FROM _tenter_meta")).await.map(drop)?)
    }

    pub async fn close(&self) {
        match &self.backend {
            Backend::Sqlite(sqlite) => sqlite.close().await,
            Backend::Postgres(postgres) => postgres.close().await,
        }
    }
}

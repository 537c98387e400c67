//! Statements, transactions, migrations and the job queue. The only room that knows SQL.
//!
//! Read `session/mod.rs` first: it is how a request uses the database. `table.rs`, `insert.rs` and
//! `select.rs` build the statements on a resource, from the `layout.rs` that `migrate/` finds.

mod advice;
mod cascade;
mod catalog;
mod conditions;
mod connection;
mod cursor;
mod dialect;
mod failure;
mod feed;
mod files;
mod insert;
mod inspect;
mod layout;
mod mapping;
mod migrate;
mod order;
mod postgres;
mod query;
mod queue;
mod references;
mod related;
mod requests;
mod schedules;
mod search;
mod select;
mod session;
mod sqlite;
mod statement;
mod statistics;
pub mod survey;
mod table;
mod text;
mod tokens;
mod unique;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::RwLock;
use tokio::sync::Notify;

pub use catalog::Catalog;
pub use dialect::Dialect;
pub use feed::{Change, Next, Subscription};
pub use migrate::{Consent, Plan};
pub use query::UnknownColumn;
pub use queue::{Claimed, NewJob, Origin, Retry};
pub use related::{Shown, Viewer};
pub use requests::{Earlier, RequestKey};
pub use schedules::Tick;
pub use session::{Commit, Intent, RowChange, Session, Workload};
pub use table::{Deletion, Lock, Table};

use self::connection::Dedicated;
use self::failure::Failure;
use self::statement::{Binder, Statement};
use crate::error::{Error, Result};
use crate::schema::Row;

/// The longest that a request waits for a connection, a lock or a statement before it gets a 503.
const WAIT_LIMIT: Duration = Duration::from_secs(10);
/// How many rows one chore changes at a time.
const SWEPT_ROWS: u32 = 10_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Access {
    ReadWrite,
    ReadOnly,
}

pub enum Location {
    File(PathBuf, Access),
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
                path => Ok(match path.rsplit_once("?mode=") {
                    Some((file, "ro")) => Self::File(file.into(), Access::ReadOnly),
                    Some((file, "rw" | "rwc")) => Self::File(file.into(), Access::ReadWrite),
                    _ => Self::File(path.into(), Access::ReadWrite),
                }),
            },
            _ => Err(Error::internal("the database URL must start with postgres:// or sqlite:")),
        }
    }

    /// The same database, for a command that must not even switch a file to WAL.
    pub fn read_only(self) -> Self {
        match self {
            Self::File(file, _) => Self::File(file, Access::ReadOnly),
            server => server,
        }
    }

    pub fn dialect(&self) -> Dialect {
        match self {
            Self::File(..) => Dialect::Sqlite,
            Self::Server(_) => Dialect::Postgres,
        }
    }
}

/// The database of a process. Clones share its connections.
#[derive(Clone)]
pub struct Database {
    backend: Backend,
    /// As the last migration found it.
    access: Arc<RwLock<Access>>,
    /// Notified when a commit in this process has queued a job.
    pub queued: Arc<Notify>,
    pub feed: Arc<feed::Feed>,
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
            Location::File(file, access) => Backend::Sqlite(
                sqlite::Sqlite::open(file, connections.unwrap_or(4), *access).await?,
            ),
            Location::Server(url) => {
                Backend::Postgres(postgres::Postgres::open(url, connections.unwrap_or(10)).await?)
            }
        };
        Ok(Self {
            backend,
            access: Arc::new(RwLock::new(Access::ReadWrite)),
            queued: Arc::default(),
            feed: Arc::default(),
        })
    }

    /// A database that is read-only may lack the host's own tables, and so has no queue.
    pub fn access(&self) -> Access {
        *self.access.read()
    }

    pub fn dialect(&self) -> Dialect {
        match self.backend {
            Backend::Sqlite(_) => Dialect::Sqlite,
            Backend::Postgres(_) => Dialect::Postgres,
        }
    }

    fn binder(&self) -> Binder {
        Binder::new(self.dialect())
    }

    /// A connection of the caller's own, in a transaction that cannot write.
    async fn connect_to_read(&self) -> Result<Dedicated> {
        let mut dedicated = match &self.backend {
            Backend::Sqlite(sqlite) => Dedicated::Sqlite(sqlite.inspector().await?),
            Backend::Postgres(postgres) => Dedicated::Postgres(postgres.connect_apart().await?),
        };
        dedicated.connection().run(self.dialect().pick("BEGIN", "BEGIN READ ONLY")).await?;
        Ok(dedicated)
    }

    /// Runs a statement outside any transaction.
    async fn read(&self, statement: Statement<'_>) -> Result<Vec<Row>, Failure> {
        match &self.backend {
            Backend::Sqlite(sqlite) => sqlite.read(statement).await,
            Backend::Postgres(postgres) => Box::pin(postgres.execute(statement)).await,
        }
    }

    /// Runs and commits one statement on the host's own tables, apart from any request.
    async fn write_apart(&self, statement: Statement<'_>) -> Result<Vec<Row>> {
        let Backend::Sqlite(sqlite) = &self.backend else {
            let outcome = self.read(statement).await;
            return Ok(outcome.inspect_err(|failure| self.note_failed_write(failure))?);
        };

        let mut transaction = sqlite.writer()?.begin(sqlite::Batching::Join).await?;
        let rows = transaction.connection()?.fetch(statement).await?;
        transaction.commit().await.map(|()| rows)
    }

    /// Applies `action` to some of the rows that meet `condition`. It looks first, to write only if need be.
    async fn sweep(&self, action: &str, table: &str, condition: &str) -> Result<()> {
        let matching = format!("SELECT id FROM {table} WHERE {condition}");
        if self.read(self.binder().finish(format!("{matching} LIMIT 1"), &[])).await?.is_empty() {
            return Ok(());
        }
        let sql = format!("{action} WHERE {condition} AND id IN ({matching} LIMIT {SWEPT_ROWS})");
        self.write_apart(self.binder().finish(sql, &[])).await.map(drop)
    }

    /// After a failover the pool's connections lead to a standby, and the URL to the new primary.
    fn note_failed_write(&self, failure: &Failure) {
        if let (Backend::Postgres(postgres), Failure::ReadOnly(_)) = (&self.backend, failure) {
            postgres.reconnect();
        }
    }

    /// Whether the database answers, and takes writes if the app has any.
    pub async fn ping(&self) -> Result<()> {
        let sql = match (self.access(), self.dialect()) {
            (_, Dialect::Sqlite) => "SELECT 0 AS read_only FROM sqlite_schema LIMIT 1",
            (Access::ReadOnly, Dialect::Postgres) => "SELECT 0 AS read_only",
            (Access::ReadWrite, Dialect::Postgres) => {
                "SELECT current_setting('transaction_read_only')::bool::int AS read_only FROM _tenter_meta"
            }
        };
        let rows = self.read(Statement::fixed(sql)).await?;
        if rows.iter().all(|row| row["read_only"] == 0) {
            return Ok(());
        }

        let failure = Failure::ReadOnly("PostgreSQL is read-only, as a standby is".into());
        self.note_failed_write(&failure);
        Err(Error::from(failure).saying("The database is read-only"))
    }

    pub async fn close(&self) {
        match &self.backend {
            Backend::Sqlite(sqlite) => sqlite.close().await,
            Backend::Postgres(postgres) => postgres.close().await,
        }
    }
}

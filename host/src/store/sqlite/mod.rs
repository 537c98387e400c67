//! SQLite: WAL, a pool of readers, and one queued writer.

mod codec;
mod direct;
mod handle;
mod writer;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use rusqlite::OpenFlags;

use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{ConnectOptions, SqliteConnection, SqlitePool};

pub use codec::encode;
pub use handle::Handle;
pub use writer::Transaction;

use super::PATIENCE;
use super::failure::Failure;
use super::statement::{Param, Statement, collect};
use crate::error::{Error, Result};
use crate::schema::Row;

const STATEMENT_CACHE: usize = 256;

#[derive(Clone)]
pub struct Sqlite {
    readers: SqlitePool,
    /// Readers for brief statements. None is held across an await, so there is one for each thread at most.
    direct: Arc<Mutex<Vec<rusqlite::Connection>>>,
    pub writer: writer::Writer,
}

impl Sqlite {
    pub async fn open(file: &Path, readers: u32) -> Result<Self> {
        let options = SqliteConnectOptions::new()
            .filename(file)
            .busy_timeout(PATIENCE)
            .statement_cache_capacity(STATEMENT_CACHE)
            .disable_statement_logging();
        // FULL syncs the log at each commit. WAL's usual NORMAL would lose commits in a power cut.
        let writing = options
            .clone()
            .create_if_missing(true)
            .journal_mode(SqliteJournalMode::Wal)
            .synchronous(SqliteSynchronous::Full);
        let writer = Handle::open(&writing)
            .await
            .map_err(|failure| Error::from(failure).because(file.display()))?;
        let pool = SqlitePoolOptions::new()
            .max_connections(readers)
            .acquire_timeout(PATIENCE)
            .test_before_acquire(false);
        Ok(Self {
            readers: pool.connect_lazy_with(options.pragma("query_only", "on")),
            direct: Arc::default(),
            writer: writer::Writer::new(writer, writing),
        })
    }

    pub async fn read(&self, statement: Statement<'_>) -> Result<Vec<Row>, Failure> {
        // A direct reader never waits for a lock. If it fails for that or any reason, sqlx has a try.
        match statement.brief.then(|| self.read_directly(&statement)) {
            Some(Ok(rows)) => Ok(rows),
            _ => {
                Box::pin(async {
                    fetch(&mut *self.readers.acquire().await.map_err(failure)?, statement).await
                })
                .await
            }
        }
    }

    fn read_directly(&self, statement: &Statement) -> rusqlite::Result<Vec<Row>> {
        let open = || {
            let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_NO_MUTEX;
            let reader = rusqlite::Connection::open_with_flags(
                self.readers.connect_options().get_filename(),
                flags,
            )?;
            reader.set_prepared_statement_cache_capacity(STATEMENT_CACHE);
            reader.busy_timeout(Duration::ZERO).map(|()| reader)
        };
        let idle = self.direct.lock().pop();
        let reader = idle.map_or_else(open, Ok)?;
        direct::fetch(&reader, statement).inspect(|_| self.direct.lock().push(reader))
    }

    /// A connection for a migration. Rebuilding a table must not touch the rows that refer to it.
    pub async fn unchecked(&self) -> Result<Handle> {
        let options = (*self.readers.connect_options())
            .clone()
            .pragma("query_only", "off")
            .foreign_keys(false);
        Ok(Handle::open(&options.synchronous(SqliteSynchronous::Full)).await?)
    }

    /// The last connection to close folds the log into the database file.
    pub async fn close(&self) {
        self.direct.lock().clear();
        self.readers.close().await;
        self.writer.close().await;
    }
}

async fn fetch(
    connection: &mut SqliteConnection,
    statement: Statement<'_>,
) -> Result<Vec<Row>, Failure> {
    let query = statement.params.into_iter().fold(
        sqlx::query(statement.sql).persistent(statement.stable),
        |query, param| match param {
            Param::Null => query.bind(None::<i64>),
            Param::Integer(integer) => query.bind(integer),
            Param::Real(real) => query.bind(real),
            Param::Text(text) => query.bind(text),
        },
    );
    // sqlx panics if a statement's columns change between preparing and running it, as they do when
    // the connection has not yet noticed a migration. Reading the schema makes it notice.
    if !statement.stable {
        sqlx::query("SELECT 1 FROM sqlite_schema LIMIT 1")
            .execute(&mut *connection)
            .await
            .map_err(failure)?;
    }
    // SQLite has no time limit of its own, and a declared query may never end.
    if statement.declared {
        let deadline = std::time::Instant::now() + PATIENCE;
        connection
            .lock_handle()
            .await
            .map_err(failure)?
            .set_progress_handler(100_000, move || std::time::Instant::now() < deadline);
    }
    let rows = collect(
        query.fetch(&mut *connection),
        |row| codec::decode(row, statement.columns),
        failure,
        statement.may_stop,
    )
    .await;
    if statement.declared {
        connection.lock_handle().await.map_err(failure)?.remove_progress_handler();
    }
    rows
}

pub fn failure(error: sqlx::Error) -> Failure {
    match error.as_database_error() {
        Some(said) => {
            refusal(said.code().and_then(|code| code.parse().ok()).unwrap_or(0), said.message())
        }
        None => Failure::of_driver(error),
    }
}

/// By SQLite's extended result codes, whose low byte is the primary code.
fn refusal(code: i32, message: &str) -> Failure {
    const CHECK: i32 = 275;
    const FOREIGN_KEY: i32 = 787;
    const PRIMARY_KEY: i32 = 1555;
    const UNIQUE: i32 = 2067;
    // BUSY, LOCKED, NOMEM, READONLY, INTERRUPT, IOERR, FULL, CANTOPEN, PROTOCOL
    const PASSING: [i32; 9] = [5, 6, 7, 8, 9, 10, 13, 14, 15];
    match code {
        // "UNIQUE constraint failed: users.org_id, users.email"
        PRIMARY_KEY | UNIQUE => Failure::Duplicate(
            message.split(", ").filter_map(|part| Some(part.rsplit_once('.')?.1.into())).collect(),
        ),
        FOREIGN_KEY => Failure::Linked,
        CHECK => Failure::Unfit(message.into()),
        code if PASSING.contains(&(code & 0xff)) => {
            Failure::Other(Error::unavailable(format!("SQLite: {message}")))
        }
        _ => Failure::Other(Error::internal(format!("SQLite: {message}"))),
    }
}

//! SQLite: WAL, a pool of readers, and one queued writer.

mod codec;
pub mod decimal;
mod definition;
mod direct;
mod handle;
mod singles;
pub mod time;
mod writer;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use rusqlite::OpenFlags;

use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{ConnectOptions, SqliteConnection, SqlitePool};

pub use codec::{FLAGS, bind_verbatim, encode};
pub use definition::{ColumnText, Definition};
pub use handle::Handle;
pub use writer::{Batching, Transaction};

use super::failure::{Failure, Rule, Violation};
use super::statement::{Param, Statement, collect};
use super::{Access, WAIT_LIMIT};
use crate::error::{Error, Result};
use crate::schema::Row;

const STATEMENT_CACHE: usize = 256;

#[derive(Clone)]
pub struct Sqlite {
    readers: SqlitePool,
    /// Readers for statements by key. None is held across an await, so there is one for each thread at most.
    direct: Arc<Mutex<Vec<rusqlite::Connection>>>,
    /// None if the file is only read.
    writer: Option<writer::Writer>,
    singles: Option<singles::Singles>,
}

impl Sqlite {
    /// A file that cannot be written is opened for reading, whatever `access` asks for.
    pub async fn open(file: &Path, readers: u32, access: Access) -> Result<Self> {
        let mut options = SqliteConnectOptions::new()
            .filename(file)
            .busy_timeout(WAIT_LIMIT)
            .statement_cache_capacity(STATEMENT_CACHE)
            .disable_statement_logging();
        let named = |failure: Failure| Error::from(failure).because(file.display());

        let writer = match access {
            Access::ReadWrite if !is_write_protected(file) => {
                open_writer(&options).await.map_err(named)?
            }
            _ => None,
        };
        if writer.is_none() {
            options = read_only(options).await.map_err(named)?;
        }

        let pool = SqlitePoolOptions::new()
            .max_connections(readers)
            .acquire_timeout(WAIT_LIMIT)
            .test_before_acquire(false);
        Ok(Self {
            readers: pool.connect_lazy_with(options.pragma("query_only", "on")),
            direct: Arc::default(),
            singles: writer.clone().map(singles::Singles::start).transpose()?,
            writer,
        })
    }

    pub fn writer(&self) -> Result<&writer::Writer> {
        self.writer.as_ref().ok_or_else(|| Error::unavailable("the database is read-only"))
    }

    pub fn singles(&self) -> Result<&singles::Singles> {
        self.singles.as_ref().ok_or_else(|| Error::unavailable("the database is read-only"))
    }

    pub async fn read(&self, statement: Statement<'_>) -> Result<Vec<Row>, Failure> {
        // A direct reader never waits for a lock. If it fails for that or any reason, sqlx has a try.
        if statement.by_key
            && let Ok(rows) = self.read_directly(&statement)
        {
            return Ok(rows);
        }

        let through_pool = async {
            let mut reader = self.readers.acquire().await.map_err(failure)?;
            fetch(&mut reader, statement).await
        };
        Box::pin(through_pool).await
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
        let rows = direct::fetch(&reader, statement)?;
        self.direct.lock().push(reader);
        Ok(rows)
    }

    /// A connection outside the pool that cannot write.
    pub async fn inspector(&self) -> Result<Handle> {
        Ok(Handle::open(&self.readers.connect_options()).await?)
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
        if let Some(writer) = &self.writer {
            writer.close().await;
        }
    }
}

/// Root could write such a file all the same, against its owner's plain wish.
fn is_write_protected(file: &Path) -> bool {
    file.metadata().is_ok_and(|about| about.permissions().readonly())
}

/// None if the file or its folder cannot be written.
async fn open_writer(options: &SqliteConnectOptions) -> Result<Option<writer::Writer>, Failure> {
    // FULL syncs the log at each commit. WAL's usual NORMAL would lose commits in a power cut.
    let writing = options
        .clone()
        .create_if_missing(true)
        .journal_mode(SqliteJournalMode::Wal)
        .synchronous(SqliteSynchronous::Full);
    match Handle::open(&writing).await {
        Ok(handle) if handle.is_read_only() => Ok(None),
        Ok(handle) => Ok(Some(writer::Writer::new(handle, writing))),
        Err(Failure::ReadOnly(_)) if options.get_filename().exists() => Ok(None),
        Err(failure) => Err(failure),
    }
}

/// The options with which the file can be read, and never written.
async fn read_only(options: SqliteConnectOptions) -> Result<SqliteConnectOptions, Failure> {
    let try_reading = async |options: SqliteConnectOptions| {
        let mut handle = Handle::open(&options).await?;
        let outcome = handle.fetch(Statement::fixed("SELECT 1 FROM sqlite_schema LIMIT 1")).await;
        handle.close().await;
        outcome.map(|_| options)
    };
    let mut log = options.get_filename().as_os_str().to_owned();
    log.push("-wal");

    // A file in WAL mode needs two more beside it, unless SQLite is told that no one writes to it.
    let options = options.read_only(true);
    match try_reading(options.clone()).await {
        Err(Failure::ReadOnly(_))
            if options.get_filename().exists() && !Path::new(&log).exists() =>
        {
            tracing::warn!(
                "SQLite cannot make its `-wal` file, so the database must not change while it is read"
            );
            try_reading(options.immutable(true)).await
        }
        outcome => outcome,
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
        let deadline = std::time::Instant::now() + WAIT_LIMIT;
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
        statement.on_overflow,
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
    const READ_ONLY: i32 = 8;
    const CANNOT_OPEN: i32 = 14;
    const MISMATCH: i32 = 20;
    const CHECK: i32 = 275;
    const FOREIGN_KEY: i32 = 787;
    const NOT_NULL: i32 = 1299;
    const PRIMARY_KEY: i32 = 1555;
    const TRIGGER: i32 = 1811;
    const UNIQUE: i32 = 2067;
    const DATATYPE: i32 = 3091;
    // BUSY, LOCKED, NOMEM, INTERRUPT, IOERR, FULL, PROTOCOL
    const PASSING: [i32; 7] = [5, 6, 7, 9, 10, 13, 15];

    // As in "UNIQUE constraint failed: users.org_id, users.email", or "…: index 'by_name'".
    let subject = message.split_once(": ").map_or("", |(_, subject)| subject);
    let violation = |rule| Violation::new(rule, message);
    let on_columns = |rule| {
        let names = subject.split(", ").filter_map(|name| name.split_once('.'));
        Violation {
            table: names.clone().next().map(|(table, _)| table.into()),
            columns: names.map(|(_, column)| column.into()).collect(),
            ..violation(rule)
        }
    };
    match code {
        UNIQUE if let Some(index) = subject.strip_prefix("index ") => {
            violation(Rule::Unique).of(index.trim_matches('\'')).into()
        }
        PRIMARY_KEY | UNIQUE => on_columns(Rule::Unique).into(),
        NOT_NULL => on_columns(Rule::NotNull).into(),
        CHECK => violation(Rule::Check).of(subject).into(),
        // ON DELETE RESTRICT is reported as a trigger is.
        FOREIGN_KEY | TRIGGER if message.starts_with("FOREIGN KEY") => {
            violation(Rule::ForeignKey).into()
        }
        TRIGGER => violation(Rule::Trigger).into(),
        MISMATCH | DATATYPE => violation(Rule::Type).into(),
        code if [READ_ONLY, CANNOT_OPEN].contains(&(code & 0xff)) => {
            Failure::ReadOnly(format!("SQLite: {message}"))
        }
        code if PASSING.contains(&(code & 0xff)) => {
            Failure::Other(Error::unavailable(format!("SQLite: {message}")))
        }
        _ => Failure::Other(Error::internal(format!("SQLite: {message}"))),
    }
}

//! A connection that writes, which both sqlx's thread and the caller's can use, one at a time.

use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{ConnectOptions, Connection, SqliteConnection};

use super::{STATEMENT_CACHE, direct, failure, fetch};
use crate::schema::Row;
use crate::store::failure::Failure;
use crate::store::statement::{Overflow, Statement};

pub struct Handle {
    // First, so that its statements are gone before `driver` closes the connection.
    direct: rusqlite::Connection,
    driver: SqliteConnection,
    /// Whether sqlx's thread may still be at work, on something whose caller failed or was dropped.
    unsettled: bool,
}

impl Handle {
    #[allow(unsafe_code)]
    pub async fn open(options: &SqliteConnectOptions) -> Result<Self, Failure> {
        let mut driver = options.clone().serialized(true).connect().await.map_err(failure)?;
        // SAFETY: `direct` does not own the connection, and is dropped first. `serialized` has SQLite
        // lock each call, so it may be used from another thread than sqlx's.
        let raw = driver.lock_handle().await.map_err(failure)?.as_raw_handle();
        let direct =
            unsafe { rusqlite::Connection::from_handle(raw.as_ptr()) }.map_err(direct::failure)?;
        direct.set_prepared_statement_cache_capacity(STATEMENT_CACHE);
        Ok(Self { direct, driver, unsettled: false })
    }

    pub fn driver(&mut self) -> &mut SqliteConnection {
        self.unsettled = true;
        &mut self.driver
    }

    pub async fn fetch(&mut self, statement: Statement<'_>) -> Result<Vec<Row>, Failure> {
        if !statement.by_key {
            let may_be_cut = statement.on_overflow == Overflow::Truncate;
            let rows = Box::pin(fetch(self.driver(), statement)).await?;
            self.unsettled = may_be_cut;
            return Ok(rows);
        }

        self.settle().await?;
        direct::fetch(&self.direct, &statement).map_err(direct::failure)
    }

    /// Waits until sqlx's thread is idle, so that a direct call does not block on it.
    async fn settle(&mut self) -> Result<(), Failure> {
        if self.unsettled {
            self.driver.ping().await.map_err(failure)?;
            self.unsettled = false;
        }
        Ok(())
    }

    /// Sets how long a statement waits for another program's lock.
    pub async fn set_busy_timeout(&mut self, timeout: std::time::Duration) -> Result<(), Failure> {
        self.settle().await?;
        self.direct.busy_timeout(timeout).map_err(direct::failure)
    }

    /// Statements about savepoints, which never wait.
    pub async fn savepoints(&mut self, statements: &[&'static str]) -> Result<(), Failure> {
        for sql in statements {
            self.fetch(Statement::fixed(sql).by_key()).await?;
        }
        Ok(())
    }

    pub fn is_read_only(&self) -> bool {
        self.direct.is_readonly("main").unwrap_or(false)
    }

    /// Whether a deferred foreign key is broken, so that a commit would fail.
    #[allow(unsafe_code)]
    pub fn has_deferred_violation(&self) -> bool {
        let mut violations = 0;
        let mut highest = 0;
        // SAFETY: the connection is open and serialized, and both pointers outlive the call.
        unsafe {
            let counter = rusqlite::ffi::SQLITE_DBSTATUS_DEFERRED_FKS;
            rusqlite::ffi::sqlite3_db_status(
                self.direct.handle(),
                counter,
                &mut violations,
                &mut highest,
                0,
            );
        }
        violations != 0
    }

    pub async fn close(self) {
        drop(self.direct);
        self.driver.close().await.ok();
    }
}

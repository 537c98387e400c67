//! Statements, transactions and migrations. The only room that knows SQL.

mod failure;
mod migrate;
mod session;
mod sqlite;
mod statement;
mod table;

use std::path::Path;
use std::time::Duration;

pub use session::Session;
pub use table::Table;

use crate::error::Result;

/// The longest that a request waits for a connection, a lock or a statement before it gets a 503.
const PATIENCE: Duration = Duration::from_secs(10);

/// The database of a process. Clones share its connections.
#[derive(Clone)]
pub struct Database(sqlite::Sqlite);

impl Database {
    pub async fn open(file: &Path) -> Result<Self> {
        Ok(Self(sqlite::Sqlite::open(file, 4).await?))
    }

    /// Whether the database answers.
    pub async fn ping(&self) -> Result<()> {
        Session::new(self, false)
            .read(statement::Statement::new("SELECT 1", Vec::new(), &[]))
            .await?;
        Ok(())
    }

    pub async fn close(&self) {
        self.0.close().await;
    }
}

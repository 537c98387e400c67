//! One request's use of the database. Dropping a session rolls back what it wrote.

use super::failure::Failure;
use super::statement::Statement;
use super::{Database, sqlite};
use crate::error::{Error, Result};
use crate::schema::Row;

/// The default session has no database: it is what a guest has outside a request.
#[derive(Default)]
pub struct Session {
    database: Option<Database>,
    /// Whether reads, too, belong in the transaction.
    writes: bool,
    transaction: Option<sqlite::Transaction>,
}

impl Session {
    pub fn new(database: &Database, writes: bool) -> Self {
        Self { database: Some(database.clone()), writes, transaction: None }
    }

    fn database(&self) -> Result<&Database, Failure> {
        self.database.as_ref().ok_or_else(|| {
            Failure::Other(Error::internal("there is no database outside a request"))
        })
    }

    pub(super) async fn read(&mut self, statement: Statement<'_>) -> Result<Vec<Row>, Failure> {
        if self.writes {
            self.write(statement).await
        } else {
            self.database()?.0.read(statement).await
        }
    }

    pub(super) async fn write(&mut self, statement: Statement<'_>) -> Result<Vec<Row>, Failure> {
        let transaction = match self.transaction.take() {
            Some(transaction) => transaction,
            None => self.database()?.0.writer.begin().await.map_err(Failure::Other)?,
        };
        sqlite::fetch(
            self.transaction.insert(transaction).connection().map_err(Failure::Other)?,
            statement,
        )
        .await
    }

    /// Returns once everything written is on disk.
    pub async fn commit(&mut self) -> Result<()> {
        match self.transaction.take() {
            Some(transaction) => transaction.commit().await,
            None => Ok(()),
        }
    }
}

//! What a session read before it had a transaction, kept so that it can be read again inside one.

use super::connection::Connection;
use super::failure::Failure;
use super::statement::{Column, Param, Statement};
use crate::error::Error;
use crate::schema::Row;

/// A guest chooses the parameters, so there is a limit to what is kept of them.
const MAX_BYTES: usize = 8 << 20;

#[derive(Default)]
pub struct Reads {
    /// Each statement, its columns, and a digest of its answer.
    kept: Vec<(Statement<'static>, Vec<Column>, blake3::Hash)>,
    bytes: usize,
}

fn digest(rows: &[Row]) -> blake3::Hash {
    let mut hasher = blake3::Hasher::new();
    serde_json::to_writer(&mut hasher, rows).ok();
    hasher.finalize()
}

impl Reads {
    pub fn keep(&mut self, statement: Statement, rows: &[Row]) {
        if statement.volatile {
            return;
        }
        let size = |param: &Param| if let Param::Text(text) = param { text.len() + 32 } else { 32 };
        self.bytes +=
            statement.sql.as_str().len() + statement.params.iter().map(size).sum::<usize>();

        if self.bytes <= MAX_BYTES {
            let Statement {
                sql,
                params,
                columns,
                stable,
                declared,
                by_key,
                may_truncate,
                volatile,
            } = statement;
            let owned = Statement {
                sql,
                params,
                columns: &[],
                stable,
                declared,
                by_key,
                may_truncate,
                volatile,
            };
            self.kept.push((owned, columns.into(), digest(rows)));
        }
    }

    /// Fails unless every statement gives the answer that it gave.
    pub async fn confirm(self, mut connection: Connection<'_>) -> Result<(), Failure> {
        if self.bytes > MAX_BYTES {
            let cause = format!(
                "its reads before its first write had over {} MiB of parameters, too much to check",
                MAX_BYTES >> 20
            );
            return Err(Error::rerun(cause).into());
        }
        for (statement, columns, answer) in self.kept {
            match connection.fetch(Statement { columns: &columns, ..statement }).await {
                Ok(rows) if digest(&rows) == answer => {}
                Ok(_) | Err(Failure::Outdated(_)) => return Err(Error::stale_read().into()),
                Err(failure) => return Err(failure),
            }
        }
        Ok(())
    }
}

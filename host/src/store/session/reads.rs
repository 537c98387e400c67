//! What a session read before it had a transaction, kept so that it can be read again inside one.

use super::Workload;
use crate::error::Error;
use crate::schema::Row;
use crate::store::connection::Connection;
use crate::store::failure::Failure;
use crate::store::statement::{Column, Param, Statement};

/// A guest chooses the parameters, so there is a limit to what is kept of them. Past it, the request is
/// run again with its reads in the transaction.
const MAX_BYTES: usize = 1 << 20;
/// A request that has called out cannot be run again, so it gets more room.
const MAX_BYTES_WITH_CALLS: usize = 16 << 20;
const PARAM_BYTES: usize = 32;

pub struct Reads {
    kept: Vec<Read>,
    bytes: usize,
    max_bytes: usize,
}

struct Read {
    /// Without its columns, which it only borrows.
    statement: Statement<'static>,
    columns: Vec<Column>,
    answer: blake3::Hash,
}

fn digest(rows: &[Row]) -> blake3::Hash {
    let mut hasher = blake3::Hasher::new();
    serde_json::to_writer(&mut hasher, rows).ok();
    hasher.finalize()
}

impl Reads {
    pub fn new(workload: &Workload) -> Self {
        let max_bytes = if workload.may_call_out { MAX_BYTES_WITH_CALLS } else { MAX_BYTES };
        Self { kept: Vec::new(), bytes: 0, max_bytes }
    }

    pub fn keep(&mut self, statement: Statement, rows: &[Row]) {
        if statement.volatile {
            return;
        }
        let size = |param: &Param| {
            PARAM_BYTES + if let Param::Text(text) = param { text.len() } else { 0 }
        };
        self.bytes +=
            statement.sql.as_str().len() + statement.params.iter().map(size).sum::<usize>();

        if self.bytes <= self.max_bytes {
            let Statement { sql, params, columns, stable, declared, by_key, on_overflow, volatile } =
                statement;
            self.kept.push(Read {
                statement: Statement {
                    sql,
                    params,
                    columns: &[],
                    stable,
                    declared,
                    by_key,
                    on_overflow,
                    volatile,
                },
                columns: columns.into(),
                answer: digest(rows),
            });
        }
    }

    /// Fails unless every statement gives the answer that it gave.
    pub async fn confirm(self, mut connection: Connection<'_>) -> Result<(), Failure> {
        if self.bytes > self.max_bytes {
            let mebibytes = self.max_bytes >> 20;
            let cause = format!(
                "its reads before its first write had over {mebibytes} MiB of parameters, too much to check"
            );
            return Err(Error::rerun(cause).into());
        }

        for Read { statement, columns, answer } in self.kept {
            match connection.fetch(Statement { columns: &columns, ..statement }).await {
                Ok(rows) if digest(&rows) == answer => {}
                Ok(_) | Err(Failure::Outdated(_)) => return Err(Error::stale_read().into()),
                Err(failure) => return Err(failure),
            }
        }
        Ok(())
    }
}

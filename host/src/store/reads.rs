//! What a session read before it had a transaction, kept so that it can be read again inside one.

use super::connection::Connection;
use super::failure::Failure;
use super::statement::{Column, Param, Statement};
use crate::error::Error;
use crate::schema::Row;

/// A guest chooses the parameters, so there is a limit to what is kept of them.
const MAX_BYTES: usize = 1 << 20;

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
    pub fn keep(
        &mut self,
        Statement { sql, params, columns, stable, declared, brief, may_stop }: Statement,
        rows: &[Row],
    ) {
        let size = |param: &Param| if let Param::Text(text) = param { text.len() + 32 } else { 32 };
        self.bytes += sql.as_str().len() + params.iter().map(size).sum::<usize>();
        if self.bytes <= MAX_BYTES {
            self.kept.push((
                Statement { sql, params, columns: &[], stable, declared, brief, may_stop },
                columns.into(),
                digest(rows),
            ));
        }
    }

    /// Asks for a rerun unless every statement gives the answer that it gave.
    pub async fn confirm(self, mut connection: Connection<'_>) -> Result<(), Failure> {
        if self.bytes > MAX_BYTES {
            return Err(
                Error::rerun("it read too much before it wrote to have that checked").into()
            );
        }
        for (statement, columns, answer) in self.kept {
            if digest(&connection.fetch(Statement { columns: &columns, ..statement }).await?)
                != answer
            {
                return Err(Error::rerun("what it read changed before it wrote").into());
            }
        }
        Ok(())
    }
}

//! Writes that are the only statement of their request.
//!
//! Passing the writer from one request's thread to the next costs more than an insert does. These
//! statements are instead sent to one thread, which takes one turn for all that are waiting, and commits.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use sqlx::SqlStr;
use tokio::sync::oneshot;

use super::writer::{Transaction, Writer};
use crate::error::{Error, Result};
use crate::schema::Row;
use crate::store::failure::Failure;
use crate::store::layout::Layout;
use crate::store::statement::{Param, Statement};

/// Requests that are waiting for an ordinary turn get one after this many.
const MAX_PER_TURN: usize = 256;

type Outcome = Result<Vec<Row>, Failure>;

struct Single {
    sql: SqlStr,
    params: Vec<Param>,
    layout: Arc<Layout>,
    reply: oneshot::Sender<Outcome>,
}

/// The thread ends when the last clone is dropped.
#[derive(Clone)]
pub struct Singles(Sender<Single>);

impl Singles {
    pub fn start(writer: Writer) -> Result<Self> {
        let (sender, receiver) = channel();
        let runtime = crate::runtime::handle();
        let work = move || {
            while let Ok(first) = receiver.recv() {
                runtime.block_on(take_turn(&writer, first, &receiver));
            }
        };

        std::thread::Builder::new()
            .name("sqlite-singles".into())
            .spawn(work)
            .map_err(Error::internal)?;
        Ok(Self(sender))
    }

    /// Returns once the write is on disk. The statement must fail whole or not at all: its table has no
    /// trigger or foreign key.
    pub async fn write(
        &self,
        Statement { sql, params, .. }: Statement<'_>,
        layout: &Arc<Layout>,
    ) -> Outcome {
        let (reply, outcome) = oneshot::channel();
        self.0.send(Single { sql, params, layout: layout.clone(), reply }).ok();
        outcome.await.unwrap_or_else(|_| Err(Error::unavailable("the database is closed").into()))
    }
}

async fn take_turn(writer: &Writer, first: Single, others: &Receiver<Single>) {
    let mut singles = std::iter::once(first).chain(others.try_iter());
    let mut transaction = match writer.begin_blocking().await {
        Ok(transaction) => transaction,
        // Those that are queued have waited about as long.
        Err(error) => {
            return singles.for_each(|single| drop(single.reply.send(Err(error.clone().into()))));
        }
    };

    let mut done = Vec::new();
    let mut fatal = None;
    while fatal.is_none()
        && done.len() < MAX_PER_TURN
        && let Some(Single { sql, params, layout, reply }) = singles.next()
    {
        let outcome = run(
            &mut transaction,
            Statement { sql, params, columns: &layout.columns, ..Statement::fixed("") },
        )
        .await;
        // After anything but a broken rule, SQLite may have rolled back the whole transaction.
        fatal = outcome
            .as_ref()
            .err()
            .filter(|failure| !matches!(failure, Failure::Violation(_)))
            .cloned();
        done.push((reply, outcome));
    }

    let committed = match fatal {
        None => transaction.commit_blocking().await.map_err(Failure::from),
        Some(failure) => Err(Error::unavailable(Error::from(failure)).into()),
    };
    for (reply, outcome) in done {
        reply.send(committed.clone().and(outcome)).ok();
    }
}

async fn run(transaction: &mut Transaction, statement: Statement<'_>) -> Outcome {
    transaction.connection()?.fetch(statement.by_key()).await
}

//! Savepoints, so that a guest may catch a failure and go on in the same transaction.

use std::ops::{Deref, DerefMut};

use super::Session;
use super::transaction::{Mark, OnError};
use crate::error::Result;
use crate::store::failure::Failure;
use crate::store::feed::Unlogged;

/// See [`Session::begin_group`].
pub(in crate::store) struct Group {
    changes_before: usize,
}

impl Session {
    /// While the guard lives, a statement that fails leaves the transaction usable. That is what lets a
    /// guest catch an error and go on. `holder` is whatever has the session.
    pub fn recovering<H: AsMut<Self>>(holder: &mut H) -> Recovering<'_, H> {
        holder.as_mut().on_error = OnError::Recover;
        Recovering(holder)
    }

    /// Starts some statements that take effect together or not at all, even if a guest catches their error.
    pub(in crate::store) async fn begin_group(&mut self) -> Result<Group> {
        if self.on_error == OnError::Recover {
            self.log_changes().await?;
            self.mark(Mark::Begin).await?;
        }
        Ok(Group { changes_before: self.pending.changes.len() })
    }

    pub(in crate::store) async fn end_group<T>(
        &mut self,
        group: Group,
        outcome: Result<T>,
    ) -> Result<T> {
        if self.on_error == OnError::Recover && self.is_open() {
            self.mark(if outcome.is_ok() { Mark::Keep } else { Mark::Undo }).await?;
        }
        if outcome.is_err() {
            self.pending.changes.truncate(group.changes_before);
            self.unlogged = Unlogged::default();
        }
        outcome
    }

    async fn mark(&mut self, mark: Mark) -> Result<(), Failure> {
        let outcome = match self.transaction().await {
            Ok(transaction) => transaction.mark(mark).await,
            Err(failure) => Err(failure),
        };
        outcome.map_err(|failure| self.break_with(failure))
    }
}

/// See [`Session::recovering`].
pub struct Recovering<'a, H: AsMut<Session>>(&'a mut H);

impl<H: AsMut<Session>> Deref for Recovering<'_, H> {
    type Target = H;

    fn deref(&self) -> &H {
        self.0
    }
}

impl<H: AsMut<Session>> DerefMut for Recovering<'_, H> {
    fn deref_mut(&mut self) -> &mut H {
        self.0
    }
}

impl<H: AsMut<Session>> Drop for Recovering<'_, H> {
    fn drop(&mut self) {
        self.0.as_mut().on_error = OnError::Abort;
    }
}

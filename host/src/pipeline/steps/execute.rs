//! Step 5: the statement, or the handler.

use std::borrow::Cow;

use serde_json::Value;

use super::{Attempt, Executed, Operation};
use crate::error::{Detail, Error, Result};
use crate::pipeline::etag::Tag;
use crate::pipeline::reply::Page;
use crate::pipeline::{Route, narrowing, path};
use crate::sandbox::{Phase, Scope};
use crate::schema::{Action, Condition, Row};
use crate::store::Deletion;

impl Attempt<'_> {
    /// Leaves the result in the context's `/data`.
    pub async fn execute(&mut self, operation: Operation) -> Result<Executed> {
        if self.ends_with_its_create() {
            self.scope.session.expect_last_write();
        }

        let table = &self.route.table;
        let session = &mut self.scope.session;
        let changes_before = session.changes().len();
        let mut page = None;

        self.scope.context.data = match operation {
            Operation::Get(row) => row.into(),
            Operation::Create(row) => {
                table.create(session, row, self.intake.facts.now).await?.into()
            }
            Operation::Update { existing, change } => {
                table.update(session, &existing, change).await?.into()
            }
            Operation::Delete(row) => {
                let deletion =
                    if self.route.endpoint.soft_delete { Deletion::Soft } else { Deletion::Hard };
                table.delete(session, &row, deletion).await?.into()
            }
            Operation::List => {
                let (rows, place) = self.list().await?;
                page = Some(place);
                rows.into()
            }
            Operation::Handler => {
                self.run_hooks(Phase::Handler).await?;
                self.scope.context.data.take()
            }
        };
        Ok(self.executed(changes_before, page))
    }

    /// Whether the request can neither fail nor write again once its row is created.
    fn ends_with_its_create(&self) -> bool {
        let Route { endpoint, after, dispatches, .. } = self.route;
        self.is_one_create()
            && after.is_empty()
            && dispatches.is_empty()
            && endpoint.output.is_none()
            && self.intake.key.is_none()
    }

    async fn list(&mut self) -> Result<(Vec<Row>, Page)> {
        let table = &self.route.table;
        let mut selection = Cow::Borrowed(&self.intake.query.selection);
        if selection.conditions.iter().any(Condition::has_joins) {
            Box::pin(self.client().restrict(&mut selection.to_mut().conditions)).await?;
        }
        let narrowing = self.narrowing()?;
        if !narrowing.is_empty() {
            selection.to_mut().conditions.extend(narrowing);
        }

        let session = &mut self.scope.session;
        let found = table.select(session, &selection).await.map_err(explain_large_page)?;
        let shows_total = self.intake.query.by_offset || self.route.endpoint.wrap.total().is_some();
        let total = if shows_total { Some(table.count(session, &selection).await?) } else { None };
        Ok((found.rows, Page { next: found.next, total }))
    }

    /// What the before hooks and the path hold a list to.
    pub(super) fn narrowing(&self) -> Result<Vec<Condition>> {
        let mut conditions = narrowing::conditions(self.route, &self.scope.context.filter)?;
        conditions.extend(path::conditions(self.route.resource(), &self.held));
        Ok(conditions)
    }

    fn executed(&self, changes_before: usize, page: Option<Page>) -> Executed {
        let Route { endpoint, dispatches, .. } = self.route;
        let changes = self.scope.session.changes();

        // A statement records its own row last, after any that it cascaded to.
        let update =
            changes.last().filter(|_| endpoint.action == Action::Update && !dispatches.is_empty());
        let cascaded = match endpoint.action {
            Action::Delete => changes_before..changes.len().saturating_sub(1),
            _ => changes.len()..changes.len(),
        };
        let row = self.scope.context.data.as_object().filter(|_| endpoint.sends_etag());
        let may_write_after = self.route.after.iter().any(|hook| hook.module.settings.can_write());

        Executed {
            stored: self.stored_row(),
            existing: update.and_then(|change| change.before.clone()).into(),
            cascaded,
            id: row.filter(|_| may_write_after).map(|row| self.route.resource().id_of(row)),
            tag: row.map(|row| Tag::of_row(self.route.resource(), row)),
            page,
        }
    }

    /// The row that the statement has just changed. A read or a handler has only its data, or its target.
    fn stored_row(&self) -> Value {
        let Scope { context, session, .. } = &self.scope;
        if self.route.dispatches.is_empty() && self.route.endpoint.download.is_none() {
            return Value::Null;
        }
        match self.route.endpoint.action {
            Action::Create | Action::Update | Action::Delete => {
                session.changes().last().and_then(|change| change.row()).cloned().into()
            }
            _ if context.data.is_null() => context.existing.clone(),
            _ => context.data.clone(),
        }
    }
}

/// A page by offset cannot end early, as one by cursor does, since the client would skip the rest of it.
fn explain_large_page(error: Error) -> Error {
    match error.detail() {
        Detail::ResultSize => Error::bad_request("The page is too large; ask for a lower limit"),
        _ => error,
    }
}

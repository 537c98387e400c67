//! Step 2: the row that a request names, and the parents that its path leads through.

use super::Attempt;
use crate::error::{Error, Result};
use crate::pipeline::intake::Item;
use crate::pipeline::{Route, path};
use crate::schema::{Action, Row, as_text};
use crate::store::Lock;

impl Attempt<'_> {
    /// Fails unless the caller can see each row that the path leads through. This takes no lock, so that
    /// a before hook can still call out; a write checks its references again.
    pub async fn find_parents(&mut self) -> Result<()> {
        let aside = self.scope.session.aside()?;
        let own = std::mem::replace(&mut self.scope.session, aside);

        let outcome = self.hold_parents().await;
        self.scope.session = own;
        outcome
    }

    async fn hold_parents(&mut self) -> Result<()> {
        for (parent, conditions) in &self.intake.path.parents {
            let key = self.client().find_parent(&parent.join, conditions.clone()).await?;
            self.held.insert(parent.join.here.clone(), key);
        }
        Ok(())
    }

    /// Starts on an item. The row is empty if the item names none, and is locked if the host is to write it.
    pub async fn fetch_target(&mut self, item: &Item) -> Result<Row> {
        let Route { endpoint, table, .. } = self.route;
        self.scope.context.begin(item.input.clone());

        let existing = self.find_row(item).await?;
        if let Some(existing) = &existing {
            self.intake.row_access.check(existing)?;
        }
        if let Some(input) =
            self.scope.context.input.as_object_mut().filter(|_| endpoint.input.is_some())
        {
            path::hold_input(self.route, &self.held, input)?;
        }
        let Some(existing) = existing else { return Ok(Row::new()) };

        let fields = item.input.as_object().filter(|_| endpoint.input.is_some());
        if fields.is_some_and(|fields| table.resource.moves_tenant(&existing, fields)) {
            return Err(Error::forbidden("A record cannot move to another tenant"));
        }

        if self.route.hooks().next().is_some() {
            self.scope.context.existing = existing.clone().into();
        }
        Ok(existing)
    }

    /// The row that the item or the path names, if one does.
    async fn find_row(&mut self, item: &Item) -> Result<Option<Row>> {
        let Route { endpoint, table, .. } = self.route;
        let session = &mut self.scope.session;
        let is_written = matches!(endpoint.action, Action::Update | Action::Delete);
        let lock = if is_written { Lock::ForUpdate } else { Lock::None };
        let missing = |id| Error::no_row(&table.resource.name, id);

        match (&item.id, &self.intake.path.naming) {
            (Some(id), _) => {
                let row = match self.taken.remove(id) {
                    Some(row) => row,
                    None => table.get(session, id, lock).await?,
                };
                let is_elsewhere = path::departures(self.route, &self.held, &row).next().is_some();
                if is_elsewhere { Err(missing(as_text(id))) } else { Ok(Some(row)) }
            }
            (None, Some((naming, text))) => {
                let conditions =
                    path::conditions(&table.resource, &self.held).chain([naming.clone()]);
                let row = Box::pin(table.find(session, conditions.collect(), lock)).await?;
                row.ok_or_else(|| missing(text.clone())).map(Some)
            }
            (None, None) => Ok(None),
        }
    }
}

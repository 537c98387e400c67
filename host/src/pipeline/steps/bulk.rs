//! What a bulk delete adds to the steps, since the cascade of one item can reach another.

use serde_json::Value;

use super::Attempt;
use crate::error::Result;
use crate::pipeline::intake::Item;
use crate::pipeline::reply::Outcome;
use crate::sandbox::Phase;
use crate::schema::{Action, Resource, Row};
use crate::store::RowChange;

impl Attempt<'_> {
    /// The positions of a bulk request's items, in the order in which to handle them.
    pub async fn order_of(&mut self, items: &[Item]) -> Result<Vec<usize>> {
        let ids: Vec<_> = items.iter().filter_map(|item| item.id.as_ref()).collect();
        match self.route.endpoint.action {
            Action::Delete => self.route.table.children_first(&mut self.scope.session, &ids).await,
            _ => Ok((0..items.len()).collect()),
        }
    }

    /// Whether the cascade of an earlier item has deleted this one's row, as in a circle.
    pub fn is_taken_by_cascade(&self, item: &Item) -> bool {
        item.id.as_ref().is_some_and(|id| self.taken.contains_key(id))
    }

    /// Such an item passes the same checks and hooks as any other. Its statement has been run, and its
    /// event emitted, by the cascade.
    pub async fn handle_taken(&mut self, item: &Item) -> Result<Outcome> {
        let row = self.fetch_target(item).await?;
        self.run_before_hooks(&row).await?;

        self.scope.context.data = row.into();
        self.run_hooks(Phase::After).await?;
        Outcome::take(self.route, &mut self.scope.context)
    }
}

/// The rows of `resource` that `changes` have deleted, each with its id.
pub(super) fn deleted_rows(
    resource: &Resource,
    changes: &[RowChange],
) -> impl Iterator<Item = (Value, Row)> {
    let deletions = changes
        .iter()
        .filter(|change| change.resource.name == resource.name && change.is_deletion());
    deletions.filter_map(RowChange::row).map(|row| (resource.id_of(row), row.clone()))
}

//! What a bulk delete adds to the steps, since the cascade of one item can reach another.

use serde_json::Value;

use super::Attempt;
use crate::error::Result;
use crate::pipeline::intake::Item;
use crate::pipeline::reply::Outcome;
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

    /// The row of a bulk delete's item, if the cascade of an earlier item has taken it, as in a circle.
    pub fn taken_by_cascade(&mut self, item: &Item) -> Result<Option<Outcome>> {
        let Some(id) = &item.id else { return Ok(None) };
        let Some(row) = self.taken.remove(id) else { return Ok(None) };
        self.intake.row_access.check(&row)?;

        self.scope.context.data = row.into();
        Outcome::take(self.route, &mut self.scope.context).map(Some)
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

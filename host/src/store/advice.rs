//! Tells the log which index a hook's query lacks. A query that reads a whole table in a write's
//! transaction is slow on SQLite, where it holds the write lock, and on PostgreSQL makes any two such
//! writes conflict.

use super::{Session, Table};
use crate::schema::{Condition, Op, Selection};

/// A guest chooses the fields.
const MAX_ADVICE: usize = 20;

impl Table {
    pub fn advise_on_index(&self, session: &Session, selection: &Selection) {
        let Some(layout) =
            self.layout().ok().filter(|layout| session.is_open() && !layout.info.is_view)
        else {
            return;
        };
        // The tenant's key has an index from the start.
        let filters = || {
            selection.conditions.iter().filter_map(|condition| match condition {
                Condition::Field(filter)
                    if Some(&filter.field) != self.resource.tenant_key.as_ref()
                        && matches!(
                            filter.op,
                            Op::Eq | Op::In | Op::Gt | Op::Gte | Op::Lt | Op::Lte
                        ) =>
                {
                    Some(filter)
                }
                _ => None,
            })
        };

        let column = |field: &str| layout.mapping(field).map(|mapping| &mapping.column.name);
        let tenant = self.resource.tenant_key.as_deref().and_then(column);
        let mut leading = layout
            .info
            .indexes
            .iter()
            .filter_map(|index| index.columns.iter().find(|name| Some(*name) != tenant));
        let is_served =
            leading.any(|first| filters().any(|filter| column(&filter.field) == Some(first)));
        if is_served || filters().next().is_none() {
            return;
        }

        // An index serves a range only in its last field.
        let (equal, ranged): (Vec<_>, Vec<_>) =
            filters().partition(|filter| matches!(filter.op, Op::Eq | Op::In));
        let asked = equal.iter().chain(ranged.first()).map(|filter| &filter.field);
        let fields: indexmap::IndexSet<_> =
            self.resource.tenant_key.iter().chain(asked).cloned().collect();
        let fields: Vec<_> = fields.into_iter().collect();

        let mut advised = self.advised.lock();
        if advised.len() < MAX_ADVICE && advised.insert(fields.clone()) {
            let name = &self.resource.name;
            tracing::warn!(
                "a hook reads all of {name} in a write's transaction, which holds up other writes; add to its resource `indexes: [{{ fields: [{}] }}]`",
                fields.join(", ")
            );
        }
    }
}

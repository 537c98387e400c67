//! Checks that each `ref` names a row that the caller can see. A foreign key alone would accept
//! another tenant's row or a deleted one, and would not say which field was wrong.

use std::collections::HashSet;
use std::sync::Arc;

use serde_json::Value;

use super::dialect::column;
use super::statement::{Binder, Statement, quote};
use super::table::visible;
use super::{Session, Table};
use crate::error::{Error, FieldError, Result};
use crate::schema::{Field, Resource, Row, Tenancy};

/// A `ref` to a resource of this app.
pub struct Link {
    pub field: String,
    pub target: Arc<Resource>,
    pub key: Field,
}

impl Link {
    pub fn all_of(resource: &Resource, all: &[Arc<Resource>]) -> Vec<Self> {
        let link = |field: &Field| {
            let reference = field.reference()?;
            let target = all.iter().find(|other| other.name == reference.resource)?;
            Some(Self {
                field: field.name.clone(),
                target: target.clone(),
                key: target.column(&reference.field)?.clone(),
            })
        };
        resource.columns().filter_map(link).collect()
    }
}

impl Table {
    /// Checks the references that `change` gives to `row`. For a new row, the two are one.
    pub(super) async fn check_references(
        &self,
        session: &mut Session,
        row: &Row,
        change: &Row,
    ) -> Result<()> {
        let is_new = std::ptr::eq(row, change);
        let mut errors = Vec::new();
        for link in &self.links {
            let given = change.get(&link.field).filter(|value| {
                !value.is_null() && (is_new || row.get(&link.field) != Some(value))
            });
            let Some(given) = given else { continue };
            // Even a caller who sees every tenant may not tie two of them together.
            let own = self.resource.tenant_key.as_ref().and_then(|key| row.get(key)?.as_str());
            let tenancy =
                own.map_or_else(|| session.tenancy().clone(), |tenant| Tenancy::One(tenant.into()));
            let ids = given.as_array().map_or(std::slice::from_ref(given), Vec::as_slice);

            let mut binder = Binder::new(self.dialect);
            let mut conditions = visible(&link.target, &tenancy, &mut binder);
            conditions.push(binder.any_of(&link.key, ids));
            let (key, table) = (column(&link.key.name), quote(&link.target.name));
            let sql = format!(
                "SELECT DISTINCT {key} AS id FROM {table} AS t WHERE {}",
                conditions.join(" AND ")
            );
            let found = session
                .read(Statement {
                    brief: link.key.primary && ids.len() == 1,
                    ..binder.finish(sql, &[])
                })
                .await?;
            let found: HashSet<&Value> = found.iter().map(|row| &row["id"]).collect();

            for (index, _) in ids.iter().enumerate().filter(|(_, id)| !found.contains(id)).take(100)
            {
                let name = if given.is_array() {
                    format!("{}[{index}]", link.field)
                } else {
                    link.field.clone()
                };
                errors.push(FieldError::new(
                    name,
                    "invalid_reference",
                    format!("must refer to a record of {}", link.target.name),
                ));
            }
        }
        Error::unless_empty(errors)
    }
}

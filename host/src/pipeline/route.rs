//! An endpoint with everything that it names resolved.

use std::collections::HashMap;
use std::sync::Arc;

use crate::error::{Error, Kind, Result};
use crate::sandbox::{Hook, Module};
use crate::schema::{Action, Dispatch, Endpoint, Join, Limits, Resource, RowAccess, User};
use crate::store::{Catalog, Table};

#[derive(Clone)]
pub struct Route {
    pub endpoint: Endpoint,
    pub table: Arc<Table>,
    pub catalog: Arc<Catalog>,
    pub limits: Limits,
    pub before: Vec<Hook>,
    pub handler: Option<Hook>,
    pub after: Vec<Hook>,
    pub dispatches: Vec<Dispatch>,
    /// What a delete queues for the other rows that it changes, by their resources.
    pub cascades: HashMap<String, Cascade>,
    /// Each resource's `get`, or else its `list`, whose rules apply when a relation leads to it.
    pub readers: Arc<HashMap<String, Arc<Route>>>,
}

#[derive(Clone)]
pub struct Cascade {
    pub deleted: Vec<Dispatch>,
    pub updated: Vec<Dispatch>,
}

impl Route {
    pub fn resource(&self) -> &Resource {
        &self.table.resource
    }

    pub fn authorize(&self, user: Option<&User>) -> Result<RowAccess> {
        match self.resource().authorize(&self.endpoint.auth, user)? {
            RowAccess::Own(_)
                if self.endpoint.action == Action::Custom && !self.endpoint.names_a_row() =>
            {
                Err(Error::new(Kind::Forbidden))
            }
            row_access => Ok(row_access),
        }
    }

    pub fn hooks(&self) -> impl Iterator<Item = &Hook> {
        self.before.iter().chain(&self.handler).chain(&self.after)
    }

    /// The distinct modules that a request may call, in the order of their names.
    pub(super) fn modules(&self, joins: &[&Join]) -> Vec<Arc<Module>> {
        let readers = joins.iter().filter_map(|join| self.readers.get(&join.resource));
        let related = readers.flat_map(|reader| reader.hooks());
        let mut modules: Vec<_> =
            self.hooks().chain(related).map(|hook| hook.module.clone()).collect();
        modules.sort_by(|a, b| a.name.cmp(&b.name));
        modules.dedup_by(|a, b| Arc::ptr_eq(a, b));
        modules
    }
}

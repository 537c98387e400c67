//! An endpoint with everything that it names resolved.

use std::collections::HashMap;
use std::sync::Arc;

use serde_json::Value;

use super::contention::Contention;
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
    pub readers: Arc<HashMap<String, Reader>>,
    /// Of a watch: a digest of all that decides what it shows.
    pub rules: Option<blake3::Hash>,
    pub contention: Arc<Contention>,
}

/// The routes whose rules apply when a relation or a path leads to a resource.
pub struct Reader {
    /// Its `get`, or else its `list`.
    pub route: Route,
    /// Its `list`, if that has before hooks, which may narrow it.
    pub narrower: Option<Route>,
}

/// The jobs for a row of another resource that a delete takes with it, or changes.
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

    /// Drops what no response may hold, and holds `data` to the endpoint's `output`.
    pub(super) fn make_presentable(&self, data: &mut Value) -> Result<()> {
        let Endpoint { action, output, .. } = &self.endpoint;
        if *action != Action::Custom || output.is_none() {
            self.resource().remove_hidden_fields(data);
        }

        let Some(output) = output else { return Ok(()) };
        match data {
            Value::Array(rows) if *action == Action::List => {
                rows.iter_mut().try_for_each(|row| output.conform(row, &self.catalog.resources))
            }
            _ => output.conform(data, &self.catalog.resources),
        }
    }

    pub fn hooks(&self) -> impl Iterator<Item = &Hook> {
        self.before.iter().chain(&self.handler).chain(&self.after)
    }

    /// Whether a request could reach a hook: its own, or that of a relation or a parent.
    pub fn may_run_hooks(&self) -> bool {
        self.hooks().next().is_some()
            || !self.resource().relations.is_empty()
            || !self.endpoint.path_rules.parents.is_empty()
    }

    /// The distinct modules that a request may call, in the order of their names.
    pub(super) fn modules(&self, joins: &[&Join]) -> Vec<Arc<Module>> {
        let parents = self.endpoint.path_rules.parents.iter().map(|parent| &*parent.join);
        let readers = parents
            .chain(joins.iter().copied())
            .filter_map(|join| self.readers.get(&join.resource));
        let related = readers.flat_map(|reader| {
            reader.route.hooks().chain(reader.narrower.iter().flat_map(|list| &list.before))
        });

        let mut modules: Vec<_> =
            self.hooks().chain(related).map(|hook| hook.module.clone()).collect();
        modules.sort_by(|a, b| a.name.cmp(&b.name));
        modules.dedup_by(|a, b| Arc::ptr_eq(a, b));
        modules
    }
}

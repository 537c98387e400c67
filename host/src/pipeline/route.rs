//! An endpoint with everything that it names resolved.

use std::sync::Arc;

use crate::sandbox::{Hook, Module};
use crate::schema::{Action, Endpoint};
use crate::store::Table;

pub struct Route {
    pub endpoint: Endpoint,
    pub table: Arc<Table>,
    pub before: Vec<Hook>,
    pub after: Vec<Hook>,
    /// The distinct modules of those hooks, in the order of their names.
    pub(super) modules: Vec<Arc<Module>>,
}

impl Route {
    pub fn new(endpoint: Endpoint, table: Arc<Table>, before: Vec<Hook>, after: Vec<Hook>) -> Self {
        let mut modules: Vec<_> =
            before.iter().chain(&after).map(|hook| hook.module.clone()).collect();
        modules.sort_by(|a, b| a.name.cmp(&b.name));
        modules.dedup_by(|a, b| Arc::ptr_eq(a, b));
        Self { endpoint, table, before, after, modules }
    }

    pub fn takes_body(&self) -> bool {
        matches!(self.endpoint.action, Action::Create | Action::Update)
    }
}

//! One row of a resource: get, update and delete. `insert.rs` has create, and `select.rs` many rows.
//!
//! Every statement takes its tenant from the session and passes over rows that were deleted softly,
//! so that no caller can forget to.

use std::sync::{Arc, OnceLock};

use chrono::Utc;
use serde_json::Value;

use super::conditions::Layouts;
use super::insert::Insert;
use super::layout::Layout;
use super::mapping::Mapping;
use super::references::References;
use super::statement::{Binder, Statement};
use super::{Dialect, Session, cascade, unique};
use crate::error::{Error, Result};
use crate::schema::{
    Condition, Config, ModuleSettings, Resource, Row, Selection, as_text, format_timestamp,
};

pub struct Table {
    pub resource: Arc<Resource>,
    /// Whether some hook can look through its rows, and then write.
    pub(super) is_read_by_writers: bool,
    /// The sets of fields that the log has asked an index for.
    pub(super) advised: parking_lot::Mutex<std::collections::HashSet<Vec<String>>>,
    /// Set once the database has been inspected, before any request.
    bound: OnceLock<Bound>,
}

pub(super) struct Bound {
    pub layout: Arc<Layout>,
    pub all: Layouts,
    pub references: References,
    pub insert: Insert,
}

/// Whether a row that is read may be changed by others before the session ends.
#[derive(Clone, Copy, PartialEq)]
pub enum Lock {
    None,
    ForUpdate,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Deletion {
    Hard,
    /// Sets `deleted_at`.
    Soft,
}

impl Table {
    pub(super) fn new(resource: &Arc<Resource>, config: &Config) -> Self {
        // A module that can write may be handed rows by a list or an include.
        let reads_it = |(_, grants): &(_, ModuleSettings)| {
            grants.can_write() || grants.read.contains_key(&resource.name)
        };
        Self {
            resource: resource.clone(),
            is_read_by_writers: config.modules.values().any(reads_it),
            advised: Default::default(),
            bound: OnceLock::new(),
        }
    }

    pub(super) fn bind(&self, layout: &Arc<Layout>, all: &Layouts) {
        self.bound.get_or_init(|| Bound {
            layout: layout.clone(),
            all: all.clone(),
            references: References::of(layout, all),
            insert: Insert::usual(layout),
        });
    }

    pub(super) fn bound(&self) -> Result<&Bound> {
        self.bound.get().ok_or_else(|| Error::internal("the table has not been inspected"))
    }

    pub(super) fn layout(&self) -> Result<&Layout> {
        Ok(&self.bound()?.layout)
    }

    /// The one spelling that a value shares with all that the field's column takes to be equal to it.
    pub fn identity(&self, field: &str, value: &Value) -> Option<Value> {
        self.layout().ok()?.mapping(field)?.identity(value)
    }

    pub async fn get(&self, session: &mut Session, id: &Value, lock: Lock) -> Result<Row> {
        let layout = self.layout()?;
        if self.resource.key().len() == 0 {
            return Err(Error::internal(format!(
                "{} has no key to find a row by",
                self.resource.name
            )));
        }
        let locking = match lock {
            Lock::None => "",
            Lock::ForUpdate => {
                session.expect_write();
                layout.dialect.pick("", " FOR NO KEY UPDATE")
            }
        };

        let mut binder = Binder::new(layout.dialect);
        let condition = layout.only(id, session.tenancy(), &mut binder);
        let sql = format!("SELECT {} FROM {} WHERE {condition}{locking}", layout.list, layout.from);
        let mut rows = session.read(keyed_statement(layout, binder, sql)).await?;

        // A key is checked at load, but PostgreSQL's inheritance and SQLite's collations can get past
        // that. Every update and delete comes through here first.
        if rows.len() > 1 {
            let table = &self.resource.table;
            return Err(Error::internal(format!(
                "{} rows of the table {table} have one key",
                rows.len()
            )));
        }
        rows.pop().ok_or_else(|| Error::no_row(&self.resource.name, as_text(id)))
    }

    /// The row that meets `conditions`, which at most one of a tenant's can.
    pub async fn find(
        &self,
        session: &mut Session,
        conditions: Vec<Condition>,
        lock: Lock,
    ) -> Result<Option<Row>> {
        if lock == Lock::ForUpdate {
            session.expect_write();
        }

        let mut page = self.select(session, &Selection::first(1, conditions)).await?;
        match page.rows.pop() {
            _ if page.next.is_some() => {
                Err(Error::conflict("the path names a record in each of several tenants"))
            }
            Some(row) if lock == Lock::ForUpdate && self.layout()?.dialect == Dialect::Postgres => {
                self.get(session, &self.resource.id_of(&row), lock).await.map(Some)
            }
            row => Ok(row),
        }
    }

    /// Applies a checked `change` to `existing`, a row that this session has just read and locked.
    pub async fn update(
        &self,
        session: &mut Session,
        existing: &Row,
        mut change: Row,
    ) -> Result<Row> {
        let Bound { layout, references, .. } = self.bound()?;
        if self.resource.moves_tenant(existing, &change) {
            return Err(Error::forbidden("A record cannot move to another tenant"));
        }

        // A client or a hook may send back the whole row that it read.
        change.retain(|name, value| {
            let is_fixed = layout.mapping(name).is_some_and(Mapping::is_read_only)
                || self.resource.column(name).is_some_and(|field| field.primary);
            !is_fixed || existing.get(name) != Some(value)
        });
        self.check_written(&change)?;
        self.resource.clear_companions(&mut change);
        references.check_change(session, existing, &change).await?;
        unique::check(layout, session, &change, Some(existing)).await?;

        let updated = self.set(session, existing, change).await?;
        session.record(&self.resource, Some(existing), Some(&updated)).await?;
        Ok(updated)
    }

    /// What holds for the values of a create and of an update alike.
    pub(super) fn check_written(&self, row: &Row) -> Result<()> {
        // A number that the database did not give out would later clash with one that it does.
        if let Some(key) =
            self.resource.key().find(|key| key.is_serial() && row.contains_key(&key.name))
        {
            return Err(Error::field(&key.name, "unknown_field", "is numbered by the database"));
        }
        self.resource.check_key_is_reachable(row)?;
        self.layout()?.check(row)
    }

    async fn set(&self, session: &mut Session, existing: &Row, mut change: Row) -> Result<Row> {
        let layout = self.layout()?;
        // The time of the lock, not of the request, so that a row's `updated_at` never goes back.
        self.resource.touch(&mut change, Utc::now());

        let mut binder = Binder::new(layout.dialect);
        let assignments = layout.assignments(&change, &mut binder);
        let id = self.resource.id_of(existing);
        if assignments.is_empty() {
            return self.get(session, &id, Lock::None).await;
        }

        let Layout { on_conflict, from, list, .. } = layout;
        let condition = layout.only(&id, session.tenancy(), &mut binder);
        let sql = format!(
            "UPDATE{on_conflict} {from} SET {assignments} WHERE {condition} RETURNING {list}"
        );
        let rows = session.write(keyed_statement(layout, binder, sql)).await;
        let row = rows.map_err(|failure| layout.explain(failure, &[&change, existing]))?.pop();

        let row = row.ok_or_else(|| self.unchanged(&id))?;
        self.as_triggers_left_it(session, row).await
    }

    /// The error for a write that found no row.
    fn unchanged(&self, id: &Value) -> Error {
        if self.layout().is_ok_and(|layout| layout.info.has_triggers) {
            return Error::conflict(format!(
                "a trigger of {} skipped the change",
                self.resource.name
            ));
        }
        Error::no_row(&self.resource.name, as_text(id))
    }

    /// RETURNING does not show what an AFTER trigger does, which on SQLite is the only way to set a column.
    pub(super) async fn as_triggers_left_it(&self, session: &mut Session, row: Row) -> Result<Row> {
        if !self.layout()?.info.has_triggers || self.resource.key().len() == 0 {
            return Ok(row);
        }
        match Box::pin(self.get(session, &self.resource.id_of(&row), Lock::None)).await {
            Err(error) if !error.is_failure() => Ok(row),
            again => again,
        }
    }

    /// Deletes `existing`, a row that this session has just read and locked, and does to the rows that
    /// refer to it what their `on_delete` says. Its own change is recorded last.
    pub async fn delete(
        &self,
        session: &mut Session,
        existing: &Row,
        deletion: Deletion,
    ) -> Result<Row> {
        let bound = self.bound()?;
        if !bound.references.need_a_plan(deletion) {
            return self.delete_alone(session, existing, deletion).await;
        }

        let plan = Box::pin(cascade::Plan::make(bound, session, existing, deletion)).await?;
        if plan.is_for_one_row() {
            return self.delete_alone(session, existing, deletion).await;
        }

        let group = session.begin_group().await?;
        let mut outcome = Box::pin(plan.carry_out(session)).await;
        if let Ok(None) = outcome {
            outcome = self.delete_alone(session, existing, deletion).await.map(Some);
        }
        session.end_group(group, outcome).await?.ok_or_else(|| self.unchanged(&Value::Null))
    }

    async fn delete_alone(
        &self,
        session: &mut Session,
        existing: &Row,
        deletion: Deletion,
    ) -> Result<Row> {
        if deletion == Deletion::Soft {
            let change =
                Row::from_iter([("deleted_at".into(), format_timestamp(Utc::now()).into())]);
            let deleted = self.set(session, existing, change).await?;
            session.record(&self.resource, Some(existing), Some(&deleted)).await?;
            return Ok(deleted);
        }

        let layout = self.layout()?;
        let id = self.resource.id_of(existing);
        let mut binder = Binder::new(layout.dialect);
        let condition = layout.only(&id, session.tenancy(), &mut binder);
        let sql =
            format!("DELETE FROM {} WHERE {condition} RETURNING {}", layout.from, layout.list);
        let rows = session.write(binder.finish(sql, &layout.columns)).await;
        let deleted = rows.map_err(|failure| layout.explain_delete(failure, &[existing]))?.pop();
        let deleted = deleted.ok_or_else(|| self.unchanged(&id))?;

        session.record(&self.resource, Some(&deleted), None).await?;
        Ok(deleted)
    }
}

/// A statement on the one row that a key names.
fn keyed_statement(layout: &Layout, binder: Binder, sql: String) -> Statement<'_> {
    Statement { by_key: layout.key().all(Mapping::is_bare), ..binder.finish(sql, &layout.columns) }
}

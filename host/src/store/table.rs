//! One row of a resource: get, create, update, delete.
//!
//! Every statement here and in `select` takes its tenant from the session and passes over rows that
//! were deleted softly, so that no caller can forget to.

use std::sync::Arc;

use chrono::{DateTime, Utc};
use serde_json::Value;

use super::dialect::column;
use super::failure::Failure;
use super::references::Link;
use super::statement::{Binder, Column, Statement, commas, quote};
use super::{Dialect, Session};
use crate::error::{Error, Result};
use crate::schema::{Kind, Resource, Row, Tenancy, format_timestamp};

pub struct Table {
    pub resource: Arc<Resource>,
    pub(super) dialect: Dialect,
    pub(super) columns: Vec<Column>,
    /// The table, as `t`.
    pub(super) from: String,
    /// Every column, for SELECT and RETURNING.
    pub(super) list: String,
    pub(super) links: Vec<Link>,
    insert: Arc<str>,
}

/// The conditions that keep a statement on `resource` to the rows that `tenancy` sees.
pub fn visible(resource: &Resource, tenancy: &Tenancy, binder: &mut Binder) -> Vec<String> {
    let tenant = resource.tenant_key.as_ref().and_then(|key| match tenancy {
        Tenancy::All => None,
        Tenancy::Nobody => Some("1 = 0".into()),
        Tenancy::One(tenant) => {
            Some(format!("{} = {}", column(key), binder.bind(Kind::Uuid, &tenant.as_str().into())))
        }
    });
    tenant.into_iter().chain(resource.soft_delete.then(|| "t.deleted_at IS NULL".into())).collect()
}

impl Table {
    pub(super) fn new(resource: &Arc<Resource>, all: &[Arc<Resource>], dialect: Dialect) -> Self {
        let columns: Vec<_> = resource.columns().map(Column::from).collect();
        let list =
            commas(columns.iter().map(|column| dialect.cast(quote(&column.name), column.of)));
        let values = resource.columns().enumerate().map(|(index, field)| match field.is_serial() {
            true => dialect.pick("NULL", "DEFAULT").into(),
            false => dialect.placeholder(index + 1, field.into()),
        });
        let (name, names) =
            (quote(&resource.name), commas(columns.iter().map(|column| quote(&column.name))));
        let insert =
            format!("INSERT INTO {name} ({names}) VALUES ({}) RETURNING {list}", commas(values))
                .into();
        Self {
            resource: resource.clone(),
            links: Link::all_of(resource, all),
            dialect,
            columns,
            from: format!("{name} AS t"),
            list,
            insert,
        }
    }

    /// The WHERE clause for the row with this id.
    fn only(&self, id: &Value, session: &Session, binder: &mut Binder) -> String {
        let primary = self.resource.primary();
        let mut conditions = visible(&self.resource, session.tenancy(), binder);
        conditions.push(format!("{} = {}", column(&primary.name), binder.bind(primary, id)));
        conditions.join(" AND ")
    }

    fn one(&self, rows: Result<Vec<Row>, Failure>, id: &Value) -> Result<Row> {
        let name = &self.resource.name;
        rows.map_err(|failure| failure.on(name))?
            .pop()
            .ok_or_else(|| Error::no_row(name, crate::schema::spelling(id)))
    }

    /// With `lock`, no one else changes the row until the session ends.
    pub async fn get(&self, session: &mut Session, id: &Value, lock: bool) -> Result<Row> {
        let mut binder = Binder::new(self.dialect);
        if lock {
            session.mean_to_write();
        }
        let lock = if lock { self.dialect.pick("", " FOR NO KEY UPDATE") } else { "" };
        let sql = format!(
            "SELECT {} FROM {} WHERE {}{lock}",
            self.list,
            self.from,
            self.only(id, session, &mut binder)
        );
        self.one(session.read(binder.finish(sql, &self.columns).brief()).await, id)
    }

    /// `row` has been checked against the schema, and has what is required.
    pub async fn create(
        &self,
        session: &mut Session,
        mut row: Row,
        now: DateTime<Utc>,
    ) -> Result<Row> {
        session.mean_to_write();
        self.check_serial(&row, None)?;
        self.resource.complete(&mut row, now);
        self.resource.check_tenant(&row, session.tenancy())?;
        self.check_references(session, &row, &row).await?;
        let id = row.get(&self.resource.primary().name).unwrap_or(&Value::Null);
        let params = self.columns.iter().map(|column| {
            self.dialect.encode(column.of, row.get(&column.name).unwrap_or(&Value::Null))
        });
        let statement = Statement::new(self.insert.clone(), params.collect(), &self.columns);
        let created = self.one(session.write(statement.brief()).await, id)?;
        self.track_files(session, None, Some(&created)).await.map(|()| created)
    }

    /// A number that the database did not give out would later clash with one that it does.
    fn check_serial(&self, row: &Row, existing: Option<&Row>) -> Result<()> {
        let key = self.resource.primary();
        match row
            .get(&key.name)
            .filter(|given| key.is_serial() && existing.is_none_or(|row| row[&key.name] != **given))
        {
            Some(_) => Err(Error::field(&key.name, "unknown_field", "is numbered by the database")),
            None => Ok(()),
        }
    }

    /// Applies a checked `change` to `existing`, a row that this session has just read and locked.
    pub async fn update(
        &self,
        session: &mut Session,
        existing: &Row,
        mut change: Row,
    ) -> Result<Row> {
        self.check_serial(&change, Some(existing))?;
        if self.resource.moves_tenant(existing, &change) {
            return Err(Error::forbidden("A record cannot move to another tenant"));
        }
        self.resource.clear_companions(&mut change);
        self.check_references(session, existing, &change).await?;
        // The time of the lock, not of the request, so that a row's `updated_at` never goes back.
        self.resource.touch(&mut change, Utc::now());
        let updated = self.set(session, &existing[&self.resource.primary().name], &change).await?;
        self.track_files(session, Some(existing), Some(&updated)).await.map(|()| updated)
    }

    async fn set(&self, session: &mut Session, id: &Value, change: &Row) -> Result<Row> {
        let mut binder = Binder::new(self.dialect);
        let changed =
            self.columns.iter().filter_map(|column| Some((column, change.get(&column.name)?)));
        let sets = commas(changed.map(|(column, value)| {
            format!("{} = {}", quote(&column.name), binder.bind(column.of, value))
        }));
        if sets.is_empty() {
            return self.get(session, id, false).await;
        }
        let sql = format!(
            "UPDATE {} SET {sets} WHERE {} RETURNING {}",
            self.from,
            self.only(id, session, &mut binder),
            self.list
        );
        self.one(session.write(binder.finish(sql, &self.columns).brief()).await, id)
    }

    pub async fn delete(&self, session: &mut Session, id: &Value, softly: bool) -> Result<Row> {
        if softly {
            let now = Utc::now();
            let mut change = Row::from_iter([("deleted_at".into(), format_timestamp(now).into())]);
            self.resource.touch(&mut change, now);
            return self.set(session, id, &change).await;
        }
        let mut binder = Binder::new(self.dialect);
        let sql = format!(
            "DELETE FROM {} WHERE {} RETURNING {}",
            self.from,
            self.only(id, session, &mut binder),
            self.list
        );
        let deleted = match session.write(binder.finish(sql, &self.columns)).await {
            Err(Failure::Linked) => Err(Error::conflict(format!(
                "other records refer to this one of {}",
                self.resource.name
            ))),
            rows => self.one(rows, id),
        }?;
        self.track_files(session, Some(&deleted), None).await.map(|()| deleted)
    }
}

//! Keeps each `ref` true. A row that is written must refer to one that the caller can see: a foreign
//! key alone would accept another tenant's row or a deleted one, and would not say which field was
//! wrong. And a row that is referred to must stay, even where no foreign key says so, since the host
//! adds none to another's column.

use std::collections::HashSet;
use std::sync::Arc;

use serde_json::Value;

use super::Session;
use super::layout::Layout;
use super::mapping::Mapping;
use super::statement::{Binder, Statement};
use crate::error::{Error, FieldError, Result};
use crate::schema::{Field, Kind, Resource, Row, Tenancy, as_text};

/// The most items of one array that are each named in an error.
const NAMED_ITEMS: usize = 100;

/// The references from and to one resource.
pub struct References {
    own: Arc<Layout>,
    outgoing: Vec<Link>,
    /// Only those that the database does not enforce.
    incoming: Vec<Link>,
}

/// A `ref` within the app.
struct Link {
    source: Arc<Layout>,
    field: String,
    target: Arc<Layout>,
    key: String,
}

/// Whether a row of `target` may not be deleted while `field` refers to its `key`.
pub fn restricts_delete(field: &Field, target: &Resource, key: &Field) -> bool {
    // A `ref` may point at any uuid, and one that only an index makes unique has never restricted.
    let is_declared = key.unique || key.primary && target.key().len() == 1;
    field.kind().is_scalar() && (is_declared || key.kind() != Kind::Uuid)
}

impl Link {
    fn all_from(source: &Arc<Layout>, all: &[Arc<Layout>]) -> Vec<Self> {
        let link = |field: &Field| {
            let reference = field.reference()?;
            let target = all.iter().find(|other| other.resource.name == reference.resource)?;
            Some(Self {
                source: source.clone(),
                field: field.name.clone(),
                target: target.clone(),
                key: reference.field.clone(),
            })
        };
        source.resource.columns().filter_map(link).collect()
    }

    fn is_left_to_host(&self) -> Option<bool> {
        let Self { source, target, .. } = self;
        let column = &source.mapping(&self.field)?.column.name;
        let has_foreign_key = source
            .info
            .foreign_keys
            .iter()
            .any(|key| key.columns.contains(column) && key.target == target.info.name);

        let field = source.resource.column(&self.field)?;
        let restricts =
            restricts_delete(field, &target.resource, target.resource.column(&self.key)?);
        Some(restricts && !has_foreign_key && !source.info.is_view)
    }

    /// Which of `ids` name no row that `tenancy` sees, by their positions.
    async fn missing(
        &self,
        session: &mut Session,
        tenancy: &Tenancy,
        ids: &[Value],
    ) -> Result<Vec<usize>> {
        let Some(key) = self.target.mapping(&self.key) else { return Ok(Vec::new()) };
        let mut binder = Binder::new(self.target.dialect);
        let mut conditions = self.target.visible(tenancy, &mut binder);
        conditions.push(key.any_of(&mut binder, ids));
        let sql = format!(
            "SELECT DISTINCT {} FROM {} WHERE {}",
            key.selected(),
            self.target.from,
            conditions.join(" AND ")
        );

        let is_by_key = self.target.resource.single_key().is_some_and(|only| only.name == self.key);
        let statement = Statement {
            by_key: is_by_key && key.is_bare() && ids.len() == 1,
            ..binder.finish(sql, std::slice::from_ref(&key.field))
        };
        let rows = session.read(statement).await?;

        let identity = |value| key.identity(value);
        let found: HashSet<_> = rows.iter().map(|row| identity(&row[&self.key])).collect();
        Ok((0..ids.len()).filter(|&index| !found.contains(&identity(&ids[index]))).collect())
    }
}

impl References {
    pub(super) fn of(own: &Arc<Layout>, all: &[Arc<Layout>]) -> Self {
        let links = all.iter().flat_map(|source| Link::all_from(source, std::slice::from_ref(own)));
        Self {
            own: own.clone(),
            outgoing: Link::all_from(own, all),
            incoming: links.filter(|link| link.is_left_to_host() == Some(true)).collect(),
        }
    }

    pub(super) async fn check_new(&self, session: &mut Session, row: &Row) -> Result<()> {
        self.check_targets(session, row, |name| row.get(name)).await
    }

    pub(super) async fn check_change(
        &self,
        session: &mut Session,
        existing: &Row,
        change: &Row,
    ) -> Result<()> {
        let changed =
            |name: &str| change.get(name).filter(|&value| existing.get(name) != Some(value));
        self.check_targets(session, existing, changed).await?;
        self.check_unused(session, existing, Some(change)).await
    }

    /// Checks the references that `given` has for `row`.
    async fn check_targets<'a>(
        &self,
        session: &mut Session,
        row: &Row,
        given: impl Fn(&str) -> Option<&'a Value>,
    ) -> Result<()> {
        let mut errors = Vec::new();
        for link in &self.outgoing {
            let Some(given) = given(&link.field).filter(|value| !value.is_null()) else { continue };
            let ids = given.as_array().map_or(std::slice::from_ref(given), Vec::as_slice);

            // Even a caller who sees every tenant may not tie two of them together.
            let tenant = self.own.resource.tenant_key.as_ref().and_then(|key| row.get(key));
            let tenancy = match tenant.filter(|tenant| !tenant.is_null()) {
                Some(tenant) => Tenancy::One(as_text(tenant)),
                None => session.tenancy().clone(),
            };

            for index in link.missing(session, &tenancy, ids).await?.into_iter().take(NAMED_ITEMS) {
                let name = if given.is_array() {
                    format!("{}[{index}]", link.field)
                } else {
                    link.field.clone()
                };
                let message = format!("must refer to a record of {}", link.target.resource.name);
                errors.push(FieldError::new(name, "invalid_reference", message));
            }
        }
        Error::unless_empty(errors)
    }

    /// Refuses a `change` to what others refer to in `row` or, with no change, the deletion of the row.
    pub(super) async fn check_unused(
        &self,
        session: &mut Session,
        row: &Row,
        change: Option<&Row>,
    ) -> Result<()> {
        for link in &self.incoming {
            let value = &row[&link.key];
            let is_kept =
                change.is_some_and(|change| change.get(&link.key).is_none_or(|new| new == value));
            let Some(field) =
                link.source.mapping(&link.field).filter(|_| !is_kept && !value.is_null())
            else {
                continue;
            };

            let mut binder = Binder::new(self.own.dialect);
            let mut condition = Mapping::equals(field, &mut binder, value);
            // A row may refer to itself.
            if Arc::ptr_eq(&link.source, &self.own) && change.is_none() {
                let itself =
                    self.own.only(&self.own.resource.id_of(row), &Tenancy::All, &mut binder);
                condition = format!("{condition} AND NOT ({itself})");
            }
            let sql = format!("SELECT 1 FROM {} WHERE {condition} LIMIT 1", link.source.from);
            if !session.read(binder.finish(sql, &[])).await?.is_empty() {
                return Err(self.in_use());
            }
        }
        Ok(())
    }

    pub(super) fn in_use(&self) -> Error {
        Error::conflict(format!("other records refer to this one of {}", self.own.resource.name))
    }
}

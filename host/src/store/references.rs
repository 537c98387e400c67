//! Keeps each `ref` true. A row that is written must refer to one that the caller can see: a foreign
//! key alone would accept another tenant's row or a deleted one, and would not say which field was
//! wrong. And a row that is referred to must stay, even where no foreign key says so, since the host
//! adds none to another's column.

use std::collections::HashSet;
use std::sync::Arc;

use serde_json::Value;

use super::conditions::Layouts;
use super::inspect::ForeignKey;
use super::layout::Layout;
use super::statement::{Binder, Statement};
use super::{Deletion, Session};
use crate::error::{Error, FieldError, Result};
use crate::schema::{Field, OnDelete, Resource, Row, Tenancy, as_text};

/// The most items of one array that are each named in an error.
const NAMED_ITEMS: usize = 100;

/// The references from and to one resource.
pub struct References {
    own: Arc<Layout>,
    outgoing: Vec<Link>,
    incoming: Vec<Link>,
}

/// A `ref` within the app.
pub struct Link {
    pub source: Arc<Layout>,
    pub field: String,
    pub target: Arc<Layout>,
    pub key: String,
    pub on_delete: Option<OnDelete>,
}

pub fn in_use(resource: &Resource) -> Error {
    Error::conflict(format!("other records refer to this one of {}", resource.name))
}

impl Link {
    fn all_from(source: &Arc<Layout>, all: &Layouts) -> Vec<Self> {
        let link = |field: &Field| {
            let reference = field.reference()?;
            Some(Self {
                source: source.clone(),
                field: field.name.clone(),
                target: all.named(&reference.resource)?.clone(),
                key: reference.field.clone(),
                on_delete: reference.on_delete,
            })
        };
        source.resource.columns().filter_map(link).collect()
    }

    /// Those that keep a row of `target` from going.
    pub fn all_to(target: &Arc<Layout>, all: &Layouts) -> Vec<Self> {
        let holds = |link: &Self| {
            let fields =
                link.source.resource.column(&link.field).zip(target.resource.column(&link.key));
            Arc::ptr_eq(&link.target, target)
                && !link.source.info.is_view
                && fields.is_some_and(|(field, key)| target.resource.is_held_by(field, key))
        };
        all.0.iter().flat_map(|source| Self::all_from(source, all)).filter(holds).collect()
    }

    fn foreign_key(&self) -> Option<&ForeignKey> {
        let column = &self.source.mapping(&self.field)?.column.name;
        let keys = &self.source.info.foreign_keys;
        keys.iter().find(|key| key.columns.contains(column) && key.target == self.target.info.name)
    }

    /// What the host does about the rows that refer to one that is deleted. Nothing if the delete is soft
    /// and the field does not say, or if another's foreign key says what the database is to do.
    pub fn action(&self, deletion: Deletion) -> Option<OnDelete> {
        match (self.on_delete, deletion) {
            (Some(OnDelete::Cascade), Deletion::Soft) if !self.source.resource.soft_delete => None,
            (None, Deletion::Hard) if self.foreign_key().is_none_or(ForeignKey::restricts) => {
                Some(OnDelete::Restrict)
            }
            (written, _) => written,
        }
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
    pub(super) fn of(own: &Arc<Layout>, all: &Layouts) -> Self {
        Self {
            own: own.clone(),
            outgoing: Link::all_from(own, all),
            incoming: Link::all_to(own, all),
        }
    }

    /// Whether a delete must look at the rows that refer to it. If not, the database's refusal says all.
    pub(super) fn need_a_plan(&self, deletion: Deletion) -> bool {
        self.incoming.iter().filter(|link| link.action(deletion).is_some()).any(|link| {
            link.on_delete.is_some()
                || link.foreign_key().is_none()
                || link.source.resource.soft_delete
        })
    }

    /// Those from the resource to itself.
    pub(super) fn circular(&self) -> impl Iterator<Item = &Link> {
        self.incoming.iter().filter(|link| Arc::ptr_eq(&link.source, &self.own))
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
        self.check_unused(session, existing, change).await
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

    /// Refuses a `change` to what others refer to in `row`, where no foreign key would.
    async fn check_unused(&self, session: &mut Session, row: &Row, change: &Row) -> Result<()> {
        for link in &self.incoming {
            let value = &row[&link.key];
            let is_kept = change.get(&link.key).is_none_or(|new| new == value);
            if is_kept || value.is_null() || link.foreign_key().is_some() {
                continue;
            }
            let Some(field) = link.source.mapping(&link.field) else { continue };

            let mut binder = Binder::new(self.own.dialect);
            let condition = field.equals(&mut binder, value);
            let sql = format!("SELECT 1 FROM {} WHERE {condition} LIMIT 1", link.source.from);
            if !session.read(binder.finish(sql, &[])).await?.is_empty() {
                return Err(in_use(&self.own.resource));
            }
        }
        Ok(())
    }
}

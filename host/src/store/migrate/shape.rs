//! The table that a resource needs, in the names of the database.

use std::sync::Arc;

use super::ddl;
use super::existing::Inspection;
use crate::schema::{Action, Field, Index, Kind, Resource};
use crate::store::inspect::Native;
use crate::store::mapping::{self, Maker};
use crate::store::search::SearchIndex;
use crate::store::statement::{Type, commas, own_name, quote};
use crate::store::{Dialect, text};

#[derive(Clone, Debug, PartialEq)]
pub struct Shape {
    pub name: String,
    /// Empty for a view, or a table with no key.
    pub key: Vec<String>,
    pub columns: Vec<ColumnShape>,
    pub indexes: Vec<IndexShape>,
    pub search: Option<SearchIndex>,
    /// Whether an endpoint creates rows.
    pub creates: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ColumnShape {
    pub name: String,
    pub field: String,
    /// The column that holds the field's data now, if one does.
    pub holder: Option<String>,
    pub of: Type,
    pub required: bool,
    pub values: Vec<String>,
    /// As SQL.
    pub default: Option<String>,
    pub generated: bool,
    pub serial: bool,
    pub target: Option<Target>,
    /// Whether the field says that its column has another name than the one that it has.
    pub is_misnamed: bool,
}

/// What a column refers to.
#[derive(Clone, Debug, PartialEq)]
pub struct Target {
    pub table: String,
    pub column: String,
    /// Whether a foreign key can say so. If not, the host enforces it.
    pub takes_foreign_key: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct IndexShape {
    pub name: String,
    pub columns: Vec<String>,
    pub unique: bool,
    /// The part of its definition in brackets.
    pub sql: String,
    /// The condition of an index that leaves some rows out.
    pub predicate: Option<String>,
    /// Those of its columns whose letter case it ignores.
    pub folded: Vec<String>,
    pub purpose: Purpose,
    /// Whether it is by the columns themselves, and not by their sort keys.
    pub is_plain: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    /// The resource asks for it.
    Declared,
    /// The host looks rows up by it. It makes such an index only on a table of its own.
    Lookup,
}

/// What is needed to work out the shape of one resource.
struct Builder<'a> {
    resource: &'a Resource,
    all: &'a [Arc<Resource>],
    inspection: &'a Inspection,
}

impl ColumnShape {
    /// What it refers to, if a foreign key is to say so.
    pub fn foreign_key(&self) -> Option<&Target> {
        self.target.as_ref().filter(|target| target.takes_foreign_key)
    }
}

impl Shape {
    pub fn all(resources: &[Arc<Resource>], inspection: &Inspection) -> Vec<Self> {
        resources
            .iter()
            .map(|resource| Builder { resource, all: resources, inspection }.shape())
            .collect()
    }
}

impl Builder<'_> {
    fn shape(&self) -> Shape {
        let resource = self.resource;
        Shape {
            name: resource.table.clone(),
            key: self.names(resource.key()),
            columns: resource.columns().map(|field| self.column(field)).collect(),
            indexes: self.indexes(),
            search: self.search(),
            creates: resource.endpoints.iter().any(|endpoint| endpoint.action == Action::Create),
        }
    }

    fn names<'a>(&self, fields: impl Iterator<Item = &'a Field>) -> Vec<String> {
        fields.map(|field| self.inspection.column_name(self.resource, field)).collect()
    }

    fn column(&self, field: &Field) -> ColumnShape {
        let dialect = self.inspection.dialect;
        let existing = self.inspection.get(self.resource);
        let name = self.inspection.column_name(self.resource, field);
        ColumnShape {
            is_misnamed: !dialect.is_same_name(&name, &field.column),
            name,
            field: field.name.clone(),
            holder: existing
                .and_then(|existing| Some(existing.column_of(field, dialect)?.name.clone())),
            of: field.into(),
            required: !field.nullable,
            values: field.item_rules().values.clone(),
            default: ddl::default(field, dialect),
            generated: field.generated,
            serial: field.is_serial(),
            target: self.target(field),
        }
    }

    fn target(&self, field: &Field) -> Option<Target> {
        let reference = field.reference()?;
        let target = self.all.iter().find(|other| other.name == reference.resource)?;
        let key = target.column(&reference.field).filter(|key| target.is_held_by(field, key))?;
        let column = self.inspection.column_name(target, key);

        // A foreign key needs values that are stored alike on both sides, and a plain unique index.
        let takes_foreign_key = match self.inspection.others_column(target, key) {
            None => key.kind() != Kind::Decimal || self.inspection.dialect == Dialect::Postgres,
            Some(found) => {
                let is_alike = matches!(
                    (key.kind(), &found.native),
                    (Kind::Uuid, Native::Uuid | Native::Sqlite(_))
                        | (Kind::Integer, Native::Integer { .. } | Native::Sqlite(_))
                        | (Kind::String, Native::Text { .. } | Native::Sqlite(_))
                );
                let is_indexed = |existing: &super::Existing| {
                    existing.info.holds_unique(std::slice::from_ref(&column))
                };
                is_alike && self.inspection.get(target).is_some_and(is_indexed)
            }
        };
        Some(Target { table: target.table.clone(), column, takes_foreign_key })
    }

    fn search(&self) -> Option<SearchIndex> {
        let searched = self.resource.searched().iter();
        let fields: Vec<_> = searched.filter_map(|name| self.resource.column(name)).collect();
        // PostgreSQL indexes no expression whose text could change, as an enum's can, so it scans those.
        let is_unindexable = |field: &&Field| {
            let column = self.inspection.others_column(self.resource, field);
            column.is_some_and(|column| {
                matches!(column.native, Native::Enum { .. } | Native::Other { .. })
            })
        };
        (!fields.is_empty() && !fields.iter().any(is_unindexable)).then(|| SearchIndex {
            table: self.resource.table.clone(),
            key: self.names(self.resource.key()),
            columns: self.names(fields.into_iter()),
        })
    }

    fn indexes(&self) -> Vec<IndexShape> {
        let resource = self.resource;
        let mut indexes = Vec::new();
        for index in &resource.indexes {
            indexes.extend(self.index(index, Purpose::Declared));
            indexes.extend(self.folded_index(index));
        }

        // The host itself looks rows up by tenant, by owner and by reference.
        let by_owner =
            resource.endpoints.iter().any(|list| list.action == Action::List && list.auth.owner);
        let leads_key =
            |field: &Field| resource.key().next().is_some_and(|first| first.name == field.name);
        for field in resource.columns().filter(|field| !leads_key(field)) {
            let is_wanted = field.rules.reference.is_some()
                || resource.tenant_key.as_ref() == Some(&field.name)
                || by_owner && field.name == "created_by";
            let columns = self.names([field].into_iter());
            let serves = |index: &IndexShape| index.columns == columns && index.predicate.is_none();
            if is_wanted && !indexes.iter().any(serves) {
                let index = Index { fields: vec![field.name.clone()], ..Index::default() };
                indexes.extend(self.index(&index, Purpose::Lookup));
            }
        }

        // SQLite's own index of the key is no use where that is found by its sort key.
        let key = resource.key().map(|field| field.name.clone()).collect();
        let is_own_table =
            self.inspection.get(resource).is_none_or(|existing| existing.maker() == Maker::Host);
        if is_own_table {
            let by_key = self
                .index(&Index { fields: key, unique: true, ..Index::default() }, Purpose::Lookup);
            indexes.extend(by_key.into_iter().filter(|index| !index.is_plain));
        }

        indexes.sort_by(|a, b| a.name.cmp(&b.name));
        indexes.dedup();
        indexes
    }

    fn fields(&self, names: &[String]) -> Vec<&Field> {
        names.iter().filter_map(|name| self.resource.column(name)).collect()
    }

    /// The index by which `declared` ignores letter case, if it does. Those fields come first, so that
    /// a filter on them alone can use it.
    fn folded_index(&self, declared: &Index) -> Option<IndexShape> {
        let Inspection { dialect, has_icu, .. } = *self.inspection;
        let exact = self.index(declared, Purpose::Declared).into_iter().next()?;
        let folded = self.names(self.fields(&declared.folded).into_iter());
        let others = exact.columns.iter().filter(|name| !folded.contains(name));

        let lowered = folded.iter().map(|name| text::folded(&quote(name), dialect, has_icu));
        let sql = commas(lowered.chain(others.map(|name| quote(name))));
        let name = self.index_name(declared.unique, &sql, exact.predicate.as_deref());
        (!folded.is_empty()).then_some(IndexShape { name, sql, folded, is_plain: false, ..exact })
    }

    fn index_name(&self, unique: bool, sql: &str, predicate: Option<&str>) -> String {
        let definition = format!("{sql}{}", predicate.unwrap_or_default());
        own_name(if unique { "unique" } else { "index" }, &self.resource.table, &definition)
    }

    /// On SQLite, times get a second index by their sort keys, which the host's lists use, while the
    /// plain one serves declared queries. Decimals have only that one.
    fn index(&self, declared: &Index, purpose: Purpose) -> Vec<IndexShape> {
        let resource = self.resource;
        let fields = self.fields(&declared.fields);
        let direction = if declared.descending { " DESC" } else { "" };
        let deleted_at = resource.column("deleted_at").filter(|_| declared.ignore_deleted);
        let predicate = deleted_at.map(|field| {
            format!("{} IS NULL", quote(&self.inspection.column_name(resource, field)))
        });
        let sort_key = |field: &Field| {
            let name = self.inspection.column_name(resource, field);
            let others = self.inspection.others_column(resource, field);
            mapping::sort_key(&name, field.into(), others, self.inspection.dialect)
        };

        let build = |unique: bool, term: &dyn Fn(&Field) -> Option<String>| {
            let plain = |field: &Field| quote(&self.inspection.column_name(resource, field));
            let term = |field: &Field| term(field).unwrap_or_else(|| plain(field));

            // Every list ends its order with the key, so with it a filtered page is read in order.
            let rest_of_key = resource
                .key()
                .filter(|key| !unique && fields.iter().all(|field| field.name != key.name));
            let sql = commas(
                fields.iter().map(|field| term(field) + direction).chain(rest_of_key.map(term)),
            );

            IndexShape {
                name: self.index_name(unique, &sql, predicate.as_deref()),
                columns: self.names(fields.iter().copied()),
                is_plain: fields.iter().all(|field| term(field) == plain(field)),
                unique,
                sql,
                predicate: predicate.clone(),
                folded: Vec::new(),
                purpose,
            }
        };

        let decimal_key = |field: &Field| sort_key(field).filter(|_| field.kind() == Kind::Decimal);
        let mut indexes = vec![build(declared.unique, &decimal_key)];
        if fields.iter().any(|field| field.kind() != Kind::Decimal && sort_key(field).is_some()) {
            let unique = false;
            indexes.push(build(unique, &sort_key));
        }
        indexes
    }
}

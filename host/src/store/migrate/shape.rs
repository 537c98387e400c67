//! The table that a resource needs.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::ddl;
use crate::schema::Resource;
use crate::store::references::Link;
use crate::store::statement::{Type, commas, own_name, quote};
use crate::store::{Dialect, search};

#[derive(Clone, Debug, PartialEq)]
pub struct Shape {
    pub name: String,
    pub key: String,
    pub columns: Vec<ColumnShape>,
    pub indexes: Vec<IndexShape>,
    /// The fields of each full-text index.
    pub searches: Vec<Vec<String>>,
}

/// What is serialised is kept in `_tenter_tables`, since a database cannot tell a uuid from a string
/// or list an enum's values. It is part of the stored format.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ColumnShape {
    pub name: String,
    #[serde(flatten)]
    pub of: Type,
    pub required: bool,
    pub values: Vec<String>,
    /// As SQL. The host sends every value itself; this is for old rows and declared queries.
    pub default: Option<String>,
    #[serde(skip)]
    pub generated: bool,
    #[serde(skip)]
    pub serial: bool,
    /// The table and column of its foreign key.
    #[serde(skip)]
    pub target: Option<(String, String)>,
    #[serde(skip)]
    pub renamed_from: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct IndexShape {
    pub name: String,
    pub fields: Vec<String>,
    pub unique: bool,
    /// The part of its definition in brackets.
    pub sql: String,
}

impl Shape {
    pub fn of(resource: &Resource, all: &[Arc<Resource>], dialect: Dialect) -> Self {
        let links = Link::all_of(resource, all);
        let columns = resource.columns().map(|field| {
            let link = links.iter().find(|link| {
                link.field == field.name
                    && field.kind().is_scalar()
                    && (link.key.primary || link.key.unique)
            });
            ColumnShape {
                name: field.name.clone(),
                of: field.into(),
                required: !field.admits_null,
                values: field.rules.items.as_deref().unwrap_or(&field.rules).values.clone(),
                default: ddl::default(field, dialect),
                generated: field.generated,
                serial: field.is_serial(),
                target: link.map(|link| (link.target.name.clone(), link.key.name.clone())),
                renamed_from: field.renamed_from.clone(),
            }
        });
        let mut searches: Vec<_> =
            resource.endpoint("list").iter().map(|list| list.listing.search.clone()).collect();
        searches.retain(|fields| !fields.is_empty());
        Self {
            name: resource.name.clone(),
            key: resource.primary().name.clone(),
            columns: columns.collect(),
            indexes: indexes(resource),
            searches,
        }
    }

    pub fn search_name(&self, fields: &[String]) -> String {
        search::index_name(&self.name, &self.key, fields)
    }
}

fn indexes(resource: &Resource) -> Vec<IndexShape> {
    let key = &resource.primary().name;
    let index = |fields: &[String], unique: bool, descending: bool| {
        let parts = fields.iter().map(|field| quote(field) + if descending { " DESC" } else { "" });
        // Every list ends its order with the key, so with it a filtered page is read in order.
        let sql = commas(parts.chain((!unique && !fields.contains(key)).then(|| quote(key))));
        IndexShape {
            name: own_name(if unique { "unique" } else { "index" }, &resource.name, &sql),
            fields: fields.into(),
            unique,
            sql,
        }
    };
    let unique = resource
        .columns()
        .filter(|field| field.unique && !field.primary)
        .map(|field| index(std::slice::from_ref(&field.name), true, false));
    let mut indexes: Vec<_> = unique
        .chain(resource.indexes.iter().map(|i| index(&i.fields, i.unique, i.descending)))
        .collect();
    // The host itself looks rows up by tenant, by owner and by reference.
    let by_owner = resource.endpoint("list").is_some_and(|list| list.auth.owner);
    for field in resource.columns().filter(|field| !field.primary) {
        let wanted = field.rules.reference.is_some()
            || resource.tenant_key.as_ref() == Some(&field.name)
            || by_owner && field.name == "created_by";
        if wanted && !indexes.iter().any(|index| index.fields == [field.name.as_str()]) {
            indexes.push(index(std::slice::from_ref(&field.name), false, false));
        }
    }
    indexes.sort_by(|a, b| a.name.cmp(&b.name));
    indexes.dedup();
    indexes
}

//! A checked resource file.

use indexmap::IndexMap;
use serde_json::Value;

use super::{At, Endpoint, Errors, Field, Relation, Upload};

#[derive(Debug)]
pub struct Resource {
    pub name: String,
    pub version: u32,
    /// The name of its table or view.
    pub table: String,
    pub at: At,
    pub fields: IndexMap<String, Field>,
    /// The positions of the primary key in `fields`.
    pub(super) key: Vec<usize>,
    pub has_decimals: bool,
    pub tenant_key: Option<String>,
    /// Whether any endpoint deletes softly. Every read then passes over rows with a `deleted_at`.
    pub soft_delete: bool,
    /// Whether it has a `watch`, and so its changes are logged.
    pub is_watched: bool,
    pub endpoints: Vec<Endpoint>,
    pub errors: Errors,
    pub relations: Vec<Relation>,
    pub indexes: Vec<Index>,
}

/// An index that the resource declares, under `indexes` or by a field's `unique`.
#[derive(Debug, Default)]
pub struct Index {
    pub fields: Vec<String>,
    pub unique: bool,
    pub descending: bool,
    /// Those of its fields in which letter case does not count.
    pub folded: Vec<String>,
    /// Whether it leaves out the rows that were deleted softly.
    pub ignore_deleted: bool,
}

impl Resource {
    /// The fields that are stored.
    pub fn columns(&self) -> impl Iterator<Item = &Field> {
        self.fields.values().filter(|field| !field.transient)
    }

    pub fn column(&self, name: &str) -> Option<&Field> {
        self.fields.get(name).filter(|field| !field.transient)
    }

    pub fn endpoint(&self, name: &str) -> Option<&Endpoint> {
        self.endpoints.iter().find(|endpoint| endpoint.name == name)
    }

    pub fn relation(&self, name: &str) -> Option<&Relation> {
        self.relations.iter().find(|relation| relation.name == name)
    }

    /// The endpoint whose rules apply when its rows are reached through a relation.
    pub fn reader(&self) -> Option<&Endpoint> {
        self.endpoint("get").or(self.endpoint("list"))
    }

    /// The fields that its lists search. They share one index.
    pub fn searched(&self) -> &[String] {
        let lists = self.endpoints.iter().filter(|endpoint| endpoint.action == super::Action::List);
        lists
            .map(|list| &list.listing.search[..])
            .find(|fields| !fields.is_empty())
            .unwrap_or_default()
    }

    pub fn uploads(&self) -> impl Iterator<Item = &Upload> {
        self.endpoints.iter().filter_map(|endpoint| endpoint.upload.as_ref())
    }

    /// Drops what no response may hold, wherever in `data` a hook has put it. Inside a JSON field,
    /// a member of the same name is just the user's data.
    pub fn remove_hidden_fields(&self, data: &mut Value) {
        match data {
            Value::Array(items) => {
                for item in items {
                    self.remove_hidden_fields(item);
                }
            }
            Value::Object(map) => map.retain(|name, value| match self.fields.get(name) {
                Some(field) => field.is_shown(),
                None => {
                    self.remove_hidden_fields(value);
                    true
                }
            }),
            _ => {}
        }
    }
}

//! A checked resource file.

use indexmap::IndexMap;
use serde_json::Value;

use super::{At, Endpoint, Errors, Field, Upload};

#[derive(Debug)]
pub struct Resource {
    pub name: String,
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
    pub endpoints: Vec<Endpoint>,
    pub errors: Errors,
    pub relations: Vec<Relation>,
    pub indexes: Vec<Index>,
}

#[derive(Clone, Debug)]
pub struct Relation {
    pub name: String,
    pub at: At,
    pub resource: String,
    pub many: bool,
    /// Whether `key` is a field of this resource, as in `belongs_to`, or of the other.
    pub key_is_here: bool,
    pub key: String,
}

impl Relation {
    /// The field here and the field there that hold the same value.
    pub fn join<'a>(
        &self,
        here: &'a Resource,
        there: &'a Resource,
    ) -> Option<(&'a Field, &'a Field)> {
        let child = if self.key_is_here { here } else { there };
        let parent = if self.key_is_here { there } else { here };
        let key = child.column(&self.key)?;
        let named =
            key.rules.reference.as_ref().filter(|reference| reference.resource == parent.name);
        let target =
            named.map_or(parent.single_key(), |reference| parent.column(&reference.field))?;
        Some(if self.key_is_here { (key, target) } else { (target, key) })
    }
}

#[derive(Debug)]
pub struct Index {
    pub fields: Vec<String>,
    pub unique: bool,
    pub descending: bool,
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

//! A relation: as a file declares it, and as it joins two resources.

use std::sync::Arc;

use super::{At, Field, Resource};

#[derive(Clone, Debug)]
pub struct Relation {
    pub name: String,
    pub at: At,
    pub resource: String,
    pub many: bool,
    pub key: RelationKey,
    /// Set once every file is read, unless the relation leaves the app.
    pub join: Option<Arc<Join>>,
}

/// Which fields hold a relation's references.
#[derive(Clone, Debug)]
pub enum RelationKey {
    Here(String),
    There(String),
    Through(Link),
}

/// The resource whose rows tie those of a `many_to_many` together.
#[derive(Clone, Debug)]
pub struct Link {
    pub resource: String,
    /// Its field that points here, and the one that points there.
    pub near: String,
    pub far: String,
}

/// A relation between two of the app's resources.
#[derive(Clone, Debug)]
pub struct Join {
    pub name: String,
    pub many: bool,
    /// The related resource.
    pub resource: String,
    /// The field here and the field there that hold the same value, or that a link points at.
    pub here: String,
    pub there: String,
    pub link: Option<Link>,
    /// Whether one of its fields is sensitive, which following it would reveal.
    pub is_secret: bool,
}

/// The field of `parent` that `key` points at: the one that its `ref` names, or else the whole key.
fn target<'a>(key: &Field, parent: &'a Resource) -> Option<&'a Field> {
    let named = key.rules.reference.as_ref().filter(|named| named.resource == parent.name);
    named.map_or(parent.single_key(), |named| parent.column(&named.field))
}

impl Relation {
    /// `None` if a resource or a field is missing, or two fields that should match are of different types.
    pub(super) fn resolve(&self, here: &Resource, all: &[Resource]) -> Option<Join> {
        let find = |name: &str| all.iter().find(|other| other.name == name);
        let there = find(&self.resource)?;

        // The first field is here, and the last is there.
        let pairs = match &self.key {
            RelationKey::Here(key) => {
                let key = here.column(key)?;
                vec![[key, target(key, there)?]]
            }
            RelationKey::There(key) => {
                let key = there.column(key)?;
                vec![[target(key, here)?, key]]
            }
            RelationKey::Through(link) => {
                let near = find(&link.resource)?.column(&link.near)?;
                let far = find(&link.resource)?.column(&link.far)?;
                vec![[target(near, here)?, near], [far, target(far, there)?]]
            }
        };
        let fields = pairs.as_flattened();
        let is_secret = fields.iter().any(|field| field.sensitive);
        let is_alike = |[a, b]: &[&Field; 2]| a.kind() == b.kind() && a.kind().is_scalar();

        (is_secret || pairs.iter().all(is_alike)).then(|| Join {
            name: self.name.clone(),
            many: self.many,
            resource: self.resource.clone(),
            here: fields[0].name.clone(),
            there: fields[fields.len() - 1].name.clone(),
            link: self.link().cloned(),
            is_secret,
        })
    }

    pub fn link(&self) -> Option<&Link> {
        if let RelationKey::Through(link) = &self.key { Some(link) } else { None }
    }
}

impl Join {
    /// The member of a row that holds this relation's count.
    pub fn count_name(&self) -> String {
        format!("{}_count", self.name)
    }
}

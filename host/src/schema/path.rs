//! What the parameters of a path mean: which row they name, and which values they hold the route to.

use std::sync::Arc;

use super::{At, Field, Join, Resource};

/// An entry under `params`, such as `slug: article.slug`.
#[derive(Clone, Debug)]
pub struct Param {
    pub name: String,
    pub at: At,
    pub target: String,
}

/// A parameter, and the field whose value it gives.
#[derive(Clone, Debug)]
pub struct Binding {
    pub parameter: String,
    pub field: String,
}

#[derive(Clone, Debug, Default)]
pub struct PathRules {
    /// Names the row, with the help of those that are held, where the path does not have its key.
    pub naming: Option<Binding>,
    /// Every row of the route has these values.
    pub held: Vec<Binding>,
    /// The rows that the path leads through. Filled in once every file is read.
    pub parents: Vec<Parent>,
}

/// A row of another resource, to which every row of the route belongs.
#[derive(Clone, Debug)]
pub struct Parent {
    pub join: Arc<Join>,
    /// By its own fields.
    pub bindings: Vec<Binding>,
}

impl PathRules {
    /// Whether a create takes this field from the path.
    pub fn gives(&self, field: &str) -> bool {
        self.held.iter().any(|binding| binding.field == field)
            || self.parents.iter().any(|parent| parent.join.here == field)
    }
}

impl Resource {
    /// Whether no two rows that one tenant sees have the same values in all of `fields`.
    pub fn is_named_by(&self, fields: &[&str]) -> bool {
        let is_given = |name: &String| {
            fields.contains(&name.as_str()) || self.tenant_key.as_ref() == Some(name)
        };
        let by_key = self.key().len() > 0 && self.key().all(|field: &Field| is_given(&field.name));
        by_key || self.indexes.iter().any(|index| index.unique && index.fields.iter().all(is_given))
    }
}

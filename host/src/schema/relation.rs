//! Relations: as a file declares one, as it joins two resources, and paths through several.

use std::ops::Deref;
use std::sync::Arc;

use super::parse::find_parents;
use super::{At, Field, Report, Resource};
use crate::error::{Error, Result};

/// The most relations in one path, such as `comments.author.team`.
pub const MAX_PATH_RELATIONS: usize = 3;
/// The most relations that one request includes and counts. Each is a query or two.
const MAX_STEPS: usize = 64;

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

/// All the resources of an app.
#[derive(Clone, Default)]
pub struct Resources(Arc<[Arc<Resource>]>);

/// A stored field, and the way to it.
pub struct Located<'a> {
    pub joins: Vec<Arc<Join>>,
    pub resource: &'a Resource,
    pub field: &'a Field,
}

/// A way through relations, such as `comments.author`.
pub struct RelationPath<'a> {
    pub name: String,
    pub last: &'a Join,
    pub resource: &'a Resource,
}

impl Resources {
    /// Resolves the relations among `resources`, and the paths that lead through them.
    pub fn link(mut resources: Vec<Resource>, report: &Report) -> Self {
        for position in 0..resources.len() {
            let mut relations = resources[position].relations.clone();
            for relation in &mut relations {
                relation.join = relation.resolve(&resources[position], &resources).map(Arc::new);
            }
            resources[position].relations = relations;

            for place in 0..resources[position].endpoints.len() {
                let resource = &resources[position];
                let parents =
                    find_parents(&resource.endpoints[place], resource, &resources, report);
                resources[position].endpoints[place].path_rules.parents = parents;
            }
        }
        Self(resources.into_iter().map(Arc::new).collect())
    }

    pub fn named(&self, name: &str) -> Option<&Arc<Resource>> {
        self.0.iter().find(|resource| resource.name == name)
    }

    /// The relations that a path such as `comments.author` names, and the resource at its end.
    pub fn follow<'a>(
        &'a self,
        from: &'a Resource,
        path: &str,
    ) -> Result<(Vec<Arc<Join>>, &'a Resource), String> {
        let mut joins = Vec::new();
        let mut resource = from;
        for name in path.split('.') {
            if joins.len() == MAX_PATH_RELATIONS {
                return Err(format!("`{path}` follows more than {MAX_PATH_RELATIONS} relations"));
            }
            let join = resource.relation(name).and_then(|relation| relation.join.as_ref());
            let Some((join, next)) =
                join.and_then(|join| Some((join, self.named(&join.resource)?)))
            else {
                return Err(format!("`{path}` is not a relation"));
            };
            joins.push(join.clone());
            resource = next;
        }
        Ok((joins, resource))
    }

    /// Every path of relations that can be followed from a resource, shortest first.
    pub fn paths<'a>(&'a self, from: &'a Resource) -> Vec<RelationPath<'a>> {
        let mut paths: Vec<RelationPath> = Vec::new();
        let mut ends = vec![(String::new(), from)];
        for _ in 0..MAX_PATH_RELATIONS {
            let known = paths.len();
            for (prefix, end) in ends {
                let joins = end.relations.iter().filter_map(|relation| relation.join.as_deref());
                paths.extend(joins.filter(|join| !join.is_secret).filter_map(|last| {
                    let resource = self.named(&last.resource)?;
                    Some(RelationPath { name: format!("{prefix}{}", last.name), last, resource })
                }));
            }
            ends = paths[known..]
                .iter()
                .map(|path| (format!("{}.", path.name), path.resource))
                .collect();
        }
        paths
    }

    /// The field that a path such as `title` or `author.name` names.
    pub fn locate<'a>(&'a self, from: &'a Resource, path: &str) -> Result<Located<'a>, String> {
        let ((joins, resource), name) = match path.rsplit_once('.') {
            Some((relations, name)) => (self.follow(from, relations)?, name),
            None => ((Vec::new(), from), path),
        };
        let field = resource.column(name).ok_or_else(|| format!("there is no field `{path}`"))?;
        Ok(Located { joins, resource, field })
    }
}

impl Deref for Resources {
    type Target = [Arc<Resource>];

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

/// The relations to include in some rows, and to count. A step comes after the one that it builds on.
#[derive(Default)]
pub struct Expansion {
    pub steps: Vec<Step>,
}

pub struct Step {
    /// The step whose rows this one adds to. With none, it adds to the rows at the top.
    pub parent: Option<usize>,
    pub join: Arc<Join>,
    pub adds: Addition,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Addition {
    Rows,
    Count,
}

impl Expansion {
    /// Gives the last step of the path.
    pub fn include(&mut self, joins: &[Arc<Join>]) -> Result<Option<usize>> {
        joins.iter().try_fold(None, |parent, join| self.add(parent, join, Addition::Rows).map(Some))
    }

    /// Counts the last of `joins`, and includes those that lead to it.
    pub fn count(&mut self, joins: &[Arc<Join>]) -> Result<()> {
        let Some((last, leading)) = joins.split_last() else { return Ok(()) };
        let parent = self.include(leading)?;
        self.add(parent, last, Addition::Count).map(drop)
    }

    fn add(&mut self, parent: Option<usize>, join: &Arc<Join>, adds: Addition) -> Result<usize> {
        let is_same =
            |step: &Step| step.parent == parent && step.adds == adds && step.join.name == join.name;
        if let Some(known) = self.steps.iter().position(is_same) {
            return Ok(known);
        }
        if self.steps.len() == MAX_STEPS {
            let message = format!("{MAX_STEPS} relations at most can be included and counted");
            return Err(Error::bad_request(message));
        }

        self.steps.push(Step { parent, join: join.clone(), adds });
        Ok(self.steps.len() - 1)
    }

    /// Whether it adds a member of this name to the rows at the top.
    pub fn adds(&self, name: &str) -> bool {
        self.steps.iter().any(|step| step.parent.is_none() && step.member() == name)
    }
}

impl Step {
    /// The name of what it adds to a row.
    pub fn member(&self) -> String {
        match self.adds {
            Addition::Rows => self.join.name.clone(),
            Addition::Count => self.join.count_name(),
        }
    }
}

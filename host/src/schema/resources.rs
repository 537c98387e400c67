//! An app's resources taken together, and the paths that lead through their relations.

use std::ops::Deref;
use std::sync::Arc;

use super::parse::find_parents;
use super::{Field, Join, Report, Resource};

/// The most relations in one path, such as `comments.author.team`.
const MAX_PATH_RELATIONS: usize = 3;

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

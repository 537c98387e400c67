//! The rows that a nested path leads through, such as the article in `/articles/:slug/comments`.

use std::sync::Arc;

use crate::schema::relation::RelationKey;
use crate::schema::{Binding, Code, Endpoint, Join, Parent, Report, Resource};

/// A parameter leads to a parent by a field that is a `ref`, or by a relation under `params`.
pub fn find_parents(
    endpoint: &Endpoint,
    resource: &Resource,
    all: &[Resource],
    report: &Report,
) -> Vec<Parent> {
    let mut parents = Vec::new();
    for Binding { parameter, field } in &endpoint.path_rules.held {
        if let Some(join) = join_by_reference(field, resource, all) {
            let binding = Binding { parameter: parameter.clone(), field: join.there.clone() };
            add(&mut parents, Arc::new(join), binding);
        }
    }

    for param in &endpoint.params {
        let Some((relation, field)) = param.target.split_once('.') else { continue };
        if let Some(join) = join_by_relation(relation, field, resource, all) {
            add(&mut parents, join, Binding { parameter: param.name.clone(), field: field.into() });
        } else {
            let message = format!(
                "`{}` is not a `belongs_to` relation and a field of its resource",
                param.target
            );
            report.error(Code::InvalidRoute, &param.at, message);
        }
    }

    for parent in &parents {
        check_names_one_row(parent, endpoint, all, report);
    }
    parents
}

fn find<'a>(all: &'a [Resource], name: &str) -> Option<&'a Resource> {
    all.iter().find(|resource| resource.name == name)
}

fn add(parents: &mut Vec<Parent>, join: Arc<Join>, binding: Binding) {
    match parents.iter_mut().find(|known| known.join.here == join.here) {
        Some(known) => known.bindings.push(binding),
        None => parents.push(Parent { join, bindings: vec![binding] }),
    }
}

fn join_by_reference(field: &str, resource: &Resource, all: &[Resource]) -> Option<Join> {
    let reference = resource.column(field)?.rules.reference.as_ref()?;
    Some(Join {
        name: field.into(),
        many: false,
        resource: find(all, &reference.resource)?.name.clone(),
        here: field.into(),
        there: reference.field.clone(),
        link: None,
        is_secret: false,
    })
}

/// `None` unless the relation is a `belongs_to`, and a path can hold that field of its resource.
fn join_by_relation(
    relation: &str,
    field: &str,
    resource: &Resource,
    all: &[Resource],
) -> Option<Arc<Join>> {
    let relation = resource.relation(relation)?;
    let join = relation.join.as_ref()?;
    let field = find(all, &join.resource)?.column(field)?;

    let is_belongs_to = matches!(relation.key, RelationKey::Here(_));
    let is_usable = !join.is_secret && field.kind().is_scalar() && !field.sensitive;
    (is_belongs_to && is_usable).then(|| join.clone())
}

fn check_names_one_row(parent: &Parent, endpoint: &Endpoint, all: &[Resource], report: &Report) {
    let Parent { join, bindings } = parent;
    let fields: Vec<_> = bindings.iter().map(|binding| &*binding.field).collect();
    let is_named = fields.contains(&&*join.there)
        || find(all, &join.resource).is_some_and(|resource| resource.is_named_by(&fields));

    if !is_named {
        let message =
            format!("`{}` does not name one row of `{}`", fields.join("` and `"), join.resource);
        report.error(Code::InvalidRoute, &endpoint.at, message);
    }
}

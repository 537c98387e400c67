//! The rules for what leads from one resource to another: references, relations, and filters through them.

use crate::schema::relation::RelationKey;
use crate::schema::text::suggestion;
use crate::schema::{
    Action, At, Code, Field, Kind, OnDelete, Relation, Report, Resource, Resources,
};

pub fn check_links(resource: &Resource, all: &Resources, report: &Report) {
    let find = |name: &str, at| {
        let found = all.named(name);
        if found.is_none() {
            let hint = suggestion(name, all.iter().map(|other| &*other.name));
            report.warn(at, format!("`{name}` is not a resource of this app, so the link to it is not enforced{hint}"));
        }
        found
    };

    for field in resource.fields.values() {
        if let Some(target) = field.reference().and_then(|named| find(&named.resource, &named.at)) {
            check_reference(field, target, report);
            check_on_delete(resource, field, target, report);
        }
    }

    for relation in &resource.relations {
        if find(&relation.resource, &relation.at).is_some() {
            check_relation(relation, resource, all, report);
        }
    }

    for endpoint in resource.endpoints.iter().filter(|endpoint| endpoint.action == Action::List) {
        for (path, at) in &endpoint.listing.related_filters {
            check_related_filter(path, at, resource, all, report);
        }
    }
}

fn check_reference(field: &Field, target: &Resource, report: &Report) {
    let Some(reference) = field.reference() else { return };
    let name = format!("`{}.{}`", reference.resource, reference.field);
    let refuse = |code, message| report.error(code, &reference.at, message);

    // Any uuid field may be referred to, though only a unique one holds back a delete.
    let must_be_unique = |key: &Field| key.kind() != Kind::Uuid || reference.on_delete.is_some();

    match target.column(&reference.field) {
        None => refuse(Code::InvalidLink, format!("{name} is not a stored field")),
        Some(key) if key.sensitive => {
            refuse(Code::InvalidLink, format!("{name} is sensitive, so it cannot be referred to"));
        }
        Some(key) if key.kind() != field.item_rules().kind => {
            let code = if field.kind() == Kind::Array {
                Code::WrongItemsRefType
            } else {
                Code::WrongRefType
            };
            refuse(
                code,
                format!("{name} is of type {}, and `{}` is not", key.kind().name(), field.name),
            );
        }
        Some(key) if must_be_unique(key) && !target.is_unique(key) => {
            let among = if key.ignore_deleted { " among deleted rows too" } else { "" };
            refuse(Code::InvalidLink, format!("{name} is neither a whole key nor `unique`{among}"));
        }
        Some(_) => {}
    }
}

fn check_on_delete(resource: &Resource, field: &Field, target: &Resource, report: &Report) {
    let Some(reference) = &field.rules.reference else { return };
    let name = &field.name;

    match reference.on_delete {
        Some(OnDelete::Cascade | OnDelete::SetNull) if resource.key().len() == 0 => {
            let message = format!("`{}` has no key, so its rows cannot be changed", resource.name);
            report.error(Code::ConflictingSettings, &reference.at, message);
        }
        Some(OnDelete::SetNull) if resource.is_tenant_key(field) => {
            let message = format!("`{name}` is the tenant key, so it cannot be set to null");
            report.error(Code::ConflictingSettings, &reference.at, message);
        }
        Some(OnDelete::Cascade) if target.soft_delete && !resource.soft_delete => report.warn(
            &reference.at,
            format!(
                "a soft delete of `{}` leaves these rows as they are, since `{}` has no `soft_delete`",
                target.name, resource.name
            ),
        ),
        None if target.soft_delete => report.warn(
            &reference.at,
            format!(
                "a soft delete of `{}` goes ahead while `{name}` refers to the row; say what should happen with `on_delete`",
                target.name
            ),
        ),
        _ => {}
    }
}

fn check_relation(relation: &Relation, resource: &Resource, all: &Resources, report: &Report) {
    let key = match (&relation.join, &relation.key) {
        (Some(join), _) if join.is_secret => {
            let reason = "its key is sensitive, and that would reveal it";
            let message = format!("`{}` cannot be included: {reason}", relation.name);
            return report.warn(&relation.at, message);
        }
        (Some(_), _) => return,
        (None, RelationKey::Through(link)) if all.named(&link.resource).is_none() => {
            let hint = suggestion(&link.resource, all.iter().map(|other| &*other.name));
            let message = format!("`{}` is not a resource of this app{hint}", link.resource);
            return report.error(Code::IncompleteManyToMany, &relation.at, message);
        }
        (None, RelationKey::Through(link)) => {
            format!("{} ({}, {})", link.resource, link.near, link.far)
        }
        (None, RelationKey::Here(key) | RelationKey::There(key)) => key.clone(),
    };

    let message = format!("`{key}` does not join `{}` and `{}`", resource.name, relation.resource);
    report.error(Code::InvalidLink, &relation.at, message);
}

fn check_related_filter(path: &str, at: &At, from: &Resource, all: &Resources, report: &Report) {
    if let Some(Relation { name, resource, .. }) = dangling_relation(path, from, all) {
        let message =
            format!("`{resource}` is not a resource of this app, so no filter can follow `{name}`");
        return report.error(Code::InvalidLink, at, message);
    }

    let found = match all.locate(from, path) {
        Ok(found) => found,
        Err(why) => return report.error(Code::UnknownListedField, at, why),
    };
    if let Some(why) = found.why_no_filter() {
        return report.warn(at, format!("`{path}` is left out of `filters`: {why}"));
    }

    let mut related = found.joins.iter().filter_map(|join| all.named(&join.resource));
    if let Some(closed) = related.find(|resource| resource.reader().is_none()) {
        let why = format!("`{}` has no `get` or `list`", closed.name);
        report.warn(at, format!("a filter by `{path}` is always refused: {why}"));
    }
}

/// The relation on the way to a field such as `author.name` whose resource the app lacks.
fn dangling_relation<'a>(
    path: &str,
    mut from: &'a Resource,
    all: &'a Resources,
) -> Option<&'a Relation> {
    let (relations, _) = path.rsplit_once('.')?;
    for name in relations.split('.') {
        let relation = from.relation(name)?;
        match all.named(&relation.resource) {
            Some(next) => from = next,
            None => return Some(relation),
        }
    }
    None
}

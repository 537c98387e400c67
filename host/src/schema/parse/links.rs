//! A resource's `relations` and `indexes`.

use super::named_field;
use crate::schema::keys::resource::{INDEX, RELATION};
use crate::schema::node::{Keys, Node};
use crate::schema::relation::RelationKey;
use crate::schema::{Code, Field, Index, Kind, Link, Relation, Report, Resource};

#[derive(Clone, Copy, PartialEq)]
enum RelationType {
    BelongsTo,
    HasOne,
    HasMany,
    ManyToMany,
}

const RELATION_TYPES: [(&str, RelationType); 4] = [
    ("belongs_to", RelationType::BelongsTo),
    ("has_one", RelationType::HasOne),
    ("has_many", RelationType::HasMany),
    ("many_to_many", RelationType::ManyToMany),
];

pub fn parse_relation(
    name: &Node,
    node: &Node,
    resource: &Resource,
    report: &Report,
) -> Option<Relation> {
    let keys = node.keys(&RELATION, report);
    if resource.fields.contains_key(name.name()) {
        report.error(
            Code::InvalidName,
            &name.at,
            format!("the relation `{}` has the name of a field", name.name()),
        );
    }

    let target = keys.need("resource");
    let kind = keys.need("type")?;
    let relation_type = kind.choice(&RELATION_TYPES, report)?;
    let need = |wanted: &str, code| {
        keys.get(wanted).or_else(|| {
            report.refuse(code, &kind.at, format!("a `{}` has no `{wanted}`", kind.name()))
        })
    };

    let (node, key) = match relation_type {
        RelationType::BelongsTo => {
            keys.idle("foreign_key through", "`belongs_to` goes by `key`");
            let key = need("key", Code::RelationWithoutKey)?;
            let field =
                named_field(key, resource, "relation's key", Code::UnknownRelationKey, report)?;
            (key, RelationKey::Here(field.name.clone()))
        }
        RelationType::HasOne | RelationType::HasMany => {
            keys.idle("key through", &format!("`{}` goes by `foreign_key`", kind.name()));
            let key = need("foreign_key", Code::RelationWithoutForeignKey)?;
            (key, RelationKey::There(key.text(report)?.into()))
        }
        RelationType::ManyToMany => {
            let [through, near, far] = ["through", "key", "foreign_key"]
                .map(|name| need(name, Code::IncompleteManyToMany));
            let link = Link {
                resource: through?.text(report)?.into(),
                near: near?.text(report)?.into(),
                far: far?.text(report)?.into(),
            };
            (through?, RelationKey::Through(link))
        }
    };

    Some(Relation {
        name: name.name().into(),
        at: node.at.clone(),
        resource: target?.text(report)?.into(),
        many: matches!(relation_type, RelationType::HasMany | RelationType::ManyToMany),
        key,
        join: None,
    })
}

/// Reads `indexes`, adds one for each field that is `unique`, and notes which fields ignore case.
pub fn add_indexes(resource: &mut Resource, keys: &Keys) {
    let report = keys.report;
    for field in resource.columns() {
        if field.ignore_case && names_a_caller(resource, field) {
            let message = format!("`{}` says whose a row is, so its case must count", field.name);
            report.error(Code::ConflictingSettings, &field.at, message);
        }
        if field.ignore_deleted && !resource.soft_delete {
            report.warn(&field.at, NO_SOFT_DELETE);
        }
    }

    let of_fields = resource.columns().filter_map(|field| index_of_field(resource, field));
    let declared = keys.list("indexes").iter().map(|node| parse_index(node, resource, report));
    resource.indexes = of_fields.chain(declared).collect();

    for field in resource.fields.values_mut() {
        let is_folded = |index: &Index| index.folded.contains(&field.name);
        field.folds = field.ignore_case || resource.indexes.iter().any(is_folded);
    }
}

const NO_SOFT_DELETE: &str = "`ignore_deleted` does nothing: no endpoint has `soft_delete`";

fn names_a_caller(resource: &Resource, field: &Field) -> bool {
    field.name == "created_by" || resource.tenant_key.as_ref() == Some(&field.name)
}

/// A key needs none, unless it ignores case.
fn index_of_field(resource: &Resource, field: &Field) -> Option<Index> {
    let is_whole_key = field.primary && resource.key().len() == 1;
    let is_needed = if is_whole_key { field.ignore_case } else { field.unique };

    is_needed.then(|| Index {
        fields: vec![field.name.clone()],
        unique: true,
        descending: false,
        folded: field.ignore_case.then(|| field.name.clone()).into_iter().collect(),
        ignore_deleted: field.ignore_deleted && resource.soft_delete,
    })
}

fn parse_index(node: &Node, resource: &Resource, report: &Report) -> Index {
    let keys = node.keys(&INDEX, report);
    if keys.list("fields").is_empty() {
        report.error(Code::IndexWithoutFields, &node.at, "an index has no fields");
    }
    let fields: Vec<_> = keys
        .list("fields")
        .iter()
        .filter_map(|node| indexed_field(node, resource, report))
        .collect();

    if let Some(order) = keys.get("order").filter(|order| !["asc", "desc"].contains(&order.name()))
    {
        report.error(
            Code::WrongIndexOrder,
            &order.at,
            format!("`{}` is not an order", order.name()),
        );
    }

    let unique = keys.flag("unique");
    let ignore_case = keys.flag("ignore_case") && unique;
    let ignore_deleted = keys.flag("ignore_deleted") && unique;
    if !unique {
        keys.idle("ignore_case ignore_deleted", "the index is not `unique`");
    }
    if ignore_deleted && !resource.soft_delete {
        report.warn(&node.at, NO_SOFT_DELETE);
    }

    // A value that names a caller or a row is the same only if it is spelled the same.
    let is_free_text = |field: &Field| {
        field.kind() == Kind::String
            && field.reference().is_none()
            && !names_a_caller(resource, field)
    };
    let folded: Vec<_> = fields
        .iter()
        .filter(|field| field.ignore_case || ignore_case && is_free_text(field))
        .map(|field| field.name.clone())
        .collect();
    if ignore_case && folded.is_empty() {
        keys.idle("ignore_case", "the index has no string of free text");
    }

    Index {
        fields: fields.iter().map(|field| field.name.clone()).collect(),
        unique,
        descending: keys.text("order") == Some("desc"),
        folded,
        ignore_deleted: ignore_deleted && resource.soft_delete,
    }
}

fn indexed_field<'a>(node: &Node, resource: &'a Resource, report: &Report) -> Option<&'a Field> {
    let field = named_field(node, resource, "index's", Code::UnknownIndexField, report)?;
    if field.transient {
        let message = format!("`{}` is not stored", field.name);
        return report.refuse(Code::UnknownIndexField, &node.at, message);
    }
    Some(field)
}

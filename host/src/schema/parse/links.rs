//! A resource's `relations` and `indexes`.

use super::named_field;
use crate::schema::node::Node;
use crate::schema::resource::Index;
use crate::schema::{Code, Relation, Report, Resource};

#[derive(Clone, Copy, PartialEq)]
enum RelationType {
    BelongsTo,
    HasOne,
    HasMany,
}

const RELATION_TYPES: [(&str, RelationType); 3] = [
    ("belongs_to", RelationType::BelongsTo),
    ("has_one", RelationType::HasOne),
    ("has_many", RelationType::HasMany),
];

pub fn parse_relation(
    name: &Node,
    node: &Node,
    resource: &Resource,
    report: &Report,
) -> Option<Relation> {
    let keys = node.keys("resource type key foreign_key", report);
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
    let key_is_here = relation_type == RelationType::BelongsTo;

    let (wanted, other, code) = if key_is_here {
        ("key", "foreign_key", Code::RelationWithoutKey)
    } else {
        ("foreign_key", "key", Code::RelationWithoutForeignKey)
    };

    keys.idle(other, &format!("`{}` goes by `{wanted}`", kind.name()));
    let key = keys.get(wanted).or_else(|| {
        report.refuse(code, &kind.at, format!("a `{}` has no `{wanted}`", kind.name()))
    })?;

    if key_is_here {
        named_field(key, resource, "relation's key", Code::UnknownRelationKey, report)?;
    }

    Some(Relation {
        name: name.name().into(),
        at: key.at.clone(),
        resource: target?.text(report)?.into(),
        key: key.text(report)?.into(),
        key_is_here,
        many: relation_type == RelationType::HasMany,
    })
}

pub fn parse_index(node: &Node, resource: &Resource, report: &Report) -> Index {
    let keys = node.keys("fields unique order", report);
    if keys.list("fields").is_empty() {
        report.error(Code::IndexWithoutFields, &node.at, "an index has no fields");
    }

    let stored = keys.list("fields").iter().filter_map(|node| {
        match named_field(node, resource, "index's", Code::UnknownIndexField, report)? {
            field if field.transient => report.refuse(
                Code::UnknownIndexField,
                &node.at,
                format!("`{}` is not stored", field.name),
            ),
            field => Some(field.name.clone()),
        }
    });

    if let Some(order) = keys.get("order").filter(|order| !["asc", "desc"].contains(&order.name()))
    {
        report.error(
            Code::WrongIndexOrder,
            &order.at,
            format!("`{}` is not an order", order.name()),
        );
    }

    Index {
        fields: stored.collect(),
        unique: keys.flag("unique"),
        descending: keys.text("order") == Some("desc"),
    }
}

//! A resource's `relations`.

use super::named_field;
use crate::schema::keys::resource::RELATION;
use crate::schema::node::Node;
use crate::schema::relation::RelationKey;
use crate::schema::{Code, Link, Relation, Report, Resource};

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
            keys.warn_unused("foreign_key through", "`belongs_to` goes by `key`");
            let key = need("key", Code::RelationWithoutKey)?;
            let field =
                named_field(key, resource, "relation's key", Code::UnknownRelationKey, report)?;
            (key, RelationKey::Here(field.name.clone()))
        }
        RelationType::HasOne | RelationType::HasMany => {
            keys.warn_unused("key through", &format!("`{}` goes by `foreign_key`", kind.name()));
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

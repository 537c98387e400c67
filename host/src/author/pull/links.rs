//! Turns each foreign key into a `ref`, a `belongs_to`, and a `has_many` for its reverse. A table that
//! only ties two others together also gives each a `many_to_many`.

use super::Pulled;
use super::draft::{Draft, DraftField, DraftRelation, Side};
use super::names::without_id;
use crate::schema::{Kind, Resource};
use crate::store::survey::ForeignKey;

/// The field that a foreign key points at.
struct Target {
    resource: String,
    field: String,
    kind: Kind,
    is_usable: bool,
}

/// A reference, as the resource that it points at sees it.
struct Reverse {
    parent: String,
    child: String,
    /// The child's field.
    key: String,
}

/// `served` are the resources that the app already has. Their files are not changed.
pub fn add(drafts: &mut [Draft], served: &[Resource], pulled: &mut Pulled) {
    let mut reverses = Vec::new();
    for position in 0..drafts.len() {
        for key in std::mem::take(&mut drafts[position].foreign_keys) {
            let target = find_target(&key, drafts, served);
            match link(&mut drafts[position], &key, target) {
                Ok(reverse) => reverses.push(reverse),
                Err(why) => {
                    let what =
                        format!("the foreign key of {} ({})", key.table, key.columns.join(", "));
                    pulled.pass_over(&what, why);
                }
            }
        }
    }

    add_has_many(drafts, &reverses);
    add_many_to_many(drafts);
}

/// Each is named after the child, and after its key too if the child refers to the parent more than once.
fn add_has_many(drafts: &mut [Draft], reverses: &[Reverse]) {
    for Reverse { parent, child, key } in reverses {
        let Some(draft) = drafts.iter_mut().find(|draft| draft.name == *parent) else { continue };
        let alike =
            reverses.iter().filter(|other| other.parent == *parent && other.child == *child);

        let plain = if alike.count() == 1 { draft.names.try_take(child) } else { None };
        let name = plain.unwrap_or_else(|| draft.names.take(&format!("{child}_by_{key}")));
        draft.relations.push(DraftRelation {
            name,
            resource: child.clone(),
            side: Side::HasMany,
            key: key.clone(),
        });
    }
}

fn add_many_to_many(drafts: &mut [Draft]) {
    for (owner, mut relation) in drafts.iter().flat_map(many_to_many).collect::<Vec<_>>() {
        let Some(draft) = drafts.iter_mut().find(|draft| draft.name == owner) else { continue };
        let plain = draft.names.try_take(&relation.resource);
        relation.name = plain.unwrap_or_else(|| draft.names.take(&relation.name));
        draft.relations.push(relation);
    }
}

/// The two relations through `draft`, each with the resource that has it, if `draft` has two references
/// and besides those only a key and times.
fn many_to_many(draft: &Draft) -> Vec<(String, DraftRelation)> {
    let parents: Vec<_> = draft
        .relations
        .iter()
        .filter(|relation| matches!(relation.side, Side::BelongsTo))
        .collect();
    let is_incidental = |field: &DraftField| {
        field.reference.is_some() || field.is_primary || field.column.rules.kind == Kind::Timestamp
    };
    let [a, b] = parents[..] else { return Vec::new() };
    if !draft.fields.iter().all(is_incidental) {
        return Vec::new();
    }

    let relation = |near: &DraftRelation, far: &DraftRelation| DraftRelation {
        name: format!("{}_by_{}", draft.name, far.name),
        resource: far.resource.clone(),
        side: Side::ManyToMany { through: draft.name.clone(), foreign_key: far.key.clone() },
        key: near.key.clone(),
    };
    vec![(a.resource.clone(), relation(a, b)), (b.resource.clone(), relation(b, a))]
}

fn find_target(key: &ForeignKey, drafts: &[Draft], served: &[Resource]) -> Option<Target> {
    let column = key.target_columns.first()?;
    let drafted = || {
        let draft = drafts.iter().find(|draft| draft.table == key.target)?;
        let field = draft.fields.iter().find(|field| field.column.name == *column)?;
        Some(Target {
            resource: draft.name.clone(),
            field: field.name.clone(),
            kind: field.column.rules.kind,
            is_usable: field.column.is_unique && !field.is_sensitive,
        })
    };
    let declared = || {
        let resource = served.iter().find(|resource| resource.table == key.target)?;
        let field = resource.columns().find(|field| field.column == *column)?;
        Some(Target {
            resource: resource.name.clone(),
            field: field.name.clone(),
            kind: field.kind(),
            is_usable: resource.is_unique(field) && !field.sensitive,
        })
    };
    drafted().or_else(declared)
}

/// Adds the key's `ref` and its `belongs_to`, or says why it can have neither.
fn link(draft: &mut Draft, key: &ForeignKey, target: Option<Target>) -> Result<Reverse, String> {
    let [column] = &key.columns[..] else {
        return Err("it has several columns; the database still enforces it".into());
    };
    let target =
        target.ok_or_else(|| format!("what it points at in {} is not served", key.target))?;
    let has_key = draft.key().count() > 0;
    let field =
        draft.fields.iter_mut().find(|field| field.column.name.eq_ignore_ascii_case(column));
    let field = field.ok_or("its column is not served")?;

    if field.reference.is_some() {
        return Err("its column has another".into());
    }
    if field.is_sensitive || !target.is_usable {
        return Err("it is from or to a secret, or to a column that is not unique".into());
    }
    // One side may have a CHECK that makes an enum of it.
    if field.column.rules.kind == Kind::Enum && target.kind == Kind::String {
        field.column.rules = crate::schema::Rules::default();
    }
    if field.column.rules.kind != target.kind || !target.kind.is_scalar() {
        return Err("its two columns are of different types".into());
    }

    field.reference = Some(format!("{}.{}", target.resource, target.field));
    field.on_delete = match key.on_delete.as_str() {
        "CASCADE" if has_key => Some("cascade"),
        "SET NULL" if has_key && !field.column.not_null && !field.is_primary => Some("set_null"),
        _ => None,
    };

    let key = field.name.clone();
    add_belongs_to(draft, &key, &target.resource);
    Ok(Reverse { parent: target.resource, child: draft.name.clone(), key })
}

fn add_belongs_to(draft: &mut Draft, key: &str, parent: &str) {
    let mut wanted = without_id(key).into_iter().chain([parent]);
    let plain = wanted.find_map(|name| draft.names.try_take(name));
    let name = plain.unwrap_or_else(|| draft.names.take(&format!("{key}_{parent}")));
    draft.relations.push(DraftRelation {
        name,
        resource: parent.into(),
        side: Side::BelongsTo,
        key: key.into(),
    });
}

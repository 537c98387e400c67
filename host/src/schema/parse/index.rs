//! A resource's `indexes`, and those that its `unique` fields imply.

use super::named_field;
use crate::schema::keys::resource::INDEX;
use crate::schema::node::{Keys, Node};
use crate::schema::{Code, Field, Index, Kind, Report, Resource};

const NO_SOFT_DELETE: &str = "`ignore_deleted` does nothing: no endpoint has `soft_delete`";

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

fn names_a_caller(resource: &Resource, field: &Field) -> bool {
    field.name == "created_by" || resource.is_tenant_key(field)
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
        keys.warn_unused("ignore_case ignore_deleted", "the index is not `unique`");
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
        keys.warn_unused("ignore_case", "the index has no string of free text");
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

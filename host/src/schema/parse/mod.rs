//! From YAML trees to the model. Each parser reports its faults and gives the best model that it
//! can, so that later checks still run; a model is used only if the report has no error.
//!
//! Read `resource.rs` first. `config.rs` reads `tenter.yaml`, and `together.rs` has the rules that span files.

mod auth;
mod build;
mod built_in;
mod config;
mod endpoint;
mod errors;
mod field;
mod hook;
mod index;
mod inherit;
mod listing;
mod module;
mod parents;
mod paths;
mod queueing;
mod references;
mod relation;
mod resource;
mod rules;
mod seed;
mod shape;
mod together;
mod upload;

pub use build::parse_builds;
pub use config::parse_config;
pub use hook::module_path;
pub(super) use parents::find_parents;
pub use resource::parse_resource;
pub use seed::parse_seed;
pub use together::check_together;

use super::node::{Keys, Node};
use super::text::suggestion;
use super::{Code, Field, Report, Resource};

/// The field that `node` names. `role` says what names it.
fn named_field<'a>(
    node: &Node,
    resource: &'a Resource,
    role: &str,
    code: Code,
    report: &Report,
) -> Option<&'a Field> {
    let name = node.text(report)?;
    resource.fields.get(name).or_else(|| {
        let hint = suggestion(name, resource.fields.keys().map(String::as_str));
        report.refuse(
            code,
            &node.at,
            format!("the {role} field `{name}` is not in the schema{hint}"),
        )
    })
}

/// The fields that the list under `key` names, each with the place that names it.
fn listed_fields<'a>(
    keys: &Keys<'a>,
    key: &str,
    resource: &'a Resource,
) -> Vec<(&'a Field, &'a Node)> {
    let role = format!("`{key}`");
    let find = |node| {
        let field = named_field(node, resource, &role, Code::UnknownListedField, keys.report)?;
        Some((field, node))
    };
    keys.list(key).iter().filter_map(find).collect()
}

/// PostgreSQL would silently cut a longer name.
const MAX_NAME_BYTES: usize = 63;

fn is_reserved(name: &str) -> bool {
    ["_tenter", "sqlite_"].iter().any(|prefix| name.to_lowercase().starts_with(prefix))
}

/// Whether a resource, a field or a relation may have this name.
pub fn is_valid_name(name: &str) -> bool {
    (1..=MAX_NAME_BYTES).contains(&name.len())
        && name.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '-')
        && !is_reserved(name)
}

fn check_name(node: &Node, report: &Report) {
    let name = node.name();
    if is_reserved(name) {
        report.error(Code::InvalidName, &node.at, format!("the name `{name}` is reserved"));
    } else if !is_valid_name(name) {
        report.error(Code::InvalidName, &node.at, format!("`{name}` cannot be a name"));
    }
}

/// The value of `table` or `column`: a name in the database, which may have any characters.
fn stored_name<'a>(keys: &Keys<'a>, key: &str) -> Option<&'a str> {
    let node = keys.get(key)?;
    let name = node.text(keys.report)?;
    if name.is_empty() || name.contains('\0') || name.to_lowercase().starts_with("_tenter") {
        return keys.report.refuse(
            Code::InvalidName,
            &node.at,
            format!("`{name}` cannot be a {key}"),
        );
    }
    Some(name)
}

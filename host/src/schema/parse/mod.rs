//! From YAML trees to the model. Each parser reports its faults and gives the best model that it
//! can, so that later checks still run; a model is used only if the report has no error.

mod auth;
mod config;
mod endpoint;
mod errors;
mod field;
mod hook;
mod links;
mod listing;
mod module;
mod queueing;
mod resource;
mod together;
mod upload;

pub use config::parse_config;
pub use hook::module_path;
pub use resource::parse_resource;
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
    let find = |node| {
        Some((named_field(node, resource, &format!("`{key}`"), Code::SR040, keys.report)?, node))
    };
    keys.list(key).iter().filter_map(find).collect()
}

/// Checks a name that becomes a table or a column. PostgreSQL would silently cut a longer one.
fn check_name(node: &Node, report: &Report) {
    let name = node.name();
    let spelled = name.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '-');
    let reserved =
        ["_tenter", "sqlite_"].iter().any(|prefix| name.to_lowercase().starts_with(prefix));
    if reserved {
        report.error(Code::TN008, &node.at, format!("the name `{name}` is reserved"));
    } else if !spelled || name.is_empty() || name.len() > 63 {
        report.error(Code::TN008, &node.at, format!("`{name}` cannot be a name"));
    }
}

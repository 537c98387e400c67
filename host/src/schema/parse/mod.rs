//! From YAML trees to the model. Each parser reports its faults and gives the best model that it
//! can, so that later checks still run; a model is used only if the report has no error.

mod config;
mod endpoint;
mod field;
mod hook;
mod module;
mod resource;
mod together;

pub use config::parse_config;
pub use resource::parse_resource;
pub use together::check_together;

use super::node::Node;
use super::{Code, Report};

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

//! Who may call.

use crate::schema::node::Node;
use crate::schema::{Auth, Code, Report};

pub fn parse_auth(node: &Node, report: &Report) -> Auth {
    let words: Vec<_> = node.one_or_many().iter().filter_map(|node| node.text(report)).collect();
    let public = words.contains(&"public");
    if words.is_empty() || words.contains(&"") || public && words.len() > 1 {
        report.error(Code::TN010, &node.at, "`auth` must be `public` alone, or one or more roles");
    }
    let roles = words.iter().filter(|word| !["public", "owner"].contains(word));
    Auth {
        public,
        owner: words.contains(&"owner"),
        roles: roles.map(|role| role.to_string()).collect(),
    }
}

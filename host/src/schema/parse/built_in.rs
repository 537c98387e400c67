//! The endpoints that the host serves itself.

use crate::schema::node::{Keys, Node};
use crate::schema::{Action, Method};

pub struct BuiltIn {
    name: &'static str,
    pub action: Action,
    pub method: Method,
    /// What its path adds to the resource's.
    pub suffix: &'static str,
}

const ALL: &[BuiltIn] = &[
    BuiltIn::new("list", Action::List, Method::Get, ""),
    BuiltIn::new("get", Action::Get, Method::Get, "/:id"),
    BuiltIn::new("create", Action::Create, Method::Post, ""),
    BuiltIn::new("update", Action::Update, Method::Patch, "/:id"),
    BuiltIn::new("delete", Action::Delete, Method::Delete, "/:id"),
    BuiltIn::new("watch", Action::List, Method::Get, "/watch"),
    BuiltIn::new("bulk_create", Action::Create, Method::Post, "/bulk"),
    BuiltIn::new("bulk_delete", Action::Delete, Method::Delete, "/bulk"),
];

impl BuiltIn {
    const fn new(name: &'static str, action: Action, method: Method, suffix: &'static str) -> Self {
        Self { name, action, method, suffix }
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        ALL.iter().map(|known| known.name)
    }

    /// The one that an endpoint is, by its name or by its `action`.
    pub fn find(name: &Node, keys: &Keys) -> Option<&'static Self> {
        // A handler may be called `watch`.
        let is_handler = name.name() == "watch" && keys.get("handler").is_some();
        if let Some(by_name) = ALL.iter().find(|known| known.name == name.name() && !is_handler) {
            keys.warn_unused("action", "the endpoint's name says what it does");
            return Some(by_name);
        }

        let single = ALL.iter().filter(|known| !known.name.starts_with("bulk_"));
        let actions: Vec<_> = single.map(|known| (known.name, known)).collect();
        keys.choice("action", &actions)
    }
}

//! The life of a request. Every action goes through [`life::live`].

mod life;
mod list;
mod route;

use std::sync::Arc;

use serde_json::Value;

pub use life::run;
pub use route::Route;

use crate::sandbox::Facts;

/// A request that has been routed and read.
pub struct Request {
    pub facts: Arc<Facts>,
    pub body: Option<Value>,
}

pub struct Reply {
    pub status: u16,
    pub body: Option<Value>,
    /// From hooks, and already checked: names to a text or a list of texts.
    pub headers: Value,
}

//! The life of a request. Every action goes through `life::live`.

mod include;
mod intake;
mod job;
mod life;
mod query;
mod reply;
mod route;

use std::sync::Arc;

use serde_json::Value;

pub use job::{Job, work};
pub use life::run;
pub use reply::Reply;
pub use route::{Include, Route};

use crate::sandbox::Facts;

/// A request that has been routed, authenticated and read.
pub struct Request {
    pub facts: Arc<Facts>,
    pub body: Option<Value>,
    /// The fields that the host set from an upload: the file's key, and those that describe it.
    pub file: crate::schema::Row,
}

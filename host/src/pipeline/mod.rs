//! What happens to a request once it has been routed and read, and to a job once it is claimed.
//!
//! Read `life.rs` first. Every action of every resource goes through it.

mod etag;
mod events;
mod idempotency;
mod intake;
mod job;
mod life;
mod query;
mod related;
mod reply;
mod route;
mod steps;
mod validate;

use std::sync::Arc;

use serde_json::Value;

pub use etag::Preconditions;
pub use job::{Job, work};
pub use life::run;
pub use reply::{Body, Reply, StoredFile};
pub use route::{Cascade, Route};

use crate::sandbox::Facts;

/// A request that has been routed, authenticated and read.
#[derive(Default)]
pub struct Request {
    pub facts: Arc<Facts>,
    pub body: Option<Value>,
    /// The fields that the host set from an upload: the file's key, and those that describe it.
    pub file: crate::schema::Row,
    pub preconditions: Preconditions,
    /// From its `Idempotency-Key`, if it is a write that has one.
    pub key: Option<crate::store::RequestKey>,
}

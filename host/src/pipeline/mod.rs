//! What happens to a request once it has been routed and read, and to a job once it is claimed.
//!
//! Read `life.rs` first. Every action of every resource goes through it.

mod etag;
mod events;
mod idempotency;
mod intake;
mod job;
mod life;
mod narrowing;
mod path;
mod query;
mod related;
mod reply;
mod response;
mod route;
mod steps;
mod validate;
mod watch;

use serde_json::Value;

pub use etag::Preconditions;
pub use job::{Job, work};
pub use life::run;
pub use reply::{Body, Reply, StoredFile};
pub use route::{Cascade, Reader, Route};
pub use watch::Watcher;

use crate::sandbox::Facts;

/// A request that has been routed, authenticated and read.
#[derive(Default)]
pub struct Request {
    pub facts: Facts,
    /// Without its wrapper. It is null for a media type that the host does not read.
    pub body: Option<Value>,
    /// The fields that the host set from an upload: the file's key, and those that describe it.
    pub file: crate::schema::Row,
    pub preconditions: Preconditions,
    /// From its `Idempotency-Key`, if it is a write that has one.
    pub key: Option<crate::store::RequestKey>,
}

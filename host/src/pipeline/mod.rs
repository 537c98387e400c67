//! What happens to a request once it has been routed and read, and to a job once it is claimed.
//!
//! Read `life.rs` first. Every action of every resource goes through it.

mod contention;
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

/// What a request's body holds.
#[derive(Default)]
pub enum Content {
    #[default]
    Nothing,
    /// A media type that the host leaves to a handler.
    Unread,
    /// JSON or a form, without its wrapper.
    Read(Value),
}

impl Content {
    pub fn value(&self) -> Option<&Value> {
        if let Self::Read(value) = self { Some(value) } else { None }
    }
}

/// A request that has been routed, authenticated and read.
#[derive(Default)]
pub struct Request {
    pub facts: Facts,
    pub body: Content,
    /// The fields that the host set from an upload: the file's key, and those that describe it.
    pub file: crate::schema::Row,
    pub preconditions: Preconditions,
    /// From its `Idempotency-Key`, if it is a write that has one.
    pub key: Option<crate::store::RequestKey>,
}

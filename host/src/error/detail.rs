//! What an error knows besides its class and its message.

use serde_json::{Map, Value};

use super::FieldError;

/// The structured facts behind an error, of which each format shows its own selection.
#[derive(Clone, Debug)]
pub enum Detail {
    None,
    /// `place` is `body`, `query` or `header`.
    Fields {
        place: &'static str,
        errors: Vec<FieldError>,
    },
    /// The part of the request that could not be parsed, and what it should have been.
    Unreadable {
        aspect: &'static str,
        format: &'static str,
    },
    Role {
        required: String,
        current: String,
    },
    Rate {
        limit: u32,
        window_seconds: u32,
    },
    BodySize,
    /// The size of a file, of which a part was asked for that it lacks.
    FileSize(u64),
    /// A guest trapped, or the host panicked.
    Crash,
    /// The details of a declared error.
    Members(Map<String, Value>),
    /// The row that was not found.
    Row {
        resource: String,
        id: String,
    },
    /// The methods that a path does have.
    Allow(String),
    /// The request met another and was rolled back. Running it again will do.
    Rerun,
    /// What the request read before its transaction began had changed by then.
    StaleRead,
    /// A statement gave more rows than may be held in memory.
    ResultSize,
    /// Someone else held a lock for too long.
    Locked,
    /// Another request is at work on the same `Idempotency-Key`.
    KeyInUse,
}

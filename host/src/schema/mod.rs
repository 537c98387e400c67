//! YAML to a checked model, with diagnostics; and validation of values against that model.
//!
//! Read `resource.rs` first: a [`Resource`] has [`Field`]s and [`Endpoint`]s, and a [`Config`] holds the
//! rest of an app. At load, `yaml.rs` makes a tree and `parse/` makes the model of it. On a request,
//! `input.rs` checks a body, with `value.rs` for each value, and `caller.rs` decides who may see what.

mod api;
mod caller;
pub mod casing;
mod code;
mod config;
pub mod decimal;
mod declared;
mod describe;
mod diagnostic;
mod endpoint;
mod env;
mod example;
mod expansion;
mod field;
pub mod form;
mod guest_query;
mod input;
mod job;
pub mod json;
mod key;
pub mod keys;
mod matching;
mod members;
mod node;
mod parse;
mod path;
mod relation;
mod resource;
mod resources;
mod schedule;
pub mod search;
mod selection;
mod spelling;
mod string_format;
pub mod text;
mod tokens;
mod upload;
mod value;
mod violation;
mod yaml;

pub use api::{Api, Wrap};
pub use caller::{Auth, RowAccess, Tenancy, User};
pub use code::Code;
pub use config::{
    Build, BuildCommand, Config, Cors, Isolation, Limits, ModuleSettings, QueryText, Script,
    Secrets,
};
pub use declared::{DeclaredError, Errors};
pub use diagnostic::{At, Report};
pub use endpoint::{Action, Endpoint, HookRef, Method, RateLimit, Subscriber, covers_media};
pub use env::Env;
pub use expansion::{Addition, Expansion, Step};
pub use field::{Field, Kind, OnDelete, Rules};
pub use guest_query::{QueryReader, ReadPolicy};
pub use input::MAX_ERRORS;
pub use job::{Dispatch, JobRef};
pub use matching::matches;
pub use members::{Output, check_object};
pub use parse::{
    check_together, is_valid_name, module_path, parse_builds, parse_config, parse_resource,
    parse_seed,
};
pub use path::{Binding, Parent, PathRules};
pub use relation::{Join, Link, Relation};
pub use resource::{Index, Resource};
pub use resources::Resources;
pub use schedule::Schedule;
pub use search::Search;
pub use selection::{
    Condition, Filter, MAX_COMPARISONS, MAX_GROUP_DEPTH, Op, Order, Related, Selection,
};
pub use spelling::{as_text, format_timestamp, parse_timestamp};
pub use tokens::TokenRules;
pub use upload::{Storage, Upload};

/// A record, or part of one, by field name.
pub type Row = serde_json::Map<String, serde_json::Value>;

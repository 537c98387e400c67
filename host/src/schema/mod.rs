//! YAML to a checked model, with diagnostics; and validation of values against that model.

mod code;
mod config;
mod diagnostic;
mod endpoint;
mod env;
mod field;
mod input;
pub mod json;
mod node;
mod parse;
mod resource;
pub mod text;
mod value;
mod yaml;

pub use code::Code;
pub use config::{Config, Isolation, Limits, ModuleSettings};
pub use diagnostic::{At, Report};
pub use endpoint::{Action, Endpoint, HookRef, Method};
pub use env::Env;
pub use field::{Field, Kind};
pub use parse::{check_together, parse_config, parse_resource};
pub use resource::Resource;
pub use value::{format_timestamp, parse_timestamp};

/// A record, or part of one, by field name.
pub type Row = serde_json::Map<String, serde_json::Value>;

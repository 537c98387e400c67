//! Loads guests and runs them within limits. The only room that knows wasmtime.
//!
//! Three lifetimes: a [`Sandbox`] is the process's, a [`Module`] is an app version's, and
//! [`Guests`] are one request's.

mod bindings;
mod componentize;
mod context;
mod engine;
mod guests;
mod imports;
mod instance;
mod limits;
mod meter;
mod module;
mod output;
mod state;
mod ticker;

pub use context::{Context, Facts, Phase};
pub use engine::Sandbox;
pub use guests::Guests;
pub use module::{Hook, LoadError, MAX_MODULE_BYTES, Module};
pub use state::Scope;

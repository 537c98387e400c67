//! Loads guests and runs them within limits. The only room that knows wasmtime.
//!
//! Three lifetimes: a [`Sandbox`] is the process's, a [`Module`] is an app version's, and
//! [`Guests`] are one request's.
//!
//! Read `guests.rs` first, then `instance.rs`, which makes a call. `program.rs` loads a module,
//! `imports/` has what a guest can call, and `world.rs` has the versions of the WIT.
//! `snapshot/` makes a module of a script, and `image/` lets all such modules share their code.

mod bindings;
mod cache;
mod compile;
mod componentize;
mod context;
mod engine;
mod grants;
mod guests;
mod hashing;
mod image;
mod imports;
mod instance;
mod limits;
mod meter;
mod module;
mod outbound;
mod output;
mod plugin;
mod program;
pub mod recording;
pub mod snapshot;
mod state;
mod ticker;
mod world;

pub use context::{Context, Facts, Phase};
pub use engine::Sandbox;
pub use guests::Guests;
pub use module::{Hook, Module};
#[cfg(test)]
pub use plugin::verdict as plugin_verdict;
pub use program::LoadError;
pub use state::{Scope, Signer};

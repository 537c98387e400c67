//! Tenter serves REST resources declared in YAML, and runs sandboxed WebAssembly hooks inside each
//! request's transaction.
//!
//! The modules are listed from the top down: each depends only on those after it. The product's
//! contract is its command line, YAML, WIT and routes, so only the entry point is public.

pub mod cli;

#[doc(hidden)]
pub mod bench;

#[cfg(test)]
mod fuzz;

mod author;

mod http;

mod jobs;

mod app;

mod pipeline;

mod sandbox;

mod storage;

mod store;

mod schema;

mod runtime;

mod tls;

mod shared;

mod error;

mod metrics;

mod timeline;

mod trace;

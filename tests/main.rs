//! Black-box tests: each starts the real binary on an app of its own.
//!
//! `cargo test` runs them on SQLite with committed guests. A test that needs more than Rust is marked
//! `#[ignore]` with what it needs; `tests/run` installs that, and runs those too.

mod support;

mod accounts;
mod auth;
mod authors;
mod bodies;
mod bulk;
mod cascades;
mod clouds;
mod concurrency;
mod conduit;
mod conformance;
mod contention;
mod decimals;
mod deploys;
mod diagnostics;
mod editors;
mod errors;
mod existing;
mod failover;
mod faults;
mod fields;
mod filters;
mod frozen;
mod guides;
mod handlers;
mod hooks;
mod inspector;
mod jobs;
mod keys;
mod lists;
mod loading;
mod manual;
mod media;
mod migrations;
mod narrowing;
mod openapi;
mod outbound;
mod overload;
mod parity;
mod paths;
mod plugins;
mod poolers;
mod postgres;
mod privacy;
mod rates;
mod records;
mod relations;
mod reload;
mod replay;
mod retries;
mod rows;
mod sandbox;
mod saving;
mod schedules;
mod search;
mod shop;
mod snapshots;
#[path = "soaking/mod.rs"]
mod soak;
mod sources;
mod status;
mod testing;
mod tokens;
mod traces;
mod uniqueness;
mod uploads;
mod walkthroughs;
mod watch;
mod wrapping;

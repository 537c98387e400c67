//! Black-box tests: each starts the real binary on an app of its own. Run them with `tests/run`.

mod support;

mod auth;
mod authors;
mod bodies;
mod bulk;
mod concurrency;
mod conformance;
mod diagnostics;
mod errors;
mod fields;
mod handlers;
mod hooks;
mod jobs;
mod lists;
mod loading;
mod migrations;
mod openapi;
mod outbound;
mod parity;
mod plugins;
mod postgres;
mod privacy;
mod rates;
mod records;
mod relations;
mod reload;
mod replay;
mod rows;
mod sandbox;
mod shop;
mod status;
mod uploads;

//! Black-box tests: each starts the real binary on an app of its own. Run them with `tests/run`.

mod support;

mod bodies;
mod conformance;
mod fields;
mod hooks;
mod loading;
mod plugins;
mod reload;
mod rows;
mod sandbox;
mod shop;
mod status;

//! The log, on stderr, and the export of traces.

use std::io::{IsTerminal, stderr};

use tracing_subscriber::filter::{FilterExt, filter_fn};
use tracing_subscriber::layer::SubscriberExt;
use tracing_subscriber::util::SubscriberInitExt;
use tracing_subscriber::{EnvFilter, Layer};

use crate::trace;

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
}

/// The filters that stand in for `RUST_LOG`.
pub const USUAL: &str = "warn,tenter=info";
pub const QUIET: &str = "warn";

pub fn start(format: Format, default_filter: &str) {
    let filter =
        EnvFilter::try_from_default_env().unwrap_or_else(|_| EnvFilter::new(default_filter));
    let log = tracing_subscriber::fmt::layer()
        .with_writer(stderr)
        .with_target(false)
        .log_internal_errors(false);
    let log = match format {
        Format::Text => log.with_ansi(stderr().is_terminal()).boxed(),
        Format::Json => log.json().flatten_event(true).with_span_list(false).boxed(),
    };

    let registry = tracing_subscriber::registry();
    match trace::layer() {
        Ok(Some(traces)) => {
            let filter = filter.and(filter_fn(|about| about.target() != trace::TARGET));
            registry.with(log.with_filter(filter)).with(traces).init();
        }
        off => {
            registry.with(log).with(filter).init();
            if let Err(why) = off {
                tracing::warn!("traces are not exported: {why}");
            }
        }
    }
}

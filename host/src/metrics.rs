//! The process's Prometheus metrics. Labels hold names from the app's files, never a client's text.

use std::sync::LazyLock;

use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

/// A metric with `N` labels.
type By<const N: usize, M> = Family<[(&'static str, String); N], M>;

/// Declares each metric once: its field in `Metrics`, its name, and its help.
macro_rules! metrics {
    ($($name:ident: $kind:ty = $make:expr, $help:literal;)*) => {
        pub struct Metrics { $(pub $name: $kind,)* registry: Registry }

        pub static METRICS: LazyLock<Metrics> = LazyLock::new(|| {
            let mut registry = Registry::with_prefix("tenter");
            $(
                let $name: $kind = $make;
                registry.register(stringify!($name), $help, $name.clone());
            )*
            Metrics { $($name,)* registry }
        });
    };
}

/// From 25 µs, which is a small hook, to 26 s.
fn seconds() -> Histogram {
    Histogram::new(exponential_buckets(0.000_025, 4.0, 11))
}

metrics! {
    requests: By<3, Counter> = Family::default(), "Requests, by method, route and status";
    request_seconds: By<2, Histogram> = Family::new_with_constructor(seconds), "Time to answer, by method and route";
    errors: By<1, Counter> = Family::default(), "Error responses, by code";
    hook_calls: By<2, Counter> = Family::default(), "Calls, by module and hook";
    hook_seconds: By<2, Histogram> = Family::new_with_constructor(seconds), "Time in a call, by module and hook";
    hook_traps: By<2, Counter> = Family::default(), "Calls that crashed or passed a limit, by module and hook";
    instances: Gauge = Gauge::default(), "Instance slots that requests and jobs hold";
    streams: Gauge = Gauge::default(), "Streams of `watch` that are open";
    jobs: By<2, Counter> = Family::default(), "Attempts at jobs, by name and result";
    job_queue: By<1, Gauge> = Family::default(), "Jobs in the database, by state";
    redis_down: Gauge = Gauge::default(), "1 while rate limits fall back to this host's own count";
    reloads: By<1, Counter> = Family::default(), "Reloads, by result";
    last_reload_failed: Gauge = Gauge::default(), "1 while the files on disk are not what is being served";
}

impl Metrics {
    /// All of them, in the text format that Prometheus scrapes.
    pub fn text(&self) -> String {
        let mut text = String::new();
        prometheus_client::encoding::text::encode(&mut text, &self.registry).ok();
        text
    }
}

/// A label, escaped as the text format wants: the library writes values as they are.
pub fn label(name: &'static str, value: &str) -> (&'static str, String) {
    (name, value.replace(['\\', '"', '\n'], "_"))
}

/// One hook's series, looked up once when the app loads.
#[derive(Clone)]
pub struct HookMetrics {
    pub calls: Counter,
    pub seconds: Histogram,
    pub traps: Counter,
}

impl HookMetrics {
    pub fn new(module: &str, hook: &str) -> Self {
        let labels = [label("module", module), label("hook", hook)];
        Self {
            calls: METRICS.hook_calls.get_or_create_owned(&labels),
            seconds: METRICS.hook_seconds.get_or_create_owned(&labels),
            traps: METRICS.hook_traps.get_or_create_owned(&labels),
        }
    }
}

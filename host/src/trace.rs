//! OpenTelemetry traces. Unless a collector is named in the environment, each function here costs one check.
//!
//! Every span that is exported is made in this file, so it shows all that can leave the host: names from
//! the app's files, statements with their placeholders, and statuses. No value from a row or a body does,
//! nor a path, which may hold one.

use std::collections::HashMap;
use std::sync::OnceLock;
use std::time::Duration;

use opentelemetry::propagation::TextMapPropagator;
use opentelemetry::trace::{Status, TraceContextExt, TracerProvider};
use opentelemetry_otlp::{Protocol, SpanExporter, WithExportConfig};
use opentelemetry_sdk::Resource;
use opentelemetry_sdk::propagation::TraceContextPropagator;
use opentelemetry_sdk::trace::SdkTracerProvider;
use tracing::field::Empty;
use tracing::{Span, Subscriber, info_span};
use tracing_opentelemetry::OpenTelemetrySpanExt;
use tracing_subscriber::Layer;
use tracing_subscriber::filter::filter_fn;
use tracing_subscriber::registry::LookupSpan;

/// The target of the spans that are exported, and that the log leaves out.
pub const TARGET: &str = "exported";
/// How long a host that is stopping waits for its collector.
const FLUSH_TIME: Duration = Duration::from_secs(2);

static PROVIDER: OnceLock<SdkTracerProvider> = OnceLock::new();

fn variable(name: &str) -> Option<String> {
    std::env::var(format!("OTEL_{name}")).ok().filter(|value| !value.is_empty())
}

/// The layer that exports spans, if the environment asks for one. The library reads the other variables,
/// sends from a thread of its own, and drops spans when its queue is full.
pub fn layer<S: Subscriber + for<'a> LookupSpan<'a>>() -> Result<Option<impl Layer<S>>, String> {
    let has_collector =
        variable("EXPORTER_OTLP_TRACES_ENDPOINT").or(variable("EXPORTER_OTLP_ENDPOINT")).is_some();
    let is_disabled = variable("SDK_DISABLED")
        .is_some_and(|value| value.eq_ignore_ascii_case("true"))
        || variable("TRACES_EXPORTER").is_some_and(|value| value == "none");
    if !has_collector || is_disabled {
        return Ok(None);
    }

    let protocol = match variable("EXPORTER_OTLP_TRACES_PROTOCOL")
        .or(variable("EXPORTER_OTLP_PROTOCOL"))
        .as_deref()
    {
        None | Some("http/protobuf") => Protocol::HttpBinary,
        Some("http/json") => Protocol::HttpJson,
        Some(other) => {
            return Err(format!("the protocol is `{other}`, and not http/protobuf or http/json"));
        }
    };
    let exporter = SpanExporter::builder().with_http().with_protocol(protocol).build();

    let mut resource = Resource::builder();
    let is_named = variable("SERVICE_NAME").is_some()
        || variable("RESOURCE_ATTRIBUTES").is_some_and(|all| all.contains("service.name="));
    if !is_named {
        resource = resource.with_service_name("tenter");
    }

    let provider = SdkTracerProvider::builder()
        .with_batch_exporter(exporter.map_err(|error| error.to_string())?)
        .with_resource(resource.build())
        .build();
    let layer = tracing_opentelemetry::layer()
        .with_tracer(PROVIDER.get_or_init(|| provider).tracer("tenter"))
        .with_location(false)
        .with_threads(false)
        .with_target(false)
        .with_tracked_inactivity(false);
    Ok(Some(layer.with_filter(filter_fn(|about| about.target() == TARGET))))
}

/// Sends the spans that are waiting.
pub fn stop() {
    if let Some(provider) = PROVIDER.get() {
        provider.shutdown_with_timeout(FLUSH_TIME).ok();
    }
}

pub fn is_on() -> bool {
    PROVIDER.get().is_some()
}

fn if_on(make: impl FnOnce() -> Span) -> Span {
    if is_on() { make() } else { Span::none() }
}

/// What the host does by itself, outside any request or job, is not traced.
fn if_within_trace(make: impl FnOnce() -> Span) -> Span {
    let is_within = || Span::current().metadata().is_some_and(|about| about.target() == TARGET);
    if is_on() && is_within() { make() } else { Span::none() }
}

/// Makes `span` go on with the trace that `headers` name, and puts that trace's id in the span of the log.
fn continuing(span: Span, headers: &HashMap<String, String>, log: &Span) -> Span {
    span.set_parent(TraceContextPropagator::new().extract(headers)).ok();
    log.record(
        "trace_id",
        tracing::field::display(span.context().span().span_context().trace_id()),
    );
    span
}

pub fn request<'a>(method: &str, header: impl Fn(&str) -> Option<&'a str>, log: &Span) -> Span {
    if_on(|| {
        let known = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"].contains(&method);
        let method = if known { method } else { "_OTHER" };
        let span = info_span!(target: TARGET, "request", otel.name = method, otel.kind = "server", http.request.method = method);

        let given = |name: &str| Some((name.to_owned(), header(name)?.to_owned()));
        continuing(
            span,
            &["traceparent", "tracestate"].into_iter().filter_map(given).collect(),
            log,
        )
    })
}

/// `route` is the method and the path of the endpoint, with `:name` for each parameter.
pub fn end_request(span: &Span, route: Option<(&str, &str)>, status: u16, code: Option<&str>) {
    if span.is_none() {
        return;
    }

    if let Some((method, path)) = route {
        span.context().span().update_name(format!("{method} {path}"));
        span.set_attribute("http.route", path.to_owned());
    }
    span.set_attribute("http.response.status_code", i64::from(status));
    if let Some(code) = code {
        span.set_attribute("error.type", code.to_owned());
    }
    if status >= 500 {
        mark_failed(span);
    }
}

pub fn job(name: &str, attempt: u64, traceparent: Option<String>, log: &Span) -> Span {
    if_on(|| {
        let title = format!("job {name}");
        let attempt = attempt as i64;
        let span = info_span!(target: TARGET, "job", otel.name = title, otel.kind = "consumer", tenter.job = name, tenter.attempt = attempt);
        continuing(
            span,
            &traceparent.map(|parent| ("traceparent".to_owned(), parent)).into_iter().collect(),
            log,
        )
    })
}

pub fn hook(module: &str, hook: &str, phase: &str) -> Span {
    if_within_trace(|| {
        let title = format!("hook {hook}");
        info_span!(target: TARGET, "hook", otel.name = title, tenter.module = module, tenter.hook = hook, tenter.phase = phase)
    })
}

pub fn statement(system: &str, sql: &str) -> Span {
    if_within_trace(|| {
        let verb = sql.split_whitespace().next().unwrap_or_default().to_uppercase();
        info_span!(target: TARGET, "statement", otel.name = verb, otel.kind = "client", db.system.name = system, db.query.text = sql)
    })
}

/// The rest of the URL is left out, since a guest may have put anything in it.
pub fn outbound(method: &str, host: &str, port: u16) -> Span {
    if_on(|| {
        let port = i64::from(port);
        info_span!(
            target: TARGET, "call", otel.name = method, otel.kind = "client",
            http.request.method = method, server.address = host, server.port = port, http.response.status_code = Empty
        )
    })
}

pub fn mark_failed(span: &Span) {
    if !span.is_none() {
        span.set_status(Status::error(""));
    }
}

/// The `traceparent` and `tracestate` that make another service's work a part of `span`.
pub fn headers(span: &Span) -> HashMap<String, String> {
    let mut headers = HashMap::new();
    if !span.is_none() {
        TraceContextPropagator::new().inject_context(&span.context(), &mut headers);
        headers.retain(|_, value| !value.is_empty());
    }
    headers
}

/// The `traceparent` for a job that is queued now.
pub fn current_parent() -> Option<String> {
    headers(&if_on(Span::current)).remove("traceparent")
}

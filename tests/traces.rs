//! OpenTelemetry traces, as a collector receives them.

use crate::support::stub::Stub;
use crate::support::*;

const TRACE: &str = "4bf92f3577b34da6a3ce929d0e0e4736";
const CALLER: &str = "00f067aa0ba902b7";

/// A stub that takes spans as JSON.
struct Collector(Stub);

impl Collector {
    fn start() -> Self {
        Self(service())
    }

    fn serve(&self, app: App) -> Server {
        exporting(app, &self.0.url).env("OTEL_EXPORTER_OTLP_PROTOCOL", "http/json").serve()
    }

    fn text(&self) -> String {
        self.0.requests.lock().unwrap().concat()
    }

    fn spans(&self) -> Vec<Value> {
        let items = |value: &Value, key: &str| value[key].as_array().cloned().unwrap_or_default();
        let requests = self.0.requests.lock().unwrap();
        requests
            .iter()
            .filter_map(|request| request.split_once("\r\n\r\n")?.1.parse().ok())
            .flat_map(|body| items(&body, "resourceSpans"))
            .flat_map(|resource| items(&resource, "scopeSpans"))
            .flat_map(|scope| items(&scope, "spans"))
            .collect()
    }

    /// The first span of this name, once there is one. Those inside it have ended, and so have come too.
    #[track_caller]
    fn span(&self, name: &str) -> Value {
        eventually(name, || self.spans().into_iter().find(|span| span["name"] == name))
    }

    /// The names of the spans directly inside `parent`, sorted.
    fn inside(&self, parent: &Value) -> Vec<String> {
        let spans = self.spans();
        let children = spans.iter().filter(|span| span["parentSpanId"] == parent["spanId"]);
        let mut names: Vec<_> = children.map(|span| text(&span["name"]).to_owned()).collect();
        names.sort();
        names
    }
}

fn service() -> Stub {
    Stub::start(|_| ("200 OK".into(), String::new()))
}

fn exporting(app: App, url: &str) -> App {
    app.env("OTEL_EXPORTER_OTLP_ENDPOINT", url).env("OTEL_BSP_SCHEDULE_DELAY", "20")
}

/// A note's `script` is what its job does. The guest may call `service`.
fn app(service: &Stub) -> App {
    let notes = NOTES
        .replace("  slug:", "  script: { type: string }\n  slug:")
        .replace("input: [title,", "jobs: [mail], input: [script, title,");
    App::notes().resource(listed_by(&notes.replace("list:   {", "list: {"), "title")).config(
        format!(
            "jobs: {{ mail: {{ handler: 'wasm:guest.wasm#job', retries: 0 }} }}\n\
         modules: {{ guest.wasm: {{ read: [notes], http: ['{}'] }} }}",
            service.url
        ),
    )
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

fn attribute(span: &Value, key: &str) -> String {
    let found = span["attributes"].as_array().unwrap().iter().find(|one| one["key"] == key);
    let value = found.and_then(|one| one["value"].as_object()?.values().next()?.as_str());
    value.unwrap_or_else(|| panic!("no {key} in {span}")).into()
}

fn has_failed(span: &Value) -> bool {
    span["status"]["code"] == 2
}

fn stop(mut server: Server) {
    server.signal("TERM");
    assert_eq!(server.exit_code(), Some(0));
}

#[test]
fn one_trace_joins_a_request_its_hooks_its_statements_its_call_and_its_job() {
    let collector = Collector::start();
    let service = service();
    let server = collector.serve(app(&service));

    let job = json!([["count", "notes", {}, "/session/n"]]);
    server
        .post("/v1/notes", json!({"title": "t", "script": job.to_string()}))
        .before(json!([["send", "PUT", service.url, {}, "", "/session/answer"]]))
        .data(201);
    let [request, job, call, insert] =
        ["POST /v1/notes", "job mail", "PUT", "INSERT"].map(|name| collector.span(name));

    let mut inside = collector.inside(&request);
    inside.retain(|name| name != "BEGIN");
    assert_eq!(inside, ["COMMIT", "INSERT", "INSERT", "hook after", "hook before", "job mail"]);
    assert_eq!(collector.inside(&collector.span("hook before")), ["PUT"]);
    assert_eq!(collector.inside(&collector.span("hook job")), ["SELECT"]);
    assert!(collector.inside(&job).contains(&"hook job".into()));
    for span in collector.spans() {
        assert_eq!(span["traceId"], request["traceId"], "{span}");
    }

    assert_eq!(attribute(&request, "http.response.status_code"), "201");
    assert_eq!(attribute(&insert, "db.system.name"), either("sqlite", "postgresql"));
    assert_has(&attribute(&insert, "db.query.text"), r#"INSERT INTO "notes""#);
    assert_eq!(attribute(&call, "http.response.status_code"), "200");
    assert_has(
        &service.requests.lock().unwrap()[0],
        &format!("traceparent: 00-{}-{}-01", text(&call["traceId"]), text(&call["spanId"])),
    );

    let logged = format!("trace_id={}", text(&request["traceId"]));
    server.logged(&[&logged, "answered"]);
    server.logged(&[&logged, "the job is done"]);
}

#[test]
fn no_span_holds_a_value_from_a_row_a_body_a_path_or_an_error() {
    let collector = Collector::start();
    let service = service();
    let server = collector.serve(app(&service));
    let client = server.user("member", 0xbeef, None).with("x-request-id", "private-id");

    let job = json!([["log", "error", "private line"], ["throw", "private panic"]]);
    let body = json!({"title": "private", "slug": "private", "extra": {"private": 1}, "script": job.to_string()});
    let url = format!("{}/private?private", service.url);
    let call = json!([["send", "POST", url, {"x-private": "private"}, "private", "/session/a"]]);
    let note = client.post("/v1/notes", body.clone()).before(call).data(201);
    client.post("/v1/notes", body).error(409);
    client.get("/v1/notes?filter[title]=private").data(200);
    client.patch(&at("notes", &note), json!({"private": "private"})).error(422);
    client.get(&at("notes", &note)).after(json!([["fail", "internal", "private"]])).error(500);
    client.get("/v1/private").error(404);
    client.call("PROPFIND", "/v1/notes/private").attempt().ok();
    collector.span("job mail");
    stop(server);

    assert_eq!(attribute(&collector.span("PATCH /v1/notes/:id"), "error.type"), "VALIDATION_ERROR");
    let sent = collector.text().to_lowercase();
    for value in ["private", "propfind", text(&note["id"]), &uuid(0xbeef)] {
        assert!(!sent.contains(value), "{value} in {sent}");
    }
}

#[test]
fn a_crash_is_marked_as_an_error_and_a_refusal_is_not() {
    let collector = Collector::start();
    let server = collector.serve(app(&service()));

    server.get("/v1/notes").before(json!([["throw", "no"]])).error(500);
    let crashed = ["GET /v1/notes", "hook before"].map(|name| collector.span(name));
    server.get(&format!("/v1/notes/{}", uuid(1))).error(404);
    server.post("/v1/notes", json!({"title": "t", "script": r#"[["throw", "no"]]"#})).data(201);

    assert!(crashed.iter().all(has_failed), "{crashed:?}");
    assert!(has_failed(&collector.span("job mail")));
    assert!(!has_failed(&collector.span("GET /v1/notes/:id")));
}

#[test]
fn a_scheduled_run_is_a_trace_of_its_own_and_upkeep_and_probes_make_none() {
    let collector = Collector::start();
    let config = "jobs: { sweep: { handler: 'wasm:guest.wasm#job', every: 1s } }";
    let server = collector.serve(App::notes().config(config));

    for path in ["/health", "/ready", "/metrics"] {
        server.get(path).expect(200);
    }
    collector.span("job sweep");
    stop(server);

    let spans = collector.spans();
    let roots = spans.iter().filter(|span| span["parentSpanId"] == "");
    let strays: Vec<_> =
        roots.map(|span| &span["name"]).filter(|name| *name != "job sweep").collect();
    assert!(strays.is_empty(), "{strays:?}");
}

mod once {
    use super::*;

    #[test]
    fn a_callers_trace_is_continued_unless_it_is_malformed_or_not_sampled() {
        let collector = Collector::start();
        let service = service();
        let server = collector.serve(app(&service));
        let within =
            |flags: &str| server.with("traceparent", &format!("00-{TRACE}-{CALLER}-{flags}"));

        let send = |headers| json!(["send", "PUT", service.url, headers, "", "/session/answer"]);
        let calls = json!([send(json!({})), send(json!({"traceparent": "its own"}))]);
        within("01").get("/v1/notes").header("tracestate", "shop=1").before(calls).data(200);
        within("00").post("/v1/notes", json!({"title": "t"})).data(201);
        server.with("traceparent", "00-nonsense").get(&format!("/v1/notes/{}", uuid(1))).error(404);
        server.logged(&[TRACE, "the job is done"]);
        stop(server);

        let continued = collector.span("GET /v1/notes");
        assert_eq!([&continued["traceId"], &continued["parentSpanId"]], [TRACE, CALLER]);
        assert_eq!(collector.span("GET /v1/notes/:id")["parentSpanId"], "");
        for unsampled in ["POST /v1/notes", "INSERT", "job mail"] {
            assert!(collector.spans().iter().all(|span| span["name"] != unsampled), "{unsampled}");
        }

        let calls = service.requests.lock().unwrap();
        assert_has(&calls[0], &format!("traceparent: 00-{TRACE}-"));
        assert_has(&calls[0], "tracestate: shop=1");
        assert_has(&calls[1], "traceparent: its own");
        assert_eq!(calls[1].matches("traceparent").count(), 1);
    }

    #[test]
    fn a_quiet_log_loses_no_span_and_a_json_log_has_the_trace_id() {
        let collector = Collector::start();
        let app = exporting(App::notes(), &collector.0.url)
            .env("OTEL_EXPORTER_OTLP_PROTOCOL", "http/json")
            .env("OTEL_SERVICE_NAME", "notebook")
            .env("RUST_LOG", "warn");
        let server = app.serve_with(&["--log-format", "json"]);

        server.get("/v1/notes").before(json!([["log", "warn", "look here"]])).data(200);
        let request = collector.span("GET /v1/notes");
        assert_eq!(collector.inside(&request), ["SELECT", "hook after", "hook before"]);
        assert_has(&collector.text(), r#""notebook""#);

        let line: Value = server.logged(&["look here"]).parse().unwrap();
        assert_eq!(line["span"]["trace_id"], request["traceId"], "{line}");
    }

    #[test]
    fn protobuf_is_the_default_and_a_stop_sends_what_is_waiting() {
        let collector = service();
        let server = exporting(App::notes(), &collector.url)
            .env("OTEL_BSP_SCHEDULE_DELAY", "600000")
            .env("OTEL_EXPORTER_OTLP_HEADERS", "x-team=tea")
            .serve();
        server.get("/v1/notes").data(200);
        stop(server);

        let requests = collector.requests.lock().unwrap();
        assert_eq!(requests.len(), 1);
        for part in ["POST /v1/traces ", "content-type: application/x-protobuf", "x-team: tea"] {
            assert_has(&requests[0], part);
        }
    }

    #[test]
    fn a_collector_that_hangs_refuses_or_is_away_holds_up_no_request_and_no_stop() {
        let (hanging, gate) = Stub::gated();
        let _closed = gate.write().unwrap();
        let refusing = Stub::start(|_| ("503 Service Unavailable".into(), String::new()));
        let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        let away = format!("http://{}", listener.local_addr().unwrap());
        drop(listener);

        in_parallel(3, |index| {
            // The queue overflows, and an export that hangs would outlast the test.
            let server = exporting(App::notes(), [&hanging.url, &refusing.url, &away][index])
                .env("OTEL_BSP_MAX_QUEUE_SIZE", "8")
                .env("OTEL_EXPORTER_OTLP_TIMEOUT", "600000")
                .serve();
            server.get("/v1/notes").data(200);
            hanging.await_requests(1);

            for _ in 0..50 {
                server.get("/v1/notes").data(200);
            }
            stop(server);
        });
    }

    #[test]
    fn traces_that_are_off_send_nothing_and_leave_calls_and_the_log_alone() {
        let collector = service();
        let service = service();

        for (name, value) in [
            ("OTEL_EXPORTER_OTLP_ENDPOINT", ""),
            ("OTEL_SDK_DISABLED", "true"),
            ("OTEL_TRACES_EXPORTER", "none"),
            ("OTEL_EXPORTER_OTLP_PROTOCOL", "grpc"),
        ] {
            let server = exporting(app(&service), &collector.url).env(name, value).serve();
            let call = json!([["send", "PUT", service.url, {}, "", "/session/answer"]]);
            server.get("/v1/notes").before(call).data(200);

            assert!(!server.logged(&["answered"]).contains("trace_id"));
            assert_eq!(server.log().contains("traces are not exported"), value == "grpc");
            stop(server);
        }

        assert_eq!(collector.count(), 0);
        assert!(!service.requests.lock().unwrap().concat().contains("traceparent"));
    }
}

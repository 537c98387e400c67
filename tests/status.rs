//! The pages for operators, the log, and stopping.

use crate::support::*;

#[test]
fn health_readiness_and_metrics_tell_what_happened() {
    let server = App::notes().serve();
    assert_eq!(server.get("/health").expect(200).body, json!({"status": "ok"}));
    assert_eq!(
        server.get("/ready").expect(200).body,
        json!({"status": "ready", "database": "ok", "reload_failed": false})
    );
    server.post("/health", json!({})).error(405);
    server.get("/v1/notes").data(200);
    server.get("/v1/notes").after(json!([["throw", "x"]])).error(500);
    for (series, value) in [
        (r#"tenter_requests_total{method="GET",route="/v1/notes",status="200"}"#, 1.0),
        (r#"tenter_errors_total{code="INTERNAL_ERROR"}"#, 1.0),
        (r#"tenter_hook_calls_total{module="guest.wasm",hook="before"}"#, 2.0),
        (r#"tenter_hook_seconds_count{module="guest.wasm",hook="after"}"#, 2.0),
        (r#"tenter_hook_traps_total{module="guest.wasm",hook="after"}"#, 1.0),
        (r#"tenter_hook_traps_total{module="guest.wasm",hook="before"}"#, 0.0),
    ] {
        assert_eq!(server.metric(series), value, "{series}");
    }
}

#[test]
fn the_json_log_has_the_request_id_and_the_cause_under_any_filter() {
    let server = App::notes().env("RUST_LOG", "error").serve_with(&["--log-format", "json"]);
    let error =
        server.get("/v1/notes").before(json!([["fail", "internal", "a\nreason"]])).error(500);
    let line: Value = server.cause(&error).parse().unwrap();
    assert_eq!(
        (&line["span"]["request_id"], &line["cause"]),
        (&error["request_id"], &json!("hook `before` of guest.wasm: a\nreason"))
    );
}

#[test]
fn sigterm_lets_a_request_in_flight_finish() {
    let mut server = App::notes().settings("timeout_ms: 60000").serve();
    let call = server.post("/v1/notes", json!({"title": "t"})).after(json!([["busy", 2000]]));
    let request = std::thread::spawn(move || call.data(201));
    eventually("the request in flight", || {
        (server.metric("tenter_instances") == 1.0).then_some(())
    });
    server.signal("TERM");
    let note = request.join().unwrap();
    assert_eq!(server.exit_code(), Some(0));
    assert_eq!(server.restart().all("/v1/notes"), [note]);
}

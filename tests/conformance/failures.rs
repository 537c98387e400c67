use super::notes;
use crate::hooks::{assert_every_tag_stores_nothing, tags};
use crate::support::*;

pub fn every_tag_gives_its_error_and_stores_nothing(language: &str) {
    assert_every_tag_stores_nothing(&notes(language).serve(), "fail");
}

pub fn a_wrapped_error_is_found(language: &str) {
    let server = notes(language).serve();
    for (tag, payload, status, _, message) in tags() {
        assert_eq!(
            server.get("/v1/notes").before(json!([["wrap", tag, payload]])).error(status)["message"],
            message
        );
    }
}

pub fn an_error_is_caught_with_its_code_message_and_details(language: &str) {
    let server = notes(language).serve();
    let caught =
        |step: Value| server.get("/v1/notes").after(json!([["try", step, "/data"]])).data(200);
    let fields = json!([{"field": "a", "message": "b", "code": "c"}]);
    let declared = json!({"code": "OUT_OF_STOCK", "message": "none left", "details": {"left": 0}});
    assert_eq!(caught(json!(["fail", "declared", declared])), declared);
    assert_eq!(
        caught(json!(["fail", "validation", fields])),
        json!({"code": "VALIDATION_ERROR", "message": "Validation failed", "details": fields})
    );
    assert_eq!(
        caught(json!(["fail", "conflict", "taken"])),
        json!({"code": "CONFLICT", "message": "taken", "details": null})
    );
    assert_eq!(
        caught(json!(["fail", "not-found", null])),
        json!({"code": "NOT_FOUND", "message": "Resource not found", "details": null})
    );
    for (step, reason) in [
        (json!(["set", "/user", 1]), "not writable"),
        (json!(["get", "notes", "1", "/data"]), "read: [notes]"),
        (json!(["find", "notes", {}, "/data"]), "read: [notes]"),
        (json!(["count", "notes", {}, "/data"]), "read: [notes]"),
        (json!(["create", "notes", {}, "/data"]), "write: [notes]"),
        (json!(["update", "notes", "1", {}, "/data"]), "write: [notes]"),
        (json!(["delete", "notes", "1"]), "write: [notes]"),
        (json!(["query", "total", [], "/data"]), "queries: [total]"),
        (json!(["enqueue", "mail", {}, "/data"]), "jobs: [mail]"),
        (json!(["send", "GET", server.url, {}, "", "/data"]), "http: ["),
    ] {
        let error = caught(step);
        assert_eq!(error["code"], "INTERNAL_ERROR");
        assert_has(error["message"].as_str().unwrap(), reason);
    }
}

pub fn an_uncaught_failure_is_a_500_whose_message_reaches_the_log(language: &str) {
    let server = notes(language).serve();
    for _ in 0..3 {
        let error = server
            .post("/v1/notes", json!({"title": "lost"}))
            .after(json!([["throw", "the kettle é broke"]]))
            .error(500);
        assert_eq!(error["message"], "Internal server error");
        let cause = server.cause(&error);
        ["the kettle é broke", "hook `after`", "guest.wasm"]
            .iter()
            .for_each(|part| assert_has(&cause, part));
        server.post("/v1/notes", json!({"title": "kept"})).data(201);
    }
    assert_eq!(column(&server.get("/v1/notes").data(200), "title"), json!(vec!["kept"; 3]));
}

pub fn a_runaway_guest_is_stopped(language: &str) {
    let server = notes(language).serve();
    for verb in ["spin", "recurse", "grow"] {
        server.post("/v1/notes", json!({"title": "lost"})).after(json!([[verb]])).error(500);
    }
    assert!(server.all("/v1/notes").is_empty());
}

pub fn a_declared_error_reaches_the_client_with_its_details(language: &str) {
    let declared = "errors: { declared: { SOLD_OUT: { status: 410, message: None left, details: { left: { type: integer } } } } }";
    let server = notes(language).config(declared).serve();
    for (message, details, shown) in
        [("", json!({"left": i64::MIN}), "None left"), ("Try later é", json!(null), "Try later é")]
    {
        let raise = json!([["fail", "declared", {"code": "SOLD_OUT", "message": message, "details": details}]]);
        let error = server.get("/v1/notes").before(raise).error(410);
        assert_eq!(
            (&error["code"], &error["message"], &error["details"]["left"]),
            (&json!("SOLD_OUT"), &json!(shown), &details["left"])
        );
    }
}

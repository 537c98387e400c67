//! Hooks around each action, and what is stored when they fail.

use crate::support::*;

/// Each tag with a payload, and the status, code and message that it must give.
pub fn tags() -> Vec<(&'static str, Value, u16, &'static str, &'static str)> {
    let fields = json!([{"field": "title", "message": "is taken", "code": "taken"}]);
    vec![
        ("bad-request", json!("no good"), 400, "BAD_REQUEST", "no good"),
        ("unauthorized", json!(null), 401, "UNAUTHORIZED", "Unauthorized"),
        ("unauthorized", json!("who?"), 401, "UNAUTHORIZED", "who?"),
        ("forbidden", json!(null), 403, "FORBIDDEN", "Forbidden"),
        ("forbidden", json!("naïve 🚫"), 403, "FORBIDDEN", "naïve 🚫"),
        ("not-found", json!(null), 404, "NOT_FOUND", "Resource not found"),
        ("not-found", json!("gone"), 404, "NOT_FOUND", "gone"),
        ("conflict", json!("taken"), 409, "CONFLICT", "Conflict: taken"),
        ("validation", fields, 422, "VALIDATION_ERROR", "Validation failed"),
        ("rate-limited", json!(7), 429, "RATE_LIMITED", "Rate limit exceeded"),
        ("rate-limited", json!(null), 429, "RATE_LIMITED", "Rate limit exceeded"),
        ("internal", json!("a secret"), 500, "INTERNAL_ERROR", "Internal server error"),
        (
            "declared",
            json!({"code": "UNHEARD_OF", "message": "", "details": null}),
            500,
            "INTERNAL_ERROR",
            "Internal server error",
        ),
    ]
}

/// Raises each tag by `verb` from each hook of each action on `notes`.
pub fn assert_every_tag_stores_nothing(server: &Server, verb: &str) {
    let note = server.post("/v1/notes", json!({"title": "kept"})).data(201);
    let stored = server.all("/v1/notes");
    let path = at("notes", &note);
    let body = json!({"title": "lost"});
    let calls = [
        server.post("/v1/notes", body.clone()),
        server.patch(&path, body),
        server.delete(&path),
        server.get(&path),
        server.get("/v1/notes"),
    ];
    for (tag, payload, status, code, message) in tags() {
        for (call, hook) in calls.iter().flat_map(|call| [(call, "before"), (call, "after")]) {
            let response = call.clone().script(hook, json!([[verb, tag, payload]])).expect(status);
            let error = response.error();
            assert_eq!((&error["code"], &error["message"]), (&json!(code), &json!(message)));
            assert_eq!(
                error["details"],
                if tag == "validation" { payload.clone() } else { Value::Null }
            );
            assert_eq!(response.header("www-authenticate"), (status == 401).then_some("Bearer"));
            assert_eq!(response.header("retry-after"), payload.is_u64().then_some("7"));
        }
        assert_eq!(server.all("/v1/notes"), stored, "after {tag}");
    }
}

#[test]
fn every_tag_from_every_hook_gives_its_error_and_stores_nothing() {
    assert_every_tag_stores_nothing(&App::notes().serve(), "fail");
}

#[test]
fn a_before_hook_changes_what_is_stored_and_an_after_hook_only_what_is_sent() {
    let server = App::notes().serve();
    let response = server
        .post("/v1/notes", json!({"slug": "dropped"}))
        .before(json!([
            ["set", "/input/title", "supplied"],
            ["set", "/input/views", 5],
            ["remove", "/input/slug"],
            ["set", "/session/k", 1]
        ]))
        .after(json!([
            ["set", "/data/title", "shown"],
            ["copy", "/session/k", "/response_extras/k"],
            ["set", "/response_headers/x-a", "b"]
        ]))
        .expect(201);
    let sent = &response.body["data"];
    assert_eq!(
        (&sent["title"], &sent["k"], response.header("x-a")),
        (&json!("shown"), &json!(1), Some("b"))
    );
    let stored = server.get(&at("notes", sent)).data(200);
    assert_eq!(
        (&stored["title"], &stored["views"], &stored["slug"]),
        (&json!("supplied"), &json!(5), &Value::Null)
    );
    assert_eq!(stored.get("k"), None);
}

#[test]
fn a_bad_value_from_a_hook_is_the_servers_fault() {
    let server = App::notes().serve();
    assert_eq!(
        server.post("/v1/notes", json!({"title": "t", "views": 1})).invalid(),
        ["views:unknown_field"]
    );
    assert_eq!(server.post("/v1/notes", json!({})).invalid(), ["title:required"]);
    for (field, value) in [("views", json!("many")), ("title", json!(null)), ("unknown", json!(1))]
    {
        let error = server
            .post("/v1/notes", json!({"title": "t"}))
            .before(json!([["set", format!("/input/{field}"), value]]))
            .error(500);
        assert_has(&server.cause(&error), field);
    }
    assert!(server.all("/v1/notes").is_empty());
}

#[test]
fn a_write_outside_the_writable_context_is_refused() {
    let server = App::notes().serve();
    for (hook, pointer, value) in [
        ("before", "/user", json!({"role": "admin"})),
        ("before", "/data", json!({})),
        ("before", "/input", json!(1)),
        ("before", "", json!({})),
        ("after", "/input/title", json!("late")),
        ("after", "/existing", json!({})),
        ("after", "/status", json!(200)),
        ("after", "/response_headers/Content-Length", json!("0")),
        ("after", "/response_headers", json!({"transfer-encoding": "chunked"})),
        ("after", "/response_headers/x-a", json!("b\r\nx-c: d")),
        ("after", "/response_headers/a b", json!("c")),
        ("after", &format!("/session{}", "/a".repeat(200)), json!(1)),
    ] {
        let error = server
            .post("/v1/notes", json!({"title": "t"}))
            .script(hook, json!([["set", pointer, value]]))
            .error(500);
        assert_has(&server.cause(&error), "cannot write");
    }
    assert!(server.all("/v1/notes").is_empty());
}

#[test]
fn the_context_describes_the_request_and_hides_credentials() {
    let server = App::notes().serve();
    let note = server.post("/v1/notes", json!({"title": "old"})).data(201);
    let client = server
        .with("cookie", "a=b")
        .with("authorization", "Basic x")
        .with("x-api-key", "k")
        .with("X-Trace", "t");
    let path = at("notes", &note);
    let seen = client
        .patch(&format!("{path}?q=a+b"), json!({"title": "new"}))
        .after(json!([["copy", "", "/data"]]))
        .data(200);
    for (pointer, value) in [
        ("/input", json!({"title": "new"})),
        ("/existing", note.clone()),
        ("/data/title", json!("new")),
        ("/phase", json!("after")),
        ("/resource", json!("notes")),
        ("/action", json!("update")),
        ("/method", json!("PATCH")),
        ("/path", json!(path)),
        ("/path_params", json!({"id": note["id"]})),
        ("/query", json!({"q": "a b"})),
        ("/headers/x-trace", json!("t")),
        ("/user", json!(null)),
    ] {
        assert_eq!(seen.pointer(pointer), Some(&value), "{pointer}");
    }
    let created = server
        .post("/v1/notes", json!({"title": "t"}))
        .after(json!([["copy", "/now", "/data/now"]]))
        .data(201);
    assert_eq!(created["now"], created["created_at"]);
    assert!(
        ["cookie", "authorization", "x-api-key"]
            .iter()
            .all(|name| seen["headers"].get(name).is_none())
    );
}

#[test]
fn a_chain_in_all_three_spellings_runs_in_order_until_the_first_error() {
    let chain = r#"before: ["wasm:./guest.wasm#first", second, "wasm:guest.wasm"]"#;
    let app = App::notes().resource(NOTES.replace(r#"before: "wasm:./guest.wasm""#, chain));
    let server = app.file("resources/notes.controller.wasm", guest("rust")).serve();
    let create = server
        .post("/v1/notes", json!({"title": "t", "extra": []}))
        .script("first", json!([["set", "/input/extra/-", 1]]))
        .before(json!([["set", "/input/extra/-", 3]]));
    assert_eq!(
        create.clone().script("second", json!([["set", "/input/extra/-", 2]])).data(201)["extra"],
        json!([1, 2, 3])
    );
    create
        .script("second", json!([["fail", "forbidden", null]]))
        .before(json!([["fail", "conflict", "too far"]]))
        .error(403);
}

#[test]
fn a_guest_that_traps_spins_or_eats_memory_costs_one_500() {
    let server = App::notes().serve();
    let cases = [
        (json!(["throw", "it broke"]), "it broke"),
        (json!(["spin"]), "time limit"),
        (json!(["grow"]), "memory limit"),
    ];
    for (step, reason) in cases {
        for hook in ["before", "after"] {
            let error = server
                .post("/v1/notes", json!({"title": "lost"}))
                .script(hook, json!([step]))
                .error(500);
            let cause = server.cause(&error);
            [reason, "guest.wasm", hook, "backtrace"]
                .iter()
                .for_each(|part| assert_has(&cause, part));
            server.post("/v1/notes", json!({"title": "kept"})).data(201);
        }
    }
    assert_eq!(column(&server.get("/v1/notes").data(200), "title"), json!(vec!["kept"; 6]));
}

#[test]
fn no_guest_state_passes_between_requests() {
    let server = App::notes().serve();
    for _ in 0..5 {
        assert_eq!(server.get("/v1/notes").after(json!([["calls", "/data"]])).data(200), 1);
    }
}

#[test]
fn a_failed_request_takes_nothing_from_those_that_share_its_commit() {
    let server = App::notes().serve();
    in_parallel(64, |n| {
        let (steps, status) =
            if n % 2 == 0 { (json!([]), 201) } else { (json!([["fail", "conflict", "odd"]]), 409) };
        for _ in 0..5 {
            server
                .post("/v1/notes", json!({"title": status.to_string()}))
                .after(steps.clone())
                .expect(status);
        }
    });
    assert_eq!(
        column(&server.restart().all("/v1/notes?limit=100").into(), "title"),
        json!(vec!["201"; 160])
    );
}

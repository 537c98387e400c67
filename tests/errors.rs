//! Every error in every format.

use crate::support::stub::Stub;
use crate::support::tools::assert_valid;
use crate::support::*;

pub const FORMATS: [&str; 4] = ["envelope", "problem", "flat", "simple"];

fn app(errors: &str) -> App {
    let notes = NOTES
        .replace("delete: { auth: public", "delete: { auth: [admin]")
        .replace("slug:", "pin: { type: string, min: 9, sensitive: true }\n  slug:");
    let declared = "errors: { TAKEN: { status: 409, message: It is taken, details: { by: { type: string, required: true } } } }";
    App::notes()
        .resource(format!(
            "{}{declared}",
            notes.replace("type: string, required", "type: string, min: 2, required")
        ))
        .resource(
            things("file: { type: file }")
                .replace("create: {", "create: { upload: { field: file },"),
        )
        .config(format!("errors: {{ {errors} }}"))
}

/// Asks for a range that starts after the end of a file.
fn past_the_end(server: &Server) -> Call {
    let form = "--cut\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a.txt\"\r\n\r\ntea\r\n--cut--\r\n";
    let upload = server.call("POST", "/v1/things").bytes("multipart/form-data; boundary=cut", form);
    server.get(&format!("{}/file", at("things", &upload.data(201)))).header("range", "bytes=9-")
}

fn raising(server: &Server, tag: &str, payload: Value) -> Call {
    server.get("/v1/notes").after(json!([["fail", tag, payload]]))
}

fn taken(server: &Server) -> Call {
    raising(server, "declared", json!({"code": "TAKEN", "message": "", "details": {"by": "kim"}}))
}

/// A way to cause each error, by its slug; most have one from the host and one from a guest.
fn causes(server: &Server) -> Vec<(&'static str, Call)> {
    let post = |body| server.post("/v1/notes", body);
    let keyed = |body| post(body).header("idempotency-key", "k");
    let first = at("notes", &keyed(json!({"title": "first", "slug": "s"})).data(201));
    let row = format!("/v1/notes/{}", uuid(1));
    let mut causes = vec![
        ("bad_request", server.call("POST", "/v1/notes").bytes("application/json", "{")),
        ("bad_request", server.get("/v1/notes?offset=1")),
        ("unauthorized", server.delete(&row)),
        ("forbidden", server.user("member", 1, None).delete(&row)),
        ("not_found", server.get(&row)),
        ("not_found", server.get("/nowhere")),
        ("method_not_allowed", server.call("PUT", &row)),
        ("conflict", post(json!({"title": "second", "slug": "s"}))),
        ("precondition_failed", server.patch(&first, json!({})).header("if-match", "\"old\"")),
        ("payload_too_large", post(json!("x".repeat(1 << 20)))),
        ("unsupported_media_type", server.call("POST", "/v1/notes").bytes("text/plain", "{}")),
        ("range_not_satisfiable", past_the_end(server)),
        ("validation", post(json!({"title": 1, "slug": [], "what": 1}))),
        ("validation", server.get("/v1/notes?filter[a]=1")),
        ("validation", keyed(json!({"title": "second"}))),
        ("bad_request", post(json!({"title": "second"})).header("idempotency-key", "")),
        ("internal", server.get("/v1/notes").after(json!([["throw", "a secret"]]))),
        ("taken", taken(server)),
    ];
    for (tag, payload, _, code, _) in crate::hooks::tags() {
        let slug = [
            "validation",
            "internal",
            "bad_request",
            "unauthorized",
            "forbidden",
            "not_found",
            "conflict",
            "rate_limited",
        ];
        causes.push((
            slug.into_iter().find(|slug| code.to_lowercase().starts_with(slug)).unwrap(),
            raising(server, tag, payload),
        ));
    }
    causes
}

#[test]
#[ignore = "tests/run adds this: it needs Python tools"]
fn every_error_in_every_format_fits_its_schema_has_its_page_and_leaks_nothing() {
    let provider = Stub::start(|_| ("500 Down".into(), String::new()));
    for (format, validation) in
        FORMATS.into_iter().flat_map(|format| [(format, 422), (format, 400)])
    {
        let settings = format!("format: {format}, validation_status: {validation}");
        let server = app(&settings).serve();
        let away = App::notes()
            .config(format!(
                "errors: {{ {settings} }}\nauth: {{ jwks_url: '{}', issuer: i, audience: a }}",
                provider.url
            ))
            .serve();
        let unavailable =
            away.get("/v1/notes").header("authorization", "Bearer eyJhbGciOiJSUzI1NiJ9.e30.e30");
        let mut cases = Vec::new();
        let mut slugs = std::collections::BTreeSet::new();
        for (slug, call) in causes(&server).into_iter().chain([("unavailable", unavailable)]) {
            let schemas = server.get(&format!("/errors/{slug}.json")).expect(200).body;
            let negotiated =
                call.clone().header("accept", "text/html, Application/Problem+JSON;q=0.5");
            for (format, response) in [(format, call.send()), ("problem", negotiated.send())] {
                assert_eq!(response.status, schemas["problem"]["examples"][0]["status"], "{slug}");
                assert_eq!(
                    response.header("content-type").unwrap().contains("problem"),
                    format == "problem"
                );
                for private in [
                    "secret",
                    "guest.wasm",
                    "_tenter",
                    "UNIQUE",
                    "constraint ",
                    "sqlx",
                    "wasm",
                    ".rs",
                    "127.0.0.1",
                ] {
                    assert!(!response.text().contains(private), "{}", response.text());
                }
                cases.push(json!([slug, schemas[format], response.body]));
            }
            cases.extend(FORMATS.map(|format| {
                json!([
                    format!("the example of {slug}"),
                    schemas[format],
                    schemas[format]["examples"][0]
                ])
            }));
            assert_eq!(
                server.get(&format!("/errors/{slug}")).expect(200).header("content-type"),
                Some("text/html; charset=utf-8")
            );
            slugs.insert(format!("/errors/{slug}"));
        }
        assert_valid(&server.app, cases);
        // So a new row of the catalogue fails here until something above causes it.
        let index = server.get("/errors").expect(200).text();
        assert_eq!(
            index
                .split("href=\"")
                .filter_map(|rest| rest
                    .split('"')
                    .next()
                    .filter(|link| link.starts_with("/errors/"))
                    .map(String::from))
                .collect::<std::collections::BTreeSet<_>>(),
            slugs
        );
        server.get("/errors/unheard_of").expect(404);
    }
}

#[track_caller]
fn body(call: Call) -> Value {
    call.header("x-request-id", "r").send().body
}

#[test]
fn problem_has_the_shapes_of_the_contract() {
    let server = app("format: problem, type_base: 'https://api.example/problems/'").serve();
    assert_eq!(
        body(server.post("/v1/notes", json!({}))),
        json!({"type": "https://api.example/problems/validation", "title": "Validation Error", "status": 422,
               "detail": "validation failed", "errors": {"title": ["is required"]}, "request_id": "r"})
    );
    let details: Vec<_> =
        causes(&server).into_iter().map(|(_, call)| body(call)["detail"].take()).collect();
    let missing = format!("notes/{} not found", uuid(1));
    for detail in [
        "authentication required",
        &missing,
        "request body too large",
        "rate limit exceeded",
        "internal server error",
    ] {
        assert!(details.contains(&json!(detail)), "{detail}");
    }
    assert_eq!(body(taken(&server))["type"], "https://api.example/problems/taken");
}

#[test]
fn flat_has_the_shapes_of_the_contract() {
    let server = app("format: flat").serve();
    let row = format!("/v1/notes/{}", uuid(1));
    assert_eq!(
        body(server.get(&row)),
        json!({"error": "Resource not found", "code": "not_found", "details": {"resource": "notes", "id": uuid(1)}})
    );
    assert_eq!(body(server.delete(&row))["details"], json!({"scheme": "Bearer"}));
    assert_eq!(
        body(server.user("member", 1, None).delete(&row))["details"],
        json!({"required_role": "admin", "current_role": "member"})
    );
    assert_eq!(
        body(server.get("/v1/notes/x"))["details"],
        json!({"aspect": "path", "format": "uuid"})
    );
    assert_eq!(body(server.get("/v1/notes").after(json!([["throw", "x"]])))["code"], "panic");
    assert_eq!(body(raising(&server, "internal", json!("x")))["code"], "internal_error");
    let short = |field, length| json!({"type": "string_too_short", "loc": ["body", field], "msg": format!("must be at least {length} characters"), "ctx": {"min_length": length}});
    let mut title = short("title", 2);
    title["input"] = json!("a");
    assert_eq!(
        body(server.patch(&row, json!({"title": "a", "pin": "1234"}))),
        json!({"detail": [title, short("pin", 9)]})
    );
    assert_eq!(
        body(server.post("/v1/notes", json!({}))),
        json!({"detail": [{"type": "missing", "loc": ["body", "title"], "msg": "is required"}]})
    );

    let server = app("format: flat, validation_status: 400").serve();
    let refused = |title| body(server.post("/v1/notes", json!({"title": title})));
    assert_eq!(
        refused(json!("a")),
        json!({"error": "Validation failed", "code": "validation_error", "details": {"field": "title", "constraint": "too_short"}})
    );
    assert_eq!(
        refused(json!(1)),
        json!({"error": "Validation failed", "code": "type_error", "details": {"field": "title", "expected": "string", "received": "integer"}})
    );
}

#[test]
fn simple_has_the_shapes_of_the_contract() {
    let server = app("format: simple").serve();
    assert_eq!(
        body(server.post("/v1/notes", json!({}))),
        json!({"message": "validation failed", "errors": [{"field": "title", "message": "is required"}]})
    );
    assert_eq!(body(server.get("/v1/notes/x")), json!({"message": "bad request"}));
    assert_eq!(
        body(raising(&server, "internal", json!("x"))),
        json!({"message": "internal server error"})
    );
    assert_eq!(
        body(taken(&server)),
        json!({"code": "TAKEN", "message": "It is taken", "by": "kim"})
    );
}

#[test]
#[ignore = "tests/run adds this: it needs Python tools"]
fn an_apps_own_bodies_replace_the_errors_that_they_name_and_describe_themselves() {
    let server = app(r#"expose_internal: true, bodies: { bad_request: { ok: false, why: ["{message}"] }, internal: '{"ref": "{request_id}: {message}"}' }"#).serve();
    let bad = body(raising(&server, "bad-request", json!("a \"quoted\" {request_id}")));
    assert_eq!(bad, json!({"ok": false, "why": ["a \"quoted\" {request_id}"]}));
    let failed = body(raising(&server, "internal", json!("why")));
    assert_eq!(failed, json!({"ref": "r: Internal server error: hook `after` of guest.wasm: why"}));
    let schemas = server.get("/openapi.json").expect(200).body["components"]["schemas"].take();
    assert_eq!(schemas["InternalError"]["required"], json!(["ref"]));
    assert_valid(
        &server.app,
        vec![
            json!(["400", schemas["BadRequestError"], bad]),
            json!(["500", schemas["InternalError"], failed]),
        ],
    );
}

#[test]
fn declared_errors_merge_and_one_that_does_not_fit_is_a_500() {
    let own = "get: { errors: { TAKEN: { status: 423, message: Locked }, HERE: { status: 418 } },";
    let app = app("declared: { WIDE: { status: 402, message: Pay }, TAKEN: { status: 400 } }");
    let notes = std::fs::read_to_string(app.path("resources/notes.yaml")).unwrap();
    let server = app.resource(notes.replace("get:    {", own)).serve();
    let path = at("notes", &server.post("/v1/notes", json!({"title": "one"})).data(201));
    let raise = |path: &str, code, details| {
        server.get(path).before(
            json!([["fail", "declared", {"code": code, "message": "", "details": details}]]),
        )
    };
    for (path, code, details, status) in [
        (&*path, "WIDE", json!(null), 402),
        (&path, "TAKEN", json!(null), 423),
        (&path, "HERE", json!({}), 418),
        ("/v1/notes", "TAKEN", json!({"by": "a"}), 409),
    ] {
        assert_eq!(raise(path, code, details).error(status)["code"], code);
    }
    for (code, details, reason) in [
        ("HERE", json!(null), "does not declare"),
        ("TAKEN", json!(null), "`by` is required"),
        ("TAKEN", json!({"by": 1}), "`by` must be a string"),
        ("TAKEN", json!({"by": "a", "more": 1}), "`more` is not accepted"),
        ("TAKEN", json!([1]), "not a JSON object"),
    ] {
        assert_has(&server.cause(&raise("/v1/notes", code, details).error(500)), reason);
    }
}

#[test]
fn a_fault_of_the_database_reaches_only_the_log() {
    let server = App::notes().serve();
    server.app.sql("ALTER TABLE notes RENAME COLUMN views TO hits");
    let error = server.post("/v1/notes", json!({"title": "t"})).error(500);
    assert_eq!(
        (&error["message"], &error["details"]),
        (&json!("Internal server error"), &Value::Null)
    );
    assert_has(&server.cause(&error), "views");
}

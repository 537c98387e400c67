//! `/response`, `produces` and redirects.

use super::*;

fn respond(response: Value) -> Value {
    json!(["set", "/response", response])
}

fn store() -> Value {
    json!(["create", "notes", {"title": "t"}, "/session/note"])
}

#[test]
fn a_handler_sends_text_or_bytes_in_place_of_json() {
    let server = acting("produces: [text/csv, image/*]").serve();

    let steps = json!([
        respond(json!({"content_type": "text/csv; charset=utf-8", "text": "a,é\r\n"})),
        ["set", "/status", 201],
        ["set", "/response_headers/Content-Type", "text/html"],
        ["set", "/response_headers/content-disposition", "attachment"],
    ]);
    let csv = act(&server, steps).expect(201);
    assert_eq!(csv.text(), "a,é\r\n");
    assert_eq!(Vec::from_iter(csv.headers.get_all("content-type")), ["text/csv; charset=utf-8"]);
    assert_eq!(csv.header("x-content-type-options"), Some("nosniff"));
    assert_eq!(csv.header("content-disposition"), Some("attachment"));

    let steps = json!([respond(json!({"content_type": "image/png", "base64": "iVBORwD/"}))]);
    assert_eq!(act(&server, steps).expect(200).bytes, b"\x89PNG\0\xff");
    assert_eq!(act(&server, json!([["set", "/data", 1]])).data(200), 1);

    let document = server.get("/openapi.json").expect(200).body;
    let content = &document["paths"]["/v1/act"]["post"]["responses"]["200"]["content"];
    assert!(content["text/csv"].is_object() && content["image/*"].is_object(), "{content}");
}

#[test]
fn a_response_that_is_malformed_or_not_declared_is_a_500_and_stores_nothing() {
    let server = acting("produces: [text/csv]").settings("write: [notes]").serve();
    let faults = [
        (json!({"content_type": "text/html", "text": "<p>"}), "produces"),
        (json!({"content_type": "text/csv; a=b, text/html", "text": ""}), "content_type"),
        (json!({"content_type": "text/csv;\r\nx-a: b", "text": ""}), "content_type"),
        (json!({"text": "a"}), "content_type"),
        (json!({"content_type": "text/csv"}), "either"),
        (json!({"content_type": "text/csv", "text": "a", "base64": "YQ=="}), "either"),
        (json!({"content_type": "text/csv", "base64": "not so"}), "Base64"),
    ];

    for (response, cause) in faults {
        let error = act(&server, json!([store(), respond(response)])).error(500);
        assert_has(&server.cause(&error), cause);
    }
    assert!(server.all("/v1/notes").is_empty());
}

#[test]
fn an_after_hook_sends_a_list_as_csv_and_a_before_hook_cannot() {
    let yaml = NOTES.replace("list:   { auth", "list: { produces: [text/csv], auth");
    let server = App::notes().resource(yaml).serve();
    let note = server.post("/v1/notes", json!({"title": "Tea"})).data(201);
    let steps = json!([respond(json!({"content_type": "text/csv", "text": "Tea"}))]);

    let csv = server.get("/v1/notes").after(steps.clone()).expect(200);
    assert_eq!((csv.header("content-type"), &*csv.text()), (Some("text/csv"), "Tea"));

    server.get("/v1/notes").before(steps.clone()).error(500);
    server.get(&at("notes", &note)).after(steps).error(500);
}

#[test]
fn a_failure_after_a_response_was_set_is_the_usual_error() {
    let server = acting("produces: [text/csv]").serve();
    let steps = json!([
        respond(json!({"content_type": "text/csv", "text": "a"})),
        ["fail", "conflict", "no"],
    ]);

    assert_eq!(act(&server, steps).error(409)["code"], "CONFLICT");
}

#[test]
fn a_redirect_has_no_body_commits_and_is_not_held_to_the_output() {
    let keys = "output: { n: { type: integer, required: true } }";
    let server = acting(keys).settings("write: [notes]").serve();

    for status in [301, 302, 303, 307, 308] {
        let steps = json!([
            store(),
            ["set", "/status", status],
            ["set", "/response_headers/Location", "/thanks?a=1"],
            ["set", "/response_headers/set-cookie", ["a=1", "b=2"]],
        ]);
        let redirect = act(&server, steps).expect(status);
        assert_eq!((redirect.header("location"), &*redirect.text()), (Some("/thanks?a=1"), ""));
        assert_eq!(Vec::from_iter(redirect.headers.get_all("set-cookie")), ["a=1", "b=2"]);
    }
    assert_eq!(server.all("/v1/notes").len(), 5);
}

#[test]
fn a_redirect_to_nowhere_is_a_500_and_stores_nothing() {
    let server = acting("status: 200").settings("write: [notes]").serve();

    let error = act(&server, json!([store(), ["set", "/status", 303]])).error(500);
    assert_has(&server.cause(&error), "Location");
    assert!(server.all("/v1/notes").is_empty());
}

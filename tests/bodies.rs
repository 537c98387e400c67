//! Requests that are refused before any hook runs, and request ids.

use crate::support::*;

fn server() -> Server {
    App::new().resource(things("name: { type: string }\nextra: { type: json }")).serve()
}

#[test]
fn the_frameworks_own_refusals_come_in_the_envelope() {
    let server = server();
    let post = |media, body: &str| server.call("POST", "/v1/things").bytes(media, body);
    let deep = format!("{{\"extra\":{}{}}}", "[".repeat(64), "]".repeat(64));
    for (call, status, code, message) in [
        (post("application/json", "{\"name\":"), 400, "BAD_REQUEST", "invalid JSON"),
        (post("application/json", ""), 400, "BAD_REQUEST", "empty"),
        (
            post("application/json", r#"{"name":"a","name":"b"}"#),
            400,
            "BAD_REQUEST",
            "same key twice",
        ),
        (post("application/json", &deep), 400, "BAD_REQUEST", "64 levels"),
        (server.get("/v1/things/7"), 400, "BAD_REQUEST", "uuid"),
        (server.get("/v1/things/%ff"), 400, "BAD_REQUEST", "UTF-8"),
        (server.get("/v2/things"), 404, "NOT_FOUND", "Resource not found"),
        (server.call("PUT", "/v1/things"), 405, "METHOD_NOT_ALLOWED", "Method not allowed"),
        (post("application/json", &" ".repeat((1 << 20) + 1)), 413, "PAYLOAD_TOO_LARGE", "1048576"),
        (post("text/plain", "{}"), 415, "UNSUPPORTED_MEDIA_TYPE", "application/json"),
        (post("application/json", "[]"), 422, "VALIDATION_ERROR", "Validation failed"),
    ] {
        let error = call.error(status);
        assert_eq!(error["code"], code);
        assert_has(error["message"].as_str().unwrap(), message);
    }
    assert_eq!(server.call("PUT", "/v1/things").send().header("allow"), Some("GET, HEAD, POST"));
}

#[test]
fn a_body_is_read_by_its_mark_or_its_charset_and_never_guessed() {
    let server = server();
    let text = "{\r\n\"name\": \"café\"\r\n}";
    let utf16: Vec<u8> =
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1: Vec<u8> = text.chars().map(|c| c as u8).collect();
    let post = |media, body: &[u8]| server.call("POST", "/v1/things").bytes(media, body);
    for call in [
        post("application/json; charset=UTF-8", format!("\u{feff}{text}").as_bytes()),
        post("application/json", &utf16),
        post("application/json; charset=iso-8859-1", &latin1),
    ] {
        assert_eq!(call.data(201)["name"], "café");
    }
    assert_has(
        post("application/json", &latin1).error(400)["message"].as_str().unwrap(),
        "line 2 of the body is not valid UTF-8",
    );
}

#[test]
fn a_sane_request_id_is_kept_and_logged_and_any_other_is_replaced() {
    let server = server();
    assert_eq!(
        server.get("/v1/things").header("x-request-id", "trace-1").send().header("x-request-id"),
        Some("trace-1")
    );
    server.logged(&["request_id=trace-1", "status=200"]);
    for id in ["a b\"c", &"a".repeat(200)] {
        assert!(
            server.get("/nowhere").header("x-request-id", id).error(404)["request_id"]
                .as_str()
                .unwrap()
                .starts_with("req-")
        );
    }
}

#[test]
fn a_media_type_may_have_spaces_round_its_parameters_and_allow_lists_head() {
    let server = App::new().resource(things("")).serve();
    for media_type in [
        "application/json ; charset=utf-8",
        "application/json;",
        "Application/JSON\t;charset=\"UTF-8\"",
    ] {
        server.call("POST", "/v1/things").bytes(media_type, "{}").data(201);
    }
    assert_eq!(server.delete("/v1/things").expect(405).header("allow"), Some("GET, HEAD, POST"));
    assert_eq!(server.delete("/health").expect(405).header("allow"), Some("GET, HEAD"));
}

//! The body as it came.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::*;

/// What a handler sees of a body.
fn look(client: &Client) -> Call {
    let steps = json!([
        ["copy", "/input", "/data/input"],
        ["copy", "/body/text", "/data/text"],
        ["copy", "/body/base64", "/data/base64"],
    ]);
    act(client, steps)
}

#[test]
fn a_body_of_another_media_type_is_given_as_text_and_as_base64() {
    let server = acting("accepts: [json, text/csv, image/*]").serve();

    let csv = "\u{feff}a,é\r\n 1 ,\t2\n\n";
    let seen = look(&server).bytes("Text/CSV; charset=utf-8", csv).data(200);
    assert_eq!(seen, json!({"input": null, "text": csv, "base64": BASE64_STANDARD.encode(csv)}));

    let seen = look(&server).bytes("image/png", b"\x89PNG\0\xff").data(200);
    assert_eq!(seen, json!({"input": null, "text": null, "base64": "iVBORwD/"}));

    let seen = look(&server).bytes("text/csv", "").data(200);
    assert_eq!(seen, json!({"input": null, "text": "", "base64": ""}));

    look(&server).bytes("text/plain", "a").error(415);
    look(&server).bytes(FORM, "a=1").error(415);
}

#[test]
fn json_is_both_parsed_and_kept_as_it_came() {
    let server = acting("accepts: [json]").serve();
    let body = " {\"a\" :\t1.50,\r\n\"b\":\"\\u00e9\"}\n";

    let seen = look(&server).bytes("application/json", body).data(200);
    assert_eq!((&seen["input"], &seen["text"]), (&json!({"a": 1.5, "b": "é"}), &json!(body)));
    look(&server).bytes("application/json", "{").error(400);
}

#[test]
fn any_type_is_left_unread_even_if_it_is_json_or_has_no_name() {
    let server = acting("accepts: ['*/*']").serve();

    for (media_type, body) in [("application/json", "{"), ("application/json", "null"), ("", "a")] {
        let seen = look(&server).bytes(media_type, body).data(200);
        assert_eq!((&seen["input"], &seen["text"]), (&Value::Null, &json!(body)));
    }
}

#[test]
fn a_declared_input_holds_for_json_and_not_for_a_raw_body() {
    let keys = "accepts: [json, text/plain], input: { n: { type: integer, required: true } }";
    let server = acting(keys).serve();

    assert_eq!(look(&server).json(json!({})).invalid(), ["n:required"]);
    assert_eq!(look(&server).json(Value::Null).invalid(), ["body:invalid_type"]);
    assert_eq!(look(&server).bytes("text/plain", "n").data(200)["text"], "n");
    assert_eq!(look(&server).bytes("text/plain", "null").data(200)["text"], "null");
}

#[test]
fn json_null_does_not_pass_for_a_raw_body_in_any_encoding() {
    let server = acting("accepts: [json], input: { n: { type: integer, required: true } }").serve();

    let call = look(&server).bytes("application/json", "\u{feff}null");
    assert_eq!(call.invalid(), ["body:invalid_type"]);
}

#[test]
fn without_accepts_there_is_no_raw_body() {
    let server = acting("status: 200").serve();

    let seen = look(&server).json(json!({"a": 1})).data(200);
    assert_eq!(seen, json!({"input": {"a": 1}, "text": null, "base64": null}));
}

#[test]
fn a_raw_body_is_held_to_the_limit_and_is_read_only() {
    let server = acting("accepts: [text/plain]").serve();
    let measure = act(&server, json!([["measure", "/body/text", "/data"]]));

    assert_eq!(measure.clone().bytes("text/plain", "a".repeat(1 << 20)).data(200), 1 << 20);
    measure.bytes("text/plain", "a".repeat((1 << 20) + 1)).error(413);
    act(&server, json!([["set", "/body/text", "b"]])).bytes("text/plain", "a").error(500);
}

#[test]
fn an_idempotency_key_tells_raw_bodies_apart_and_replays_a_raw_response() {
    let server = acting("accepts: [text/plain], produces: [text/csv]").serve();
    let steps =
        json!([["set", "/response", {"content_type": "text/csv", "text": {"$": "/body/text"}}]]);
    let call = act(&server, steps).header("idempotency-key", "k1");

    call.clone().bytes("text/plain", "a").expect(200);
    let again = call.clone().bytes("text/plain", "a").expect(200);
    assert_eq!(
        (again.header("idempotent-replayed"), again.header("content-type"), &*again.text()),
        (Some("true"), Some("text/csv"), "a")
    );
    call.bytes("text/plain", "b").error(422);
}

#[test]
fn a_recording_does_not_hold_a_password_that_came_in_the_raw_body() {
    let server = acting("accepts: [json, form, text/plain]").serve_with(&["--record", "all"]);
    let steps =
        json!([["measure", "/body/text", "/data/a"], ["measure", "/body/base64", "/data/b"]]);
    let bodies = [
        (FORM, "password=hunter%202000"),
        ("application/json", r#"{"password":"hunter\u00202000"}"#),
        ("text/plain", "hunter 2000"),
    ];
    for (media_type, body) in bodies {
        act(&server, steps.clone()).bytes(media_type, body).data(200);
    }

    let recordings = eventually("three recordings", || {
        let files = std::fs::read_dir(server.app.path(".tenter/recordings")).ok()?.flatten();
        let texts = Vec::from_iter(files.flat_map(|file| std::fs::read_to_string(file.path())));
        (texts.len() == 3).then(|| texts.concat())
    });
    assert!(!recordings.contains("hunter"), "{recordings}");
    for (_, body) in bodies {
        assert!(!recordings.contains(&BASE64_STANDARD.encode(body)), "{recordings}");
    }
    assert!(server.app.stdout(&["replay"]).ends_with("3 passed, 0 failed"));
}

#[test]
fn check_keeps_other_media_types_for_handlers() {
    let faults = [
        ("accepts: [text/csv]", "other media types are for handlers"),
        ("accepts: [csv]", "a media type such as text/csv"),
    ];
    for (keys, message) in faults {
        let yaml = things("").replace("create: { auth", &format!("create: {{ {keys}, auth"));
        let checked = App::on(false).resource(yaml).run(&["check"]);
        assert_eq!(checked.code, 1);
        assert_has(&(checked.stdout + &checked.stderr), message);
    }
}

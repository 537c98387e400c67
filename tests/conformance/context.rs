use std::collections::HashSet;

use super::notes;
use crate::support::*;

pub fn hooks_change_input_and_data_and_share_a_session(language: &str) {
    let server = notes(language).serve();
    let response = server
        .post("/v1/notes", json!({"title": "sent", "slug": "gone"}))
        .before(json!([
            ["copy", "/input/title", "/session/was"],
            ["set", "/input/title", "stored"],
            ["remove", "/input/slug"]
        ]))
        .after(json!([
            ["set", "/data/views", 9],
            ["copy", "/session/was", "/response_extras/was"],
            ["set", "/response_headers/x-a", "b"]
        ]))
        .expect(201);
    let sent = &response.body["data"];
    assert_eq!(
        (&sent["views"], &sent["was"], response.header("x-a")),
        (&json!(9), &json!("sent"), Some("b"))
    );
    let stored = server.get(&at("notes", sent)).data(200);
    assert_eq!(
        (&stored["title"], &stored["slug"], &stored["views"]),
        (&json!("stored"), &Value::Null, &json!(0))
    );
}

pub fn values_pass_through_exactly(language: &str) {
    let server = notes(language).serve();
    let text = "é 漢 🦀 \"q\" \\ / \n\t\u{1} \u{2028} \u{feff}";
    let extra = json!({
        "integers": [i64::MIN, i64::MAX, 9007199254740993i64, -9007199254740993i64, 0],
        "floats": [0.1, -2.5e-7, 1.7976931348623157e308],
        "a/b~c": {text: text, "__proto__": [true, false, {}, []]},
        "looks like": ["9007199254740993", "1n", "null"],
        "null": null,
    });
    let steps = json!([
        ["copy", "/input/extra", "/response_extras/copy"],
        ["copy", "/input/extra/null", "/response_extras/null"],
        ["copy", "/input/extra/missing", "/response_extras/missing"],
        ["add", "/input/extra/integers/2", 2, "/input/views"],
        ["add", "/input/extra/integers/0", i64::MAX, "/response_extras/sum"],
        ["measure", "/input/title", "/response_extras/length"],
        ["set", "/input/slug", text],
    ]);
    let note =
        server.post("/v1/notes", json!({"title": text, "extra": extra})).before(steps).data(201);
    assert_eq!(note["copy"], extra);
    assert_eq!((note.get("null"), &note["missing"]), (Some(&Value::Null), &json!("absent")));
    assert_eq!((&note["views"], &note["sum"]), (&json!(9007199254740995i64), &json!(-1)));
    assert_eq!((&note["length"], &note["slug"]), (&json!(text.chars().count()), &json!(text)));
}

pub fn a_body_of_one_mebibyte_fits_the_default_limits(language: &str) {
    // The limits of size. How long it takes depends on what else the machine is doing.
    let server = notes(language).settings("timeout_ms: 20000").serve();
    let title = "aé".repeat(((1 << 20) - 20) / 3);
    // The clock is read between, since WASI's adapter lives in the memory that the body has just filled.
    let steps = json!([
        ["measure", "/input/title", "/input/views"],
        ["clock", "/session/t"],
        ["copy", "/input/title", "/input/extra"]
    ]);
    let note = server.post("/v1/notes", json!({"title": title})).before(steps).data(201);
    assert!(note["views"] == title.chars().count() && note["extra"] == title);
}

pub fn randomness_and_time_are_not_frozen(language: &str) {
    let server = notes(language).serve();
    let ask = |verb| server.get("/v1/notes").after(json!([[verb, "/data"]])).data(200);
    let tokens: HashSet<_> =
        (0..1000).map(|_| ask("random").as_str().unwrap().to_owned()).collect();
    assert_eq!(tokens.len(), 1000);
    let now = || std::time::UNIX_EPOCH.elapsed().unwrap().as_secs();
    let earlier = now();
    let told = ask("clock").as_u64().unwrap();
    assert!((earlier..=now()).contains(&told));
}

pub fn state_is_kept_only_under_reuse(language: &str) {
    let calls = |server: &Server| {
        [0; 3].map(|_| server.get("/v1/notes").after(json!([["calls", "/data"]])).data(200))
    };
    assert_eq!(calls(&notes(language).serve()), [1, 1, 1]);
    let server = notes(language).settings("isolation: reuse").serve();
    assert_eq!(calls(&server), [1, 2, 3]);
    server.get("/v1/notes").before(json!([["fail", "forbidden", null]])).error(403);
    assert_eq!(calls(&server), [4, 5, 6]);
    server.get("/v1/notes").before(json!([["throw", "broken"]])).error(500);
    assert_eq!(calls(&server), [1, 2, 3]);
}

pub fn the_log_and_stdout_reach_the_requests_log(language: &str) {
    let server = notes(language).serve();
    let steps = json!([
        ["log", "warn", "careful 🦀\nforged"],
        ["log", "debug", "hidden"],
        ["print", "printed"]
    ]);
    server.get("/v1/notes").header("x-request-id", "r-1").before(steps).data(200);
    server.logged(&["WARN", "r-1", "guest.wasm", "before", r"careful 🦀\nforged"]);
    server.logged(&["INFO", "r-1", "printed"]);
    assert!(!server.log().contains("hidden"));
}

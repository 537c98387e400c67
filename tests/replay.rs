//! `tenter call`, recordings, and `tenter replay`.

use crate::support::*;

fn recordings(app: &App) -> Vec<String> {
    let mut files: Vec<_> = std::fs::read_dir(app.path(".tenter/recordings"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    files.sort();
    files.iter().map(|file| std::fs::read_to_string(file).unwrap()).collect()
}

/// Builds a module with one hook, `before`, from this body.
fn build(app: &App, body: &str) {
    let manifest = std::fs::read_to_string(checkout("tests/guests/rust/Cargo.toml")).unwrap();
    app.write(
        "hooks/Cargo.toml",
        manifest.replace("scripted", "raffle").replace("../../..", checkout("").to_str().unwrap()),
    );
    app.write("hooks/src/lib.rs", format!("use tenter_sdk::*;\nhooks!(before);\nfn before(ctx: &mut Context) -> Result {{ {body} }}"));
    let mut command = app.program(checkout("guest-sdk/rust/cargo-wasm").to_str().unwrap());
    command
        .arg("../guest.wasm")
        .current_dir(app.path("hooks"))
        .env("CARGO_TARGET_DIR", format!("{}/guest-target", setting("TENTER_TEST_CACHE")));
    output(command);
}

#[test]
#[ignore = "tests/run adds this: it needs guest toolchains"]
fn a_failure_replays_with_no_database_and_passes_once_the_hook_is_mended() {
    let app = App::new()
        .resource(NOTES.replace(", after: \"wasm:./guest.wasm\"", ""))
        .resource(things(""))
        .settings("read: [things], write: [notes]");
    let hook = r#"let all: Vec<Value> = ctx.records("things").find()?;
                  let winner = &all[PICK];
                  ctx.records("notes").create(json!({"title": "drawn"}))?;
                  ctx.set_input("extra", winner)"#;
    build(&app, &hook.replace("PICK", "all.len() + system::random_u64() as u16 as usize"));
    let server = app.serve_with(&["--record", "failures"]);
    (0..3).for_each(|_| drop(server.post("/v1/things", json!({})).data(201)));
    let cause = server.cause(&server.post("/v1/notes", json!({"title": "t"})).error(500));
    let panic = &cause[cause.find("index out of bounds").unwrap()..];
    let panic = &panic[..panic.find('\\').unwrap()];
    let offline = App::on(false)
        .file("guest.wasm", std::fs::read(app.path("guest.wasm")).unwrap())
        .file("suite/draw.json", &recordings(&app)[0]);

    let failing = offline.run(&["replay", "suite"]);
    assert_eq!(failing.code, 1);
    ["fails as recorded", panic].iter().for_each(|part| assert_has(&failing.stdout, part));
    build(&offline, &hook.replace("PICK", "system::random_u64() as usize % all.len()"));
    let mended = offline.stdout(&["replay", "suite", "--update"]);
    ["no longer fails", "- error", "+ change  \"/input/extra\""]
        .iter()
        .for_each(|part| assert_has(&mended, part));
    assert_has(&offline.stdout(&["replay", "suite"]), "same result");
    build(&offline, &hook.replace("PICK", "0").replace("drawn", "fixed"));
    let changed = offline.run(&["replay", "suite"]);
    assert!(
        changed.code == 1
            && changed.stdout.contains("differs")
            && changed.stdout.contains(r#"+ call    records.create("notes", {"title":"fixed"})"#)
    );
    assert!(!offline.path(".tenter/data.db").exists());
}

#[test]
fn only_the_latest_failures_are_kept() {
    let server = App::notes().serve_with(&["--record", "failures", "--record-limit", "3"]);
    for n in 0..5 {
        server
            .get("/v1/notes")
            .before(json!([["fail", "internal", format!("failure {n}")]]))
            .error(500);
        server.get("/v1/notes").before(json!([["fail", "forbidden", null]])).error(403);
        server.get("/v1/notes").data(200);
    }
    let errors: Vec<_> = recordings(&server.app)
        .iter()
        .map(|text| text.parse::<Value>().unwrap()["result"]["error"]["Internal"].take())
        .collect();
    assert_eq!(errors, ["failure 2", "failure 3", "failure 4"]);
}

#[test]
fn secrets_are_masked_wherever_a_hook_takes_them() {
    let peer = stub::Stub::start(|_| {
        ("200 OK\r\nset-cookie: id=hush-cookie".into(), r#"{"access_token": "hush-answer"}"#.into())
    });
    let notes = NOTES.replace("slug:", "pin: { type: string, sensitive: true }\n  code: { type: string, transient: true }\n  slug:").replace("input: [", "input: [pin, code, ");
    let settings = format!(
        "write: [notes], sensitive: [notes.pin], headers: [cookie], http: ['{}'], config: {{ a: '${{A}}', api_key: hush-literal }}",
        peer.url
    );
    let server = App::notes()
        .resource(notes)
        .settings(&settings)
        .env("A", "hush-\"env\"")
        .serve_with(&["--record", "all"]);
    let steps = json!([
        ["copy", "/config/api_key", "/session/headers/authorization"],
        ["send", "POST", peer.url, {"$": "/session/headers"}, {"$": "/config/a"}, "/session/sent"],
        ["copy", "/input/code", "/input/title"],
        ["create", "notes", {"$": "/input"}, "/session/row"],
        ["remove", "/input/slug"],
        ["copy", "/headers/cookie", "/input/title"],
        ["log", "info", {"$": "/config/a"}],
    ]);
    server
        .post("/v1/notes", json!({"pin": "hush-pin", "code": "hush-code", "slug": "plain"}))
        .header("cookie", "session=hush-a-long-cookie")
        .before(steps)
        .data(201);
    for text in recordings(&server.app) {
        assert!(!text.contains("hush") && text.contains("plain"), "{text}");
    }
    assert!(server.app.stdout(&["replay"]).ends_with("2 passed, 0 failed"));
    assert_eq!(peer.count(), 1);
}

#[test]
fn call_runs_one_hook_and_shows_what_it_did() {
    let app = App::notes().settings("config: { a: 1 }, timeout_ms: 200");
    let call = |steps: Value| {
        let imports =
            json!([{"call": "records.count", "arguments": ["notes"], "answer": {"Ok": 4}}]);
        app.write("context.json", format!("\u{feff}{}", json!({"input": {"title": "a"}, "headers": {"x-before": steps.to_string()}, "imports": imports})));
        app.run(&["call", "guest.wasm#before", "--context", "context.json"])
    };
    let done = call(json!([
        ["copy", "/config/a", "/input/title"],
        ["count", "notes", {}, "/session/n"],
        ["log", "warn", "hello"]
    ]));
    assert_eq!(done.code, 0, "{}", done.stderr);
    for part in [
        r#""/input/title": "a" -> 1"#,
        r#""/session/n": (absent) -> 4"#,
        "WARN hello",
        "time  ",
        "MiB",
    ] {
        assert_has(&done.stdout, part);
    }
    for (step, reason) in [
        (json!(["fail", "conflict", "no"]), "Conflict"),
        (json!(["spin"]), "200 ms"),
        (json!(["get", "notes", "1", "/session/a"]), "no recorded answer"),
    ] {
        let failed = call(json!([step]));
        assert!(failed.code == 1 && failed.stdout.contains(reason), "{}", failed.stdout);
    }
    assert_has(&app.run(&["call", "guest.wasm#befor"]).stderr, "did you mean `before`?");
}

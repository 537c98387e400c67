//! Shaperail plugins, and a guest with no SDK.

use crate::support::*;

/// A plugin with one page of memory and an allocator that never frees, as Shaperail's examples have.
fn plugin(data: &str, before: &str, after: &str) -> Vec<u8> {
    let text = format!(
        r#"(module (memory (export "memory") 1) {data}
          (global $next (mut i32) (i32.const 4096))
          (func (export "alloc") (param i32) (result i32) (global.get $next) (global.set $next (i32.add (global.get $next) (local.get 0))))
          (func (export "before_hook") (param $at i32) (param $length i32) (result i64) {before})
          (func (export "after_hook") (param $at i32) (param $length i32) (result i64) {after}))"#
    );
    ::wat::parse_str(text).unwrap()
}

fn data(text: &str) -> String {
    format!(
        "(data (i32.const 0) \"{}\")",
        text.bytes().map(|byte| format!("\\{byte:02x}")).collect::<String>()
    )
}

/// A server whose plugin gives `answer` in its after hook, or else its before hook.
fn answering(answer: &str, after: bool) -> Server {
    let answers = format!("(i64.const {})", answer.len());
    let passes = "(i64.const 0)";
    let (before, after) = if after { (passes, &*answers) } else { (&*answers, passes) };
    App::notes().file("guest.wasm", plugin(&data(answer), before, after)).serve()
}

#[test]
fn a_plugin_changes_the_input_and_null_data_changes_nothing() {
    let create = |answer, after| {
        answering(answer, after).post("/v1/notes", json!({"title": "sent"})).data(201)
    };
    assert_eq!(
        create(r#"{"ok":true,"ctx":{"input":{"title":"changed"},"data":null}}"#, false)["title"],
        "changed"
    );
    assert_eq!(create(r#"{"ok":true,"ctx":{"input":{},"data":null}}"#, true)["title"], "sent");
    assert_eq!(create(r#"{"ok":true,"ctx":{"input":{},"data":{"a":1}}}"#, true), json!({"a": 1}));
    assert_eq!(create(r#"{"ok":true}"#, false)["title"], "sent");
}

#[test]
fn a_plugin_is_handed_shaperails_context_in_a_new_instance_each_call() {
    // It answers with its request as the data, by writing the rest of the answer round it.
    let head = r#"{"ok":true,"ctx":{"data":"#;
    let size = head.len();
    let start = 4096 - head.len();
    let echo = format!(
        "(memory.copy (i32.const {start}) (i32.const 0) (i32.const {size}))
         (i32.store16 (i32.add (local.get $at) (local.get $length)) (i32.const 0x7d7d))
         (i64.or (i64.shl (i64.const {start}) (i64.const 32)) (i64.extend_i32_u (i32.add (local.get $length) (i32.const {}))))",
        size + 2
    );
    let server =
        App::notes().file("guest.wasm", plugin(&data(head), "(i64.const 0)", &echo)).serve();
    let seen = server.post("/v1/notes", json!({"title": "é"})).header("x-a", "b").data(201);
    assert_eq!(
        seen.as_object().unwrap().keys().collect::<Vec<_>>(),
        ["input", "data", "user", "headers", "tenant_id"]
    );
    assert_eq!(
        (&seen["input"], &seen["data"]["title"], &seen["headers"]["x-a"]),
        (&json!({"title": "é"}), &json!("é"), &json!("b"))
    );
    let error = server.post("/v1/notes", json!({"title": "x".repeat(70_000)})).error(500);
    assert_has(&server.cause(&error), "out of bounds");
}

#[test]
fn a_plugins_refusal_is_a_422_unless_it_has_a_tag() {
    let fields = json!([{"field": "a", "message": "b", "code": "c"}]);
    for (answer, status, details) in [
        (
            json!({"ok": false, "error": "no"}),
            422,
            json!([{"field": "wasm_plugin", "message": "no", "code": "wasm_error"}]),
        ),
        (json!({"ok": false, "tag": "validation", "details": fields}), 422, fields.clone()),
        (json!({"ok": false, "tag": "forbidden", "error": "no"}), 403, json!(null)),
        (json!({"ok": false, "tag": "conflict", "error": "no"}), 409, json!(null)),
        (json!({"ok": false, "tag": "teapot"}), 500, json!(null)),
        (json!({"ok": true, "ctx": {"input": 1}}), 500, json!(null)),
        (json!([]), 500, json!(null)),
    ] {
        assert_eq!(
            answering(&answer.to_string(), true)
                .post("/v1/notes", json!({"title": "t"}))
                .error(status)["details"],
            details
        );
    }
}

#[test]
fn a_plugin_that_returns_nonsense_or_spins_costs_one_500() {
    for (body, reason) in [
        ("(i64.const -1)", "out of bounds"),
        ("(i64.const 2)", "UTF-8"),
        ("(loop (br 0)) (i64.const 0)", "time limit"),
    ] {
        let server = App::notes()
            .file("guest.wasm", plugin(r#"(data (i32.const 0) "\ff\ff")"#, body, body))
            .serve();
        assert_has(&server.cause(&server.get("/v1/notes").error(500)), reason);
    }
}

#[test]
fn the_manuals_guest_with_no_sdk_runs() {
    let page = std::fs::read_to_string(checkout("docs/guests/other-languages.md")).unwrap();
    let module =
        ::wat::parse_str(page.split("```wat\n").nth(1).unwrap().split("```").next().unwrap())
            .unwrap();
    let app = App::new()
        .resource(NOTES.replace(", after: \"wasm:./guest.wasm\"", ""))
        .file("guest.wasm", module);
    assert_eq!(app.serve().post("/v1/notes", json!({})).data(201)["title"], "from wat");
}

//! What a guest gives the host: a plugin's answer, and pointers into the context.

use std::sync::Arc;

use serde_json::json;

use super::{Witness, variants};
use crate::sandbox::{Context, Phase, plugin_verdict};
use crate::schema::ModuleSettings;

const ANSWERS: [&str; 3] = [
    r#"{"ok":true,"ctx":{"input":{"a":[1]},"data":null}}"#,
    r#"{"ok":false,"error":"no","tag":"validation","details":[{"field":"a","message":"b","code":"c"}]}"#,
    r#"{"ok":false,"tag":"rate-limited","retry_after":5,"code":"X"}"#,
];

const POINTERS: [&str; 5] =
    ["/input/a/0/b~1c", "/session/x/-", "/response_headers/x-a", "/data/0", "/status"];

#[test]
fn an_answer_that_lets_a_request_through_says_true_and_leaves_the_input_an_object() {
    for bytes in variants(&ANSWERS, 20_000) {
        let _witness = Witness(&bytes);
        let Ok(Ok(changes)) = plugin_verdict(&bytes) else { continue };

        assert!(String::from_utf8_lossy(&bytes).contains("true"));
        assert!(changes.input.is_null() || changes.input.is_object());
    }
}

#[test]
fn a_refused_write_changes_nothing_and_any_other_can_be_read() {
    let mut context = Context::new(Arc::default());
    let settings = ModuleSettings::default();

    for (round, bytes) in variants(&POINTERS, 20_000).enumerate() {
        let _witness = Witness(&bytes);
        let pointer = String::from_utf8_lossy(&bytes);
        if round % 50 == 0 {
            context.input = json!({"a": [{}]});
            context.session = json!({"x": []});
            context.response_headers = json!({});
            context.phase = if round % 100 == 0 { Phase::Before } else { Phase::Handler };
        }

        let before = context.get("", &settings);
        match context.set(&pointer, Some("\"v\"")) {
            Err(_) => assert_eq!(context.get("", &settings), before),
            Ok(()) if pointer.ends_with("/-") => {}
            Ok(()) => assert_eq!(context.get(&pointer, &settings).as_deref(), Some("\"v\"")),
        }
    }
}

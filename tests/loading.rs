//! An app that cannot be served as written does not start.

use crate::support::*;

#[test]
fn a_hook_that_cannot_run_stops_the_start() {
    assert_has(&App::new().resource(NOTES).refusal(), "[TN020] cannot read the module guest.wasm");
    assert_has(&App::notes().file("guest.wasm", "not wasm").refusal(), "[TN021]");
    let misspelt =
        App::notes().resource(NOTES.replace("guest.wasm\", after", "guest.wasm#frist\", after"));
    assert_has(&misspelt.refusal(), "did you mean `first`?");
}

#[test]
fn a_key_that_would_not_be_honoured_is_refused() {
    assert_has(
        &App::notes().resource(NOTES.replace("endpoints", "endponts")).refusal(),
        "did you mean `endpoints`?",
    );
    assert_has(&App::notes().resource(NOTES.replace("auth: public, ", "")).refusal(), "[TN010]");
    assert_has(&App::notes().settings("raed: [notes]").refusal(), "did you mean `read`?");
}

#[test]
fn a_wrong_call_exits_with_2() {
    let output = App::new().run(&["serve", "--lisen"]);
    assert_eq!((output.code, &*output.stdout), (2, ""));
    assert_has(&output.stderr, "--listen");
}

//! One suite that the scripted guest of every language passes with the same responses.

mod context;
mod failures;
mod imports;
mod signing;

use std::sync::{LazyLock, Mutex};

use crate::support::*;

/// Compiles a guest once, however many tests want it at the same moment.
fn module(name: &str) -> Vec<u8> {
    static COMPILED: LazyLock<Mutex<Vec<String>>> = LazyLock::new(Mutex::default);
    let module = guest(name);
    let mut compiled = COMPILED.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
    if !compiled.iter().any(|known| known == name) {
        App::new()
            .resource(things("").replace(
                "get: { auth: public",
                "get: { controller: { after: 'wasm:m.wasm#?' }, auth: public",
            ))
            .file("m.wasm", &module)
            .refusal();
        compiled.push(name.into());
    }
    module
}

pub fn notes(language: &str) -> App {
    App::notes().file("guest.wasm", module(language))
}

/// Each example under `guests/` has the same two hooks.
fn the_example_tidies_refuses_and_describes_a_note(language: &str) {
    let language = language.trim_end_matches("_source").trim_end_matches("_snapshot");
    let app = App::copy_of(&checkout(&format!("guests/{language}")));
    let server = app.file("plugins/hooks.wasm", module(&format!("example-{language}"))).serve();
    let note = server.post("/v1/notes", json!({"title": "  Buy more Tea "})).data(201);
    assert_eq!((&note["title"], &note["slug"]), (&json!("Buy more Tea"), &json!("buy-more-tea")));
    assert_eq!(server.post("/v1/notes", json!({"title": "  "})).invalid(), ["title:blank"]);
    assert_eq!(server.post("/v1/notes", json!({})).invalid(), ["title:required"]);
    assert_eq!(server.get(&at("notes", &note)).data(200)["words"], 3);
}

/// A module for each language, with a test for each case. A language's attribute is put on all of them.
macro_rules! suite {
    ($(#[$when:meta] $language:ident)*; $cases:tt) => {
        $(mod $language { suite!(@cases #[$when] $language $cases); })*
    };
    (@cases #[$when:meta] $language:ident [$($room:ident::$case:ident,)*]) => {
        $(#[test] #[$when] fn $case() { super::$room::$case(stringify!($language)) })*

        #[test]
        #[ignore = "tests/run adds this: it needs the guest built from source"]
        fn a_webhook_is_verified_and_echoed_byte_for_byte() {
            super::signing::a_webhook_is_verified_and_echoed_byte_for_byte(stringify!($language));
        }

        #[test]
        #[ignore = "tests/run adds this: it needs the guest built from source"]
        fn passwords_tokens_digests_delayed_jobs_narrowing_and_redirects_work() {
            super::signing::passwords_tokens_digests_delayed_jobs_narrowing_and_redirects_work(
                stringify!($language),
            );
        }

        #[test]
        #[$when]
        fn the_example_tidies_refuses_and_describes_a_note() {
            super::the_example_tidies_refuses_and_describes_a_note(stringify!($language));
        }
    };
}

/// The guest that each language's released SDK built still gets what it did from the host.
mod released {
    use super::{context, failures, imports};

    #[test]
    #[ignore = "tests/run adds this: it needs the released guests built"]
    fn a_guest_of_each_language_still_runs() {
        for language in ["rust", "typescript", "python", "go", "c", "assemblyscript"] {
            let guest = format!("released-{language}");
            context::hooks_change_input_and_data_and_share_a_session(&guest);
            context::values_pass_through_exactly(&guest);
            failures::a_declared_error_reaches_the_client_with_its_details(&guest);
            imports::records_are_read_and_written_in_the_requests_transaction(&guest);
            imports::a_hook_queues_a_job_that_calls_out_and_then_writes(&guest);
        }
    }
}

// `typescript` and `python` are built by their SDKs' own tools, and the two after them by `source:`.
suite!(
    #[cfg(test)] rust
    #[ignore = "tests/run adds this: it needs Node.js"] typescript
    #[ignore = "tests/run adds this: it needs Python"] python
    #[ignore = "tests/run adds this: it downloads an interpreter"] javascript
    #[ignore = "tests/run adds this: it downloads an interpreter"] python_source
    #[ignore = "tests/run adds this: it downloads an interpreter"] ruby
    #[ignore = "tests/run adds this: it downloads an interpreter"] php
    #[ignore = "tests/run adds this: it downloads an interpreter"] lua
    #[ignore = "tests/run adds this: it needs Go"] go
    #[ignore = "tests/run adds this: it needs Go"] go_snapshot
    #[ignore = "tests/run adds this: it needs Zig"] c
    #[ignore = "tests/run adds this: it needs Node.js"] assemblyscript; [
    context::hooks_change_input_and_data_and_share_a_session,
    context::values_pass_through_exactly,
    context::a_body_of_one_mebibyte_fits_the_default_limits,
    context::randomness_and_time_are_not_frozen,
    context::state_is_kept_only_under_reuse,
    context::the_log_and_stdout_reach_the_requests_log,
    failures::every_tag_gives_its_error_and_stores_nothing,
    failures::a_wrapped_error_is_found,
    failures::a_declared_error_reaches_the_client_with_its_details,
    failures::an_error_is_caught_with_its_code_message_and_details,
    failures::an_uncaught_failure_is_a_500_whose_message_reaches_the_log,
    failures::a_runaway_guest_is_stopped,
    imports::a_hook_queues_a_job_that_calls_out_and_then_writes,
    imports::decimals_and_composite_keys_pass_through_exactly,
    imports::a_find_takes_or_groups_includes_and_counts,
    imports::a_recorded_call_replays_to_the_same_result,
    imports::records_are_read_and_written_in_the_requests_transaction,
]);

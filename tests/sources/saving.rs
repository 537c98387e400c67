//! Saves under `tenter dev`.

use std::sync::atomic::{AtomicBool, Ordering};

use super::*;

fn answering(hook: &str, word: impl std::fmt::Display) -> String {
    format!("export function {hook}(ctx) {{ ctx.input.email = '{word}'; }}")
}

fn naming(hook: &str) -> String {
    PEOPLE.replace("hooks.wasm", &format!("hooks.wasm#{hook}"))
}

#[test]
#[ignore = "tests/run adds this: it downloads an interpreter"]
fn yaml_and_source_go_live_together() {
    let server = people("main.js", &answering("before", "old")).dev();
    assert!(server.reload(|app| {
        app.write("main.js", answering("second", "new"));
        app.write("resources/people.yaml", naming("second"));
    }));
    assert_eq!(stored(&server, "kim"), "new");

    server.app.write("main.js", "export function third( {");
    server.logged(&["the build of hooks.wasm failed"]);
    server.app.write("resources/people.yaml", naming("third"));
    server.logged(&["will be loaded once its modules build"]);
    assert_eq!(stored(&server, "kim"), "new");

    assert!(server.reload(|app| app.write("main.js", answering("third", "newest"))));
    assert_eq!(stored(&server, "kim"), "newest");
    assert!(!server.log().contains("the reload failed"));
}

mod once {
    use super::*;

    #[test]
    fn a_reload_waits_for_a_build_command_and_a_test_file_does_not_run_it() {
        let build = "build: { command: 'sleep 0.5; cp hooks/next plugins.tmp; mv plugins.tmp guest.wasm', watch: [hooks] }";
        let app = App::notes().settings(build).file("hooks/next", guest("example-rust"));
        let server = app.file("resources/notes.yaml", things("")).dev();

        server.app.write("hooks/main_test.go", "");
        assert!(
            server.reload(|app| app.write("resources/notes.yaml", things("a: { type: string }")))
        );
        assert_eq!(server.log().matches("building").count(), 1);

        assert!(server.reload(|app| {
            app.write("hooks/next", guest("rust"));
            app.write("resources/notes.yaml", NOTES);
        }));
        assert!(!server.log().contains("the reload failed"));
    }

    #[test]
    #[ignore = "tests/run adds this: it downloads an interpreter"]
    fn a_missing_import_is_built_when_it_comes() {
        let server = people("hooks/main.js", &answering("before", "old")).dev();
        server.app.write("hooks/main.js", "export * from './lib/late.js';");
        server.logged(&["the build of hooks.wasm failed"]);

        assert!(server.reload(|app| app.write("hooks/lib/late.js", answering("before", "late"))));
        assert_eq!(stored(&server, "kim"), "late");
    }

    #[test]
    #[ignore = "tests/run adds this: it downloads an interpreter"]
    fn two_hundred_saves_under_load_fail_no_request_and_leave_memory_level() {
        let server = people("main.ts", &answering("before", 0)).dev();
        let is_done = AtomicBool::new(false);
        let save = |version: u32| {
            server.reload(|app| app.write("main.ts", answering("before", version)))
                && stored(&server, "kim") == version.to_string()
        };

        in_parallel(3, |thread| {
            if thread > 0 {
                for _ in (0..100_000).take_while(|_| !is_done.load(Ordering::Relaxed)) {
                    create(&server, "kim").data(201);
                    std::thread::sleep(std::time::Duration::from_millis(20));
                }
                return;
            }

            let saves = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
                assert!((1..=50).all(save));
                let early = server.usage();
                assert!((51..=200).all(save));
                [early, server.usage()]
            }));
            is_done.store(true, Ordering::Relaxed);

            // A version that stayed would take over 2 MB, and a file descriptor for its image.
            let [(early_kb, early_files), (late_kb, late_files)] = saves.unwrap();
            assert!(late_kb < early_kb + 60_000, "{early_kb} kB, then {late_kb}");
            assert!(late_files < early_files + 40, "{early_files} files, then {late_files}");
        });
    }
}

//! `tenter snapshot`. The conformance suite runs on a snapshot of the Go guest.

mod once {
    use crate::support::*;

    /// A guest whose one hook is named by the byte at 8: `?` until `wizer-initialize` has run.
    fn guest_that_starts_with(initialize: &str) -> App {
        let wat = format!(
            r#"(module
                (memory (export "memory") 1)
                (data (i32.const 8) "?")
                (data (i32.const 16) "\18\00\00\00\01\00\00\00\08\00\00\00\01\00\00\00")
                (func (export "cabi_realloc") (param i32 i32 i32 i32) (result i32) (i32.const 1024))
                (func (export "hooks") (result i32) (i32.const 16))
                (func (export "run") (param i32 i32) (result i32) (i32.const 64))
                {initialize})"#
        );
        App::on(false).file("in.wasm", ::wat::parse_str(wat).unwrap())
    }

    const SNAPSHOT: [&str; 4] = ["snapshot", "in.wasm", "--out", "plugins/out.wasm"];

    #[test]
    fn each_instance_begins_where_the_initializer_ended() {
        let app = guest_that_starts_with(
            r#"(func (export "wizer-initialize") (i32.store8 (i32.const 8) (i32.const 97)))"#,
        );
        app.stdout(&SNAPSHOT);

        assert_eq!(app.run(&["call", "plugins/out.wasm#a"]).code, 0);
        assert_eq!(app.run(&["call", "in.wasm#a"]).code, 1);
    }

    #[test]
    fn a_module_that_cannot_be_started_is_named_and_nothing_is_written() {
        for (initialize, reason) in [
            ("", "it does not export `wizer-initialize`"),
            (r#"(func (export "wizer-initialize") unreachable)"#, "could not be loaded"),
        ] {
            let app = guest_that_starts_with(initialize);
            let failed = app.run(&SNAPSHOT);

            assert_eq!(failed.code, 1);
            assert_has(&failed.stderr, "cannot take a snapshot of in.wasm");
            assert_has(&failed.stderr, reason);
            assert!(!app.path("plugins/out.wasm").exists());
        }
    }

    #[test]
    fn a_file_that_is_no_module_is_refused() {
        let failed = App::on(false).file("in.wasm", "package main").run(&SNAPSHOT);

        assert_eq!(failed.code, 1);
        assert_has(&failed.stderr, "cannot take a snapshot of in.wasm");
    }
}

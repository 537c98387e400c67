//! How an interpreter is downloaded and prepared, shown on a small one that is written here.

mod once {
    use super::super::*;
    use crate::support::stub::Stub;

    /// It has the one hook `before`, which does nothing.
    const ENGINE: &str = r#"(module
        (memory (export "memory") 1)
        (data (i32.const 32) "before")
        (func (export "wizer-initialize")
            (i64.store (i32.const 8) (i64.const 0x1_0000_0010))
            (i64.store (i32.const 16) (i64.const 0x6_0000_0020)))
        (func (export "hooks") (result i32) i32.const 8)
        (func (export "run") (param i32 i32) (result i32) i32.const 64)
        (func (export "cabi_realloc") (param i32 i32 i32 i32) (result i32) i32.const 1024))"#;
    const ADAPTER: &str =
        r#"{"title": "Toy 1", "extensions": ["toy"], "packages": ["toy"], "made_from": []}"#;
    const PREPARE: &str = r#"echo copying; echo >>"$SDK/runs"; cp "$SDK/toy.wasm" "$ENGINE/engine.wasm"; cat "$PACKAGE_TOY/archive" >"$SDK/seen""#;
    /// The SHA-256 of `abc`.
    const SUM: &str = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";

    fn toy(registry: &Stub) -> App {
        let pin = json!({"any": {"registry": "npm", "path": "toy/-/toy-1.tgz", "sha256": SUM}});
        people("main.toy", "")
            .file("sdk/interpreters/toy/interpreter.json", ADAPTER)
            .file("sdk/interpreters/toy/prepare", PREPARE)
            .file("sdk/interpreters/packages/toy.json", pin.to_string())
            .file("sdk/toy.wasm", ::wat::parse_str(ENGINE).unwrap())
            .env("TENTER_SDK_DIR", "sdk")
            .env("TENTER_INTERPRETERS_DIR", "interpreters")
            .env("TENTER_NPM_URL", &registry.url)
    }

    fn registry(status: &'static str, body: &'static str) -> Stub {
        Stub::start(move |_| (status.into(), body.into()))
    }

    #[test]
    fn an_interpreter_is_a_folder_and_is_prepared_once_however_many_builds_want_it() {
        let registry = registry("200 OK", "abc");
        let app = toy(&registry);
        in_parallel(3, |_| app.stdout(&["build"]));
        app.stdout(&["build"]);

        assert_eq!(registry.count(), 1);
        assert_eq!(app.read("sdk/runs"), "\n");
        assert_eq!(app.read("sdk/seen"), "abc");
        assert_eq!(stored(&app.serve(), "kim"), "kim");
    }

    #[test]
    fn a_download_that_is_not_what_was_pinned_is_refused() {
        let app = toy(&registry("200 OK", "abd"));
        assert_has(&refusal(&app), "toy/-/toy-1.tgz is not the file that was pinned");
        assert!(!app.path("sdk/runs").exists());
    }

    #[test]
    fn a_package_that_cannot_be_downloaded_can_be_given_as_a_file() {
        let registry = registry("404 Not Found", "");
        let app = toy(&registry);
        assert_has(&refusal(&app), "name a copy of it in TENTER_PACKAGE_TOY");

        let app = app.file("mine", "another").env("TENTER_PACKAGE_TOY", "mine");
        app.stdout(&["build"]);
        assert_eq!(app.read("sdk/seen"), "another");
    }

    #[test]
    fn a_ready_engine_needs_no_download() {
        let registry = registry("404 Not Found", "");
        let app = toy(&registry)
            .file("ready/engine.wasm", ::wat::parse_str(ENGINE).unwrap())
            .env("TENTER_ENGINE_TOY", "ready");
        app.stdout(&["build"]);
        assert_eq!(registry.count(), 0);
    }

    #[test]
    fn a_preparation_that_fails_says_why_and_leaves_nothing_half_made() {
        let registry = registry("200 OK", "abc");
        let app = toy(&registry);
        let failing = r#"touch "$ENGINE/engine.wasm"; [ -e "$SDK/make" ] || { echo "apt-get install make" >&2; exit 1; }"#;
        app.write("sdk/interpreters/toy/prepare", format!("{failing}\n{PREPARE}"));
        assert_has(&refusal(&app), "apt-get install make");

        app.write("sdk/make", "");
        app.stdout(&["build"]);
        assert_eq!(registry.count(), 1);
    }
}

//! `init`, `build`, `dev` and `types`, outside the checkout and with the real toolchains.

mod once {
    use crate::support::*;

    /// A new app, whose commands find the toolchain that `tests/run` installed, and share its caches.
    fn init(language: &str) -> App {
        let app = App::new();
        let cache = setting("TENTER_TEST_CACHE");
        let mut ask =
            app.program(checkout(&format!("tests/languages/{language}")).to_str().unwrap());
        ask.arg("path");
        let app = app
            .env("PATH", format!("{}:{}", output(ask), setting("PATH")).trim_start_matches(':'))
            .env("CARGO_TARGET_DIR", format!("{cache}/guest-target"))
            .env("GOCACHE", format!("{cache}/go-build"))
            .env("ZIG_GLOBAL_CACHE_DIR", format!("{cache}/zig"));
        app.stdout(&["init", ".", "--lang", language]);
        // Crates of one name would write the same file in the target folder that the tests share.
        if language == "rust" {
            let name = format!(
                "name = \"hooks_{}\"",
                std::thread::current().name().unwrap().rsplit(':').next().unwrap()
            );
            app.write(
                "hooks/Cargo.toml",
                app.read("hooks/Cargo.toml").replace("name = \"hooks\"", &name),
            );
        }
        app
    }

    fn shell(app: &App, script: &str) -> std::process::Command {
        let mut command = app.program("bash");
        command.args(["-ec", script]);
        command
    }

    fn assert_serves_a_note(server: &Server) {
        let note = server.post("/v1/notes", json!({"title": " Buy  Tea"})).data(201);
        assert_eq!(
            (&note["slug"], &server.get(&at("notes", &note)).data(200)["words"]),
            (&json!("buy-tea"), &json!(2))
        );
        assert_eq!(server.post("/v1/notes", json!({"title": " "})).invalid(), ["title:blank"]);
    }

    /// Names that are keywords or no identifiers, and every type.
    fn add_awkward_resource(app: &App) {
        let fields = format!(
            "{}\ntype: {{ type: string, required: true }}\nfrom-é: {{ type: integer, sensitive: true }}",
            crate::fields::FIELDS
        );
        let errors = "errors:\n  TAKEN: { status: 409, details: { by: { type: string, required: true } } }\n  ERROR: { status: 400 }";
        app.write("resources/things.yaml", things(&fields) + errors);
    }

    /// `types` is the file to generate, a file that uses it, that file's text, and the command that checks both.
    fn from_init_to_a_request(language: &str, types: Option<[&str; 4]>) {
        let app = init(language);
        assert_has(&app.stdout(&["build"]), "built plugins/hooks.wasm");
        output(shell(&app, "hooks/test"));
        assert_serves_a_note(&app.serve());
        let Some([generated, user, text, check]) = types else { return };
        add_awkward_resource(&app);
        app.stdout(&["types", "--out", generated]);
        app.write(user, text);
        output(shell(&app, check));
        app.write(user, text.replace("itle", "itel"));
        let refused = shell(&app, &format!("{check} 2>&1")).output().unwrap();
        assert!(!refused.status.success());
        assert_has(&String::from_utf8_lossy(&refused.stdout), "itel");
    }

    #[test]
    #[ignore = "tests/run adds this: it needs guest toolchains"]
    fn rust() {
        let text = "mod types;\npub fn f(note: types::Notes) -> tenter_sdk::Error { types::taken(types::TakenDetails { by: note.title }) }";
        from_init_to_a_request(
            "rust",
            Some([
                "hooks/src/types.rs",
                "hooks/src/lib.rs",
                text,
                "cd hooks; cargo clippy -q -- -D warnings",
            ]),
        );
    }

    #[test]
    #[ignore = "tests/run adds this: it needs guest toolchains"]
    fn typescript() {
        let text = "import type { Context } from 'tenter-sdk';\nimport { Taken } from './types.js';\n\
                    export const f = (ctx: Context) => new Taken({ by: ctx.records('notes').get('1').title });";
        from_init_to_a_request(
            "typescript",
            Some([
                "hooks/src/types.ts",
                "hooks/src/user.ts",
                text,
                "cd hooks; node_modules/.bin/tsc",
            ]),
        );
    }

    #[test]
    #[ignore = "tests/run adds this: it needs guest toolchains"]
    fn javascript() {
        from_init_to_a_request("javascript", None);
    }

    #[test]
    #[ignore = "tests/run adds this: it needs guest toolchains"]
    fn python() {
        let text = "from records import Notes, Taken\nfrom tenter_sdk import Context\n\n\
                    def f(ctx: Context[Notes]) -> None:\n    raise Taken({'by': ctx.data['title']})\n";
        let check = "cd hooks; export MYPYPATH=../sdk/src PYTHONPATH=../sdk/src; python3 user.py; mypy --strict --follow-imports=silent user.py records.py";
        from_init_to_a_request("python", Some(["hooks/records.py", "hooks/user.py", text, check]));
    }

    #[test]
    #[ignore = "tests/run adds this: it needs guest toolchains"]
    fn go() {
        let text = "package main\n\nfunc f(note Notes) error { return Taken(TakenDetails{By: note.Title + NotesSlug}) }\n";
        let check = "cd hooks; test -z \"$(\"$(go env GOROOT)/bin/gofmt\" -l types.go)\"; go vet";
        from_init_to_a_request("go", Some(["hooks/types.go", "hooks/user.go", text, check]));
    }

    /// Debian has no checker of these languages' types, so `hooks` raises a generated error.
    fn from_init_to_a_declared_error(language: &str, extension: &str, hooks: &str) -> App {
        from_init_to_a_request(language, None);

        let app = init(language);
        add_awkward_resource(&app);
        app.stdout(&["types", "--out", &format!("hooks/types.{extension}")]);
        app.write(&format!("hooks/user.{extension}"), hooks);
        app.write(
            "tenter.yaml",
            format!("modules: {{ m.wasm: {{ source: hooks/user.{extension} }} }}"),
        );
        let hooked = "list: { controller: { before: 'wasm:m.wasm' },";
        app.write(
            "resources/things.yaml",
            app.read("resources/things.yaml").replace("list: {", hooked),
        );
        std::fs::remove_file(app.path("resources/notes.yaml")).unwrap();

        app.stdout(&["build"]);
        let error = app.serve().get("/v1/things").error(409);
        assert_eq!(error["code"], "TAKEN");
        assert_eq!(error["details"], json!({"by": "kim"}));
        app
    }

    #[test]
    #[ignore = "tests/run adds this: it needs guest toolchains"]
    fn ruby() {
        let hooks = "require_relative 'types'\nTenter.hook(:before) { raise App::Taken.new({ 'by' => 'kim' }) }";
        let app = from_init_to_a_declared_error("ruby", "rb", hooks);

        app.stdout(&["types", "--out", "hooks/types.rbs"]);
        assert_has(&app.read("hooks/types.rbs"), r#""from-é" => ::Integer?"#);
        let rbs = r#"ruby -E utf-8 -e 'load Gem.bin_path("rbs", "rbs")' --"#;
        output(shell(&app, &format!("{rbs} -I sdk/sig -I hooks/types.rbs validate --silent")));
    }

    #[test]
    #[ignore = "tests/run adds this: it needs guest toolchains"]
    fn php() {
        let hooks = "<?php require __DIR__ . '/types.php';\n\
                     Tenter\\hook('before', function () { throw new App\\TakenError(['by' => 'kim']); });";
        let app = from_init_to_a_declared_error("php", "php", hooks);
        assert_has(&app.read("hooks/types.php"), r#""from-é"?: int|null,"#);
    }

    #[test]
    #[ignore = "tests/run adds this: it needs guest toolchains"]
    fn lua() {
        let hooks = "local types = require 'types'\nreturn { before = function() error(types.taken { by = 'kim' }) end }";
        let app = from_init_to_a_declared_error("lua", "lua", hooks);
        assert_has(&app.read("hooks/types.lua"), r#"---@field ["from-é"]? integer|tenter.Null"#);
        output(shell(&app, "luacheck --std lua54 hooks/types.lua"));
    }

    #[test]
    #[ignore = "tests/run adds this: it needs guest toolchains"]
    fn c() {
        from_init_to_a_request("c", None);
    }

    #[test]
    #[ignore = "tests/run adds this: it needs guest toolchains"]
    fn the_manuals_zig_and_cpp_hooks_build_with_the_c_sdk() {
        let page = std::fs::read_to_string(checkout("docs/guests/other-languages.md")).unwrap();
        for extension in ["zig", "cpp"] {
            let (_, rest) = page.split_once(&format!("```{extension}\n")).unwrap();
            let blocks: Vec<_> = rest.split("```").collect();
            let commands = blocks[2].strip_prefix("sh\n").unwrap();

            let app = init("c").file(&format!("hooks/hooks.{extension}"), blocks[0]);
            output(shell(&app, &format!("cd hooks\n{commands}")));
            let call = |email: &str| {
                app.write("context.json", json!({"input": {"email": email}}).to_string());
                app.run(&["call", "plugins/hooks.wasm#before", "--context", "context.json"]).stdout
            };
            assert_has(&call(" kim@example.com "), r#"-> "kim@example.com""#);
            assert_has(&call("kim@example.org"), "that domain is taken");
        }
    }

    #[test]
    #[ignore = "tests/run adds this: it needs guest toolchains"]
    fn assemblyscript() {
        from_init_to_a_request("assemblyscript", None);
    }

    #[test]
    fn the_default_app_serves_at_once_and_init_overwrites_nothing() {
        let app = App::new();
        app.stdout(&["init", "."]);
        assert_serves_a_note(&app.serve());
        app.write("README.md", "mine");
        assert_eq!((app.run(&["init", "."]).code, app.read("README.md")), (1, "mine".into()));
    }

    #[test]
    fn init_adds_to_a_folder_that_has_other_files() {
        let app = App::new().file("README.md", "mine").file(".gitignore", "*.log\n.env");
        assert_has(&app.stdout(&["init", "."]), "kept ./README.md");
        assert_eq!(app.read("README.md"), "mine");
        assert!(app.read(".gitignore").starts_with("*.log\n.env\n.tenter/\n"));
        assert_serves_a_note(&app.serve());
    }

    #[test]
    fn build_names_a_missing_toolchain_and_serve_builds_nothing() {
        let app = App::notes()
            .settings("build: { command: 'touch ran; PATH=/nowhere componentize-py app' }");
        assert!(
            app.serve().reload(|app| app.write("resources/notes.yaml", NOTES))
                && !app.path("ran").exists()
        );
        let failed = app.run(&["build"]);
        assert!(failed.code == 1 && app.path("ran").exists());
        assert_has(
            &failed.stderr,
            "`componentize-py` is not installed. To install it: pip install componentize-py",
        );
    }

    #[test]
    #[ignore = "tests/run adds this: it needs guest toolchains"]
    fn dev_rebuilds_on_save_and_serves_the_last_good_build() {
        let server = init("rust").dev();
        let source = server.app.read("hooks/src/lib.rs");
        server
            .app
            .write("hooks/src/lib.rs", source.replace("words.join(\"-\")", "wrods.join(\"-\")"));
        server.logged(&["cannot find value `wrods`"]);
        let build = || server.get("/_tenter/state").expect(200).body["modules"][0]["build"].take();
        eventually("the failure in the inspector", || {
            build().as_str().filter(|text| text.contains("wrods")).map(drop)
        });
        assert_serves_a_note(&server);
        assert!(server.reload(|app| app.write(
            "hooks/src/lib.rs",
            source.replace(
                "ctx.set_input(\"title\"",
                "assert!(title.is_empty(), \"on purpose\");\nctx.set_input(\"title\""
            )
        )));
        assert_has(
            server.post("/v1/notes", json!({"title": "t"})).error(500)["message"].as_str().unwrap(),
            "on purpose",
        );
    }

    #[test]
    fn dev_in_an_empty_folder_says_how_to_start() {
        let empty = tempfile::tempdir().unwrap();
        let refused = App::new().run(&["dev", empty.path().to_str().unwrap()]);

        assert_eq!(refused.code, 1);
        assert_has(&refused.stderr, "Run `tenter init ");
        assert_has(&refused.stderr, "add a resource file");
    }

    #[test]
    fn the_inspector_is_only_for_dev_on_loopback() {
        let app = App::notes();
        app.serve().get("/_tenter").error(404);
        assert_has(&app.run(&["dev", "--listen", "0.0.0.0:0"]).stderr, "loopback only");
        let server = app.dev();
        server.get("/_tenter").expect(200);
        for (name, value) in [
            ("host", "rebound.example"),
            ("x-forwarded-for", "192.0.2.1"),
            ("origin", "https://elsewhere.example"),
        ] {
            server.get("/_tenter/state").header(name, value).error(404);
        }
    }

    #[test]
    #[ignore = "tests/run adds this: it needs Chromium"]
    fn the_inspector_shows_requests_live_in_a_browser() {
        let server = App::copy_of(&checkout("guests/shop"));
        server
            .write("tenter.yaml", server.read("tenter.yaml").replace("    build:", "    # build:"));
        let server = server.dev();
        let (_, member, product) = crate::shop::open(&server, 5);
        let order = member.post(
            "/v1/orders",
            json!({"product_id": product["id"], "quantity": 1, "coupon": "WELCOME10"}),
        );
        order.clone().data(201);
        server.logged(&["the job is done"]);
        server.get("/v1/products").data(200);
        order.error(422);
        tools::browse(&server.app, "inspector", &server.url);
    }

    #[test]
    fn a_command_that_comes_too_early_or_is_called_wrongly_says_what_is_missing() {
        let app = App::notes();
        app.stdout(&["migrate", "--dry-run"]);
        for (command, code, message) in [
            (&["replay"][..], 1, "there are no recordings"),
            (&["jobs:status"], 1, "`tenter migrate`"),
            (
                &["types", "--lang", "c"],
                2,
                "types are written for rust, typescript, python, go, ruby, php and lua",
            ),
        ] {
            let output = app.run(command);
            assert_eq!(output.code, code, "{command:?}");
            assert_has(&output.stderr, message);
        }
    }

    #[test]
    fn every_command_has_examples_and_completes() {
        let app = App::new();
        let help = app.stdout(&["--help"]);
        let script = app.stdout(&["completions", "bash"]);
        let listed =
            help.split("Commands:\n").nth(1).unwrap().split("\n\n").next().unwrap().lines();
        for command in
            listed.filter_map(|line| line.split_whitespace().next()).filter(|name| *name != "help")
        {
            assert_has(
                &app.stdout(&[command, "--help"]),
                &format!("Examples:\n  tenter {command}"),
            );
            assert_has(&script, command);
        }
        app.write("completion", script);
        assert_eq!(
            output(shell(
                &app,
                ". ./completion; COMP_WORDS=(tenter repl); COMP_CWORD=1; _tenter tenter repl tenter; echo $COMPREPLY"
            )),
            "replay"
        );
    }
}

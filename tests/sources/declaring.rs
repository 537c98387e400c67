//! What `check` and `build` say of a `source` before any interpreter is needed.

mod once {
    use super::super::*;

    #[test]
    fn a_source_that_cannot_be_built_is_a_fault() {
        for (source, settings, fault) in [
            (
                "main.js",
                "build: { command: make }",
                "from its `source` or by its `build`, not both",
            ),
            ("../main.js", "", "a file inside the app"),
            ("/main.js", "", "a file inside the app"),
            ("hooks", "", "a file inside the app"),
            ("main.cob", "", "no interpreter runs main.cob: a `source` ends in one of .js"),
        ] {
            let app = people_with(source, settings).file("main.cob", "");
            assert_has(&app.run(&["check"]).stdout, fault);
            assert_has(&refusal(&app), fault);
        }
    }

    #[test]
    fn a_deployment_needs_the_module_and_not_its_source() {
        let app = App::notes().settings("source: hooks/main.ts");
        app.serve().get("/v1/notes").data(200);

        let checked = app.run(&["check"]);
        assert_eq!(checked.code, 0);
        assert!(!checked.stderr.contains("hooks/main.ts"), "{}", checked.stderr);
        assert_has(&refusal(&app), "there is no file hooks/main.ts");
    }

    #[test]
    fn check_warns_of_a_missing_source_while_there_is_no_module_either() {
        let checked = people_with("hooks/main.ts", "").run(&["check"]);
        assert_has(&checked.stderr, "there is no hooks/main.ts");
        assert_has(&checked.stdout, "fix: run `tenter build`");
    }

    #[test]
    fn a_build_needs_no_variable_but_its_own() {
        let settings = "build: { command: 'touch guest.wasm' }, config: { key: '${NOT_SET}' }";
        assert_has(&App::notes().settings(settings).stdout(&["build"]), "built guest.wasm");

        let app = App::notes().settings("build: { command: '${NOT_SET}' }");
        assert_has(&refusal(&app), "the variable `NOT_SET` is not set");
    }
}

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
        assert_has(&checked.stderr, "there is no hooks/main.ts");
        assert_has(&refusal(&app), "there is no file hooks/main.ts");
    }
}

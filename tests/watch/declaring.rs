//! The endpoint, in `check`, the router and OpenAPI.

mod once {
    use super::super::*;

    fn check(app: App) -> (i32, String) {
        let output = app.run(&["check"]);
        (output.code, output.stdout + &output.stderr)
    }

    fn check_watch(keys: &str) -> (i32, String) {
        check(App::new().resource(with_keys(TASKS, "watch", keys)))
    }

    #[test]
    fn check_refuses_what_a_watch_cannot_do_and_warns_of_what_it_ignores() {
        for (keys, code, said) in [
            ("events: [seen]", 1, "a watch queues no jobs or events"),
            ("filters: [nope]", 1, "nope"),
            ("sort: [rank]", 0, "a watch sends each change as it comes"),
            ("search: [title]", 0, "a watch sends each change as it comes"),
        ] {
            let checked = check_watch(keys);
            assert_eq!(checked.0, code, "{keys}: {}", checked.1);
            assert_has(&checked.1, said);
        }
    }

    #[test]
    fn a_watch_needs_an_auth_of_its_own_and_its_limits_are_positive() {
        let yaml = TASKS.replace("watch:       { auth: public }", "watch: { filters: [rank] }");
        for (app, said) in [
            (App::new().resource(yaml), "auth"),
            (tasks().config("limits: { streams: 0 }"), "streams"),
            (tasks().config("limits: { changes_secs: 0 }"), "changes_secs"),
        ] {
            let (code, text) = check(app);
            assert_eq!(code, 1, "{text}");
            assert_has(&text, said);
        }
    }

    #[test]
    fn a_watchs_own_filters_replace_those_of_the_list() {
        let server = App::new().resource(with_keys(TASKS, "watch", "filters: [title]")).serve();
        server.get("/v1/tasks/watch?filter[rank]=1").error(422);
        let mut events = server.get("/v1/tasks/watch?filter[title]=end").events();

        add(&server, "a", 0);
        end(&server);
        assert_eq!(events.until_end(), []);
    }

    #[test]
    fn a_watch_needs_no_list() {
        let yaml: Vec<_> = TASKS.lines().filter(|line| !line.starts_with("  list:")).collect();
        let server = App::new().resource(yaml.join("\n")).serve();
        let mut events = server.get(WATCH).events();

        let row = add(&server, "a", 0);
        assert_eq!(events.data("created"), row);
    }

    #[test]
    fn a_handler_may_be_called_watch() {
        let keys = "method: POST, path: /tasks/watch, handler: 'wasm:guest.wasm'";
        let server = hooked(&[]).resource(with_keys(TASKS, "watch", keys)).serve();

        let call = server.post(WATCH, json!({})).script("handler", json!([["set", "/data", 7]]));
        assert_eq!(call.data(200), 7);
    }

    #[test]
    fn openapi_describes_the_stream_and_its_parameters() {
        let document = tasks().serve().get("/openapi.json").expect(200).body;
        let watch = &document["paths"][WATCH]["get"];

        let content = watch["responses"]["200"]["content"].as_object().unwrap();
        assert_eq!(content.keys().collect::<Vec<_>>(), ["text/event-stream"]);
        assert!(watch["responses"]["503"].is_object());

        let names = column(&watch["parameters"], "name");
        let has = |name: &str| names.as_array().unwrap().contains(&name.into());
        assert_eq!(
            ["Last-Event-ID", "last_event_id", "filter[rank]", "fields"].map(has),
            [true; 4]
        );
        assert_eq!(["sort", "search", "limit", "after"].map(has), [false; 4]);
    }
}

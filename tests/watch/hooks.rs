//! A list's hooks, on a stream. A script is in the stream's own request, so each watcher has its own.

use super::*;

#[test]
fn a_before_hook_of_the_list_can_refuse_a_stream_narrow_it_and_give_it_headers() {
    let server = hooked(&["list"]).serve();
    server.get(WATCH).before(json!([["fail", "forbidden", null]])).error(403);

    let steps = json!([
        ["narrow", {"title": {"in": ["a", "end"]}}],
        ["set", "/response_headers/x-plan", "gold"]
    ]);
    let mut events = server.get("/v1/tasks/watch?filter[rank]=0").before(steps).events();
    assert_eq!(events.headers["x-plan"], "gold");

    add(&server, "a", 0);
    add(&server, "a", 1);
    add(&server, "b", 0);
    change(&server, 1, json!({"title": "b"}));
    end(&server);
    assert_eq!(events.story(), ["created a", "deleted 1"]);
}

#[test]
fn before_hooks_run_once_and_their_session_reaches_each_after_hook() {
    let server = hooked(&["list"]).serve();
    let before = json!([
        ["create", "tasks", {"title": "opened", "rank": 1}, "/session/row"],
        ["set", "/response_extras/plan", "gold"]
    ]);
    let after = json!([["copy", "/session/row/title", "/data/0/notes"]]);
    let mut events = server.get(WATCH).before(before).after(after).events();

    for title in ["a", "b"] {
        add(&server, title, 0);
        let row = events.data("created");
        assert_eq!([&row["title"], &row["notes"], &row["plan"]], [title, "opened", "gold"]);
    }
    assert_eq!(server.all("/v1/tasks?filter[rank]=1").len(), 1);
}

#[test]
fn an_after_hook_shapes_a_row_as_in_a_list_and_for_its_own_watcher_alone() {
    let server = hooked(&["list"]).serve();
    let steps = json!([["remove", "/data/0/rank"], ["copy", "/user/id", "/data/0/notes"]]);
    let callers = [1, 2].map(|id| server.user("member", id, None));
    let streams = callers.each_ref().map(|user| user.get(WATCH).after(steps.clone()).events());
    let mut plain = server.get(WATCH).events();

    let row = add(&server, "a", 3);

    for (caller, mut events) in callers.iter().zip(streams) {
        let listed = caller.get("/v1/tasks").after(steps.clone()).data(200);
        assert_ne!(listed[0], row);
        assert_eq!(events.data("created"), listed[0]);
    }
    assert_eq!(plain.data("created"), row);
}

#[test]
fn a_row_that_an_after_hook_refuses_is_out_of_view() {
    let server = hooked(&["list"]).serve();
    let mut events = server.get(WATCH).after(json!([["below", "/data/0/rank", 5]])).events();

    add(&server, "a", 9);
    for (title, rank) in [("b", 1), ("c", 2), ("d", 7), ("e", 8)] {
        change(&server, 1, json!({"title": title, "rank": rank}));
    }
    server.delete("/v1/tasks/1").expect(204);
    end(&server);

    assert_eq!(events.story(), ["created b", "updated c", "deleted 1"]);
}

#[test]
fn a_row_that_an_after_hook_drops_is_out_of_view() {
    let server = hooked(&["list"]).serve();
    let steps = json!([["remove", {"$": "/data/0/notes"}]]);
    let mut events = server.get(WATCH).after(steps).events();

    for (title, notes) in [("dropped", "/data/0"), ("end", "/data/0/slug")] {
        server.post("/v1/tasks", json!({"title": title, "notes": notes})).expect(201);
    }

    assert_eq!(events.until_end(), []);
}

#[test]
fn a_crash_ends_its_own_stream_and_the_change_is_not_passed_over() {
    let server = hooked(&["list"]).serve();
    let mut sound = server.get(WATCH).events();
    let mut broken =
        server.get(WATCH).header("x-request-id", "r-9").after(json!([["throw", "x"]])).events();

    add(&server, "a", 0);
    end(&server);

    assert_eq!(broken.next(), None);
    server.logged(&["r-9", "cause"]);
    assert_eq!(sound.story(), ["created a"]);
    assert_eq!(server.get(WATCH).resume(&broken.last_id).story(), ["created a"]);
}

#[test]
fn what_an_after_hook_writes_is_rolled_back() {
    let server = hooked(&["list"]).serve();
    let steps = json!([["create", "tasks", {"title": "echo"}, "/session/row"]]);
    let mut events = server.get(WATCH).after(steps).events();

    add(&server, "a", 0);
    assert_eq!(events.data("created")["title"], "a");
    end(&server);

    assert_eq!(events.until_end(), []);
    assert_eq!(column(&server.get("/v1/tasks").data(200), "title"), json!(["a", "end"]));
}

#[test]
fn a_watch_may_replace_one_of_the_lists_hooks_and_keeps_the_other() {
    let yaml = with_keys(&with_keys(TASKS, "list", HOOKS), "watch", "controller: { before: null }");
    let server = hooked(&[]).resource(yaml).serve();
    let mut events = server
        .get(WATCH)
        .before(json!([["fail", "forbidden", null]]))
        .after(json!([["set", "/data/0/title", "shaped"]]))
        .events();

    add(&server, "a", 0);
    assert_eq!(events.data("created")["title"], "shaped");
}

#[test]
fn the_lists_declared_query_and_output_hold() {
    let keys = format!(
        "{HOOKS}, query: {{ top: {{ type: integer, required: true }} }},
          output: {{ id: {{ type: integer }}, top: {{ type: integer }} }}"
    );
    let server = hooked(&[]).resource(with_keys(TASKS, "list", &keys)).serve();
    assert_eq!(server.get(WATCH).invalid(), server.get("/v1/tasks").invalid());

    let steps = json!([["copy", "/query/top", "/data/0/top"]]);
    let mut events = server.get("/v1/tasks/watch?top=3").after(steps.clone()).events();
    add(&server, "a", 0);

    assert_eq!(events.data("created"), server.get("/v1/tasks?top=3").after(steps).data(200)[0]);
}

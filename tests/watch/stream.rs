//! What a stream holds.

use super::*;

#[test]
fn a_stream_tells_of_each_change_from_its_opening_on() {
    let server = tasks().serve();
    add(&server, "earlier", 0);
    let mut events = server.get(WATCH).events();
    assert_eq!(events.headers["content-type"], "text/event-stream");
    assert_eq!(events.headers["cache-control"], "no-store");

    let created = add(&server, "two\n\nevent: lines\r\u{2028}é", 1);
    assert_eq!(events.event().body, json!({"data": created}));

    let updated = change(&server, 2, json!({"rank": 2}));
    assert_eq!(events.data("updated"), updated);

    server.delete("/v1/tasks/2").expect(204);
    assert_eq!(events.data("deleted"), json!({"id": 2}));
}

#[test]
fn a_row_that_enters_the_view_is_created_and_one_that_leaves_is_deleted() {
    let server = tasks().serve();
    let mut events = server.get("/v1/tasks/watch?filter[rank][lt]=5").events();

    add(&server, "a", 9);
    for (title, rank) in [("b", 8), ("c", 1), ("d", 2), ("e", 7)] {
        change(&server, 1, json!({"title": title, "rank": rank}));
    }
    server.delete("/v1/tasks/1").expect(204);
    end(&server);

    assert_eq!(events.story(), ["created c", "updated d", "deleted 1"]);
}

#[test]
fn fields_narrow_a_row_and_sort_and_paging_do_nothing() {
    let server = tasks().serve();
    let mut events = server.get("/v1/tasks/watch?fields=title&sort=-rank&limit=1").events();

    add(&server, "a", 1);
    add(&server, "b", 2);
    server.delete("/v1/tasks/1").expect(204);

    assert_eq!(events.data("created"), json!({"title": "a"}));
    assert_eq!(events.data("created"), json!({"title": "b"}));
    assert_eq!(events.data("deleted"), json!({"id": 1}));
}

#[test]
fn a_bad_query_is_an_ordinary_error_and_holds_no_stream() {
    let server = tasks().serve();
    for query in ["filter[title]=a", "fields=nope", "include=nope"] {
        let listed = server.get(&format!("/v1/tasks?{query}")).invalid();
        assert_eq!(server.get(&format!("{WATCH}?{query}")).invalid(), listed);
    }
    server.get("/v1/tasks/watch?filter[rank]=x").error(400);
    server.get("/v1/tasks/watch?search=a").error(422);

    let head = server.call("HEAD", WATCH).expect(200);
    assert_eq!(head.header("content-type"), Some("text/event-stream"));
    assert_eq!(server.metric("tenter_streams"), 0.0);
}

#[test]
fn an_event_is_wrapped_as_one_row_is() {
    for (wrap, row) in [
        ("{ one: task, many: tasks }", json!({"task": {"title": "a"}})),
        ("none", json!({"title": "a"})),
    ] {
        let server = App::new().resource(format!("{TASKS}wrap: {wrap}\n")).serve();
        let mut events = server.get("/v1/tasks/watch?fields=title").events();

        add(&server, "a", 0);
        assert_eq!(events.event().body, row);
    }
}

#[test]
fn a_deleted_row_has_each_field_of_its_key() {
    let lines = resource(
        "lines",
        "book: { type: integer, primary: true, required: true }
         line: { type: string, primary: true, required: true }
         text: { type: string }",
    );
    let server = App::new().resource(lines + "  watch: { auth: public }").serve();
    let mut events = server.get("/v1/lines/watch").events();

    let row = server.post("/v1/lines", json!({"book": 7, "line": "b", "text": "t"})).data(201);
    server.delete("/v1/lines/7/b").expect(204);

    assert_eq!(events.data("created"), row);
    assert_eq!(events.data("deleted"), json!({"book": 7, "line": "b"}));
}

#[test]
fn a_stream_has_only_its_own_resource() {
    let server = tasks().resource(TASKS.replace("tasks", "chores")).serve();
    let mut chores = server.get("/v1/chores/watch").events();
    let mut events = server.get(WATCH).events();

    server.post("/v1/chores", json!({"title": "sweep"})).expect(201);
    end(&server);
    server.post("/v1/chores", json!({"title": "end"})).expect(201);

    assert_eq!(events.until_end(), []);
    assert_eq!(chores.story(), ["created sweep"]);
}

#[test]
fn one_rows_changes_come_in_order_from_many_writers() {
    let server = hooked(&["update"]).serve();
    add(&server, "counter", 0);
    let mut events = server.get(WATCH).events();

    let increment = json!([["add", "/existing/rank", 1, "/input/rank"]]);
    in_parallel(4, |_| {
        for _ in 0..15 {
            server.patch("/v1/tasks/1", json!({"notes": "n"})).before(increment.clone()).data(200);
        }
    });
    end(&server);

    let ranks = events.until_end().into_iter().map(|event| event.body["data"]["rank"].clone());
    assert_eq!(ranks.collect::<Vec<_>>(), (1..=60).collect::<Vec<_>>());
}

mod once {
    use super::*;

    #[test]
    #[ignore = "tests/run adds this: it waits 15 s"]
    fn a_quiet_stream_gets_a_comment_with_an_id_to_resume_from() {
        let server = tasks().serve();
        let mut events = server.get("/v1/tasks/watch?filter[rank]=0").events();
        add(&server, "unseen", 1);

        let heartbeat = events.block().unwrap();
        assert_eq!((heartbeat.comment.is_some(), &*heartbeat.name), (true, ""));

        end(&server);
        assert_eq!(server.get(WATCH).resume(&heartbeat.id).until_end(), []);
    }
}

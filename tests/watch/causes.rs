//! Which writes are sent: every one that the host commits, and no other.

use super::*;

#[test]
fn a_hooks_records_are_sent_in_the_order_of_their_writing() {
    let server = hooked(&["create"]).serve();
    let mut events = server.get(WATCH).events();

    let before = json!([["create", "tasks", {"title": "a"}, "/session/row"]]);
    let after =
        json!([["update", "tasks", "1", {"title": "c"}, "/session/row"], ["delete", "tasks", "1"]]);
    server.post("/v1/tasks", json!({"title": "b"})).before(before).after(after).expect(201);
    end(&server);

    assert_eq!(events.story(), ["created a", "created b", "updated c", "deleted 1"]);
}

#[test]
fn a_writers_after_hook_does_not_change_the_event() {
    let server = hooked(&["create"]).serve();
    let mut events = server.get(WATCH).events();

    let after = json!([["set", "/data/title", "for the writer"]]);
    server.post("/v1/tasks", json!({"title": "stored"})).after(after).expect(201);

    assert_eq!(events.data("created"), server.get("/v1/tasks/1").data(200));
}

#[test]
fn a_jobs_writes_are_sent_unless_it_fails() {
    let server = hooked(&["create"])
        .config(
            "jobs: { work: { handler: 'wasm:guest.wasm#job' } }
modules: { guest.wasm: { write: [tasks], jobs: [work] } }",
        )
        .serve();
    let mut events = server.get("/v1/tasks/watch?filter[rank]=0").events();
    let queue = |script: Value| {
        let step = json!([["enqueue", "work", {"script": script.to_string()}, "/session/job"]]);
        server.post("/v1/tasks", json!({"title": "t", "rank": 1})).after(step).expect(201);
    };
    let create = |title| json!(["create", "tasks", {"title": title}, "/session/row"]);

    queue(json!([create("undone"), ["fail", "conflict", "out of ink"]]));
    server.logged(&["out of ink"]);
    queue(json!([create("by a job"), create("end")]));

    assert_eq!(events.story(), ["created by a job"]);
}

#[test]
fn a_bulk_request_sends_an_event_for_each_row() {
    let server = tasks().serve();
    let mut events = server.get(WATCH).events();

    let items: Value = (1..=600).map(|n| json!({"title": n.to_string()})).collect();
    server.post("/v1/tasks/bulk", items).expect(200);
    server.delete("/v1/tasks/bulk").json((1..=300).collect()).expect(200);
    end(&server);

    let created = (1..=600).map(|n| format!("created {n}"));
    let deleted = (1..=300).map(|n| format!("deleted {n}"));
    assert_eq!(events.story(), created.chain(deleted).collect::<Vec<_>>());
}

#[test]
fn nothing_is_sent_for_a_rollback() {
    let server = hooked(&["create", "update", "delete"]).serve();
    server.post("/v1/tasks", json!({"title": "kept", "slug": "s"})).expect(201);
    let mut events = server.get(WATCH).events();

    let write = json!(["create", "tasks", {"title": "by a hook"}, "/session/row"]);
    for (last, status) in [(json!(["fail", "conflict", "no"]), 409), (json!(["throw", "x"]), 500)] {
        for call in [
            server.post("/v1/tasks", json!({"title": "new"})),
            server.patch("/v1/tasks/1", json!({"title": "changed"})),
            server.delete("/v1/tasks/1"),
        ] {
            call.after(json!([write, last])).error(status);
        }
    }

    let mut items = vec![json!({"title": "many"}); 250];
    items.push(json!({"title": "twin", "slug": "s"}));
    server.post("/v1/tasks/bulk", items.into()).error(409);
    end(&server);

    assert_eq!(events.until_end(), []);
}

#[test]
fn a_failed_write_that_a_hook_catches_is_not_sent_and_the_others_are() {
    let server = hooked(&["create"]).serve();
    let mut events = server.get(WATCH).events();

    let create = |title| json!(["create", "tasks", {"title": title, "slug": "s"}, "/session/row"]);
    let steps = json!([create("first"), ["try", create("twin"), "/session/error"]]);
    server.post("/v1/tasks", json!({"title": "last"})).before(steps).expect(201);
    end(&server);

    assert_eq!(events.story(), ["created first", "created last"]);
}

#[test]
fn a_replayed_request_is_sent_once() {
    let server = tasks().serve();
    let mut events = server.get(WATCH).events();

    for _ in 0..2 {
        server.post("/v1/tasks", json!({"title": "a"})).header("idempotency-key", "k").expect(201);
    }
    end(&server);

    assert_eq!(events.story(), ["created a"]);
}

#[test]
fn a_soft_delete_is_deleted() {
    let yaml =
        TASKS.replace("  notes:", "  updated_at: { type: timestamp, generated: true }\n  notes:");
    let server = App::new().resource(with_keys(&yaml, "delete", "soft_delete: true")).serve();
    let mut events = server.get(WATCH).events();

    add(&server, "a", 0);
    assert_eq!(events.data("created"), server.all("/v1/tasks")[0]);

    server.delete("/v1/tasks/1").expect(204);
    assert_eq!(events.data("deleted"), json!({"id": 1}));
}

#[test]
fn another_programs_write_is_not_seen() {
    let server = tasks().serve();
    add(&server, "a", 0);
    let mut events = server.get(WATCH).events();

    server.app.sql("UPDATE tasks SET title = 'b'");
    change(&server, 1, json!({"rank": 1}));
    end(&server);

    assert_eq!(events.story(), ["updated b"]);
}

#[test]
fn a_resource_with_no_watch_logs_nothing() {
    let logged = |server: &Server| server.app.try_sql("SELECT count(*) FROM _tenter_changes");
    let server = App::new().resource(things("")).serve();

    server.post("/v1/things", json!({})).expect(201);
    assert_eq!(logged(&server).unwrap_or("0".into()), "0");

    assert!(server.reload(|app| app.write("resources/tasks.yaml", TASKS)));
    server.post("/v1/things", json!({})).expect(201);
    add(&server, "a", 0);
    assert_eq!(logged(&server).unwrap(), "1");
}

mod once {
    use super::*;

    /// Holds the commit of the task `slow`, whose change is by then in the log, until `gate` is drawn from.
    const GATE: &str = "
        CREATE SEQUENCE gate;
        CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
            WHILE NOT (SELECT is_called FROM gate) LOOP PERFORM pg_sleep(0.02); END LOOP;
            RETURN NULL;
        END $$;
        CREATE CONSTRAINT TRIGGER hold AFTER INSERT ON tasks INITIALLY DEFERRED
            FOR EACH ROW WHEN (NEW.title = 'slow') EXECUTE FUNCTION hold()";
    const HELD: &str = "SELECT count(*) FROM pg_stat_activity
        WHERE datname = current_database() AND wait_event = 'PgSleep'";

    #[test]
    #[ignore = "tests/run adds this: it needs PostgreSQL"]
    fn a_commit_that_is_overtaken_holds_nothing_up_and_is_not_missed_on_any_host() {
        let app = App::on(true).resource(TASKS);
        let [writer, other] = [app.serve(), app.serve()];
        app.sql(GATE);
        let mut events = other.get(WATCH).events();

        let slow = writer.post("/v1/tasks", json!({"title": "slow"}));
        let slow = std::thread::spawn(|| slow.expect(201));
        eventually("the held commit", || (app.sql(HELD) == "1").then_some(()));
        add(&writer, "quick", 0);
        let quick = events.event();
        assert_eq!(quick.body["data"]["title"], "quick");

        app.sql("SELECT nextval('gate')");
        slow.join().unwrap();
        end(&writer);

        assert_eq!(events.story(), ["created slow"]);
        assert_eq!(writer.get(WATCH).resume(&quick.id).story(), ["created slow"]);
    }
}

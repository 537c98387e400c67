//! `Last-Event-ID`, and `reset`.

use super::*;

#[test]
fn a_stream_resumes_after_any_event_with_the_same_ids_even_on_a_new_host() {
    let server = tasks().serve();
    let mut events = server.get(WATCH).events();
    let opening = events.last_id.clone();

    server.post("/v1/tasks/bulk", json!([{"title": "a"}, {"title": "b"}])).expect(200);
    change(&server, 1, json!({"title": "c"}));
    server.delete("/v1/tasks/1").expect(204);
    end(&server);
    let all = events.until_end();
    assert_eq!(all.len(), 4);

    let server = server.restart();
    assert_eq!(server.get(WATCH).resume(&opening).until_end(), all);
    for (place, event) in all.iter().enumerate() {
        assert_eq!(server.get(WATCH).resume(&event.id).until_end(), all[place + 1..]);
    }
}

#[test]
fn rows_larger_than_a_backlog_and_a_slice_arrive_whole_and_in_order() {
    let server = tasks().serve();
    let opening = server.get(WATCH).events().last_id;
    let server = server.restart();
    let notes = ["é".repeat(200_000), String::new(), "b".repeat(100_000), "c".repeat(300_000)];
    for text in &notes {
        server.post("/v1/tasks", json!({"title": "long", "notes": text})).data(201);
    }

    let mut events = server.get(WATCH).resume(&opening);
    end(&server);

    let sent: Vec<_> =
        events.until_end().iter().map(|event| event.body["data"]["notes"].clone()).collect();
    assert!(sent == notes.map(Value::from));
}

#[test]
fn a_long_absence_is_made_up_while_writes_go_on() {
    let server = tasks().serve();
    let opening = server.get(WATCH).events().last_id;
    let server = server.restart();
    let items: Value = (1..=700).map(|n| json!({"title": n.to_string()})).collect();
    server.post("/v1/tasks/bulk", items).expect(200);

    let mut events = server.get(WATCH).resume(&opening);
    for n in 701..=720 {
        add(&server, &n.to_string(), 0);
    }
    end(&server);

    assert_eq!(events.story(), (1..=720).map(|n| format!("created {n}")).collect::<Vec<_>>());
}

#[test]
fn the_id_may_be_in_the_query_and_the_header_wins() {
    let server = tasks().serve();
    let mut events = server.get(WATCH).events();
    let path = format!("{WATCH}?last_event_id={}", events.last_id);

    add(&server, "a", 0);
    add(&server, "b", 0);
    end(&server);

    assert_eq!(server.get(&path).events().story(), ["created a", "created b"]);
    assert_eq!(server.get(&path).resume(&events.event().id).story(), ["created b"]);
}

#[test]
fn an_id_that_this_database_never_gave_is_a_reset_and_the_stream_goes_on() {
    let server = tasks().serve();
    let own = server.get(WATCH).events().last_id;
    let foreign = tasks().serve().get(WATCH).events().last_id;
    add(&server, "earlier", 0);

    for id in ["0", "-1", &own[1..], &"0".repeat(own.len()), &"f".repeat(2000), &foreign] {
        let mut events = server.get(WATCH).resume(id);
        assert_eq!(events.last_id, "", "a client cut off here would never hear of the reset");

        let reset = events.event();
        assert_eq!((&*reset.name, &reset.body), ("reset", &json!({})));

        end(&server);
        assert_eq!(events.until_end(), []);
        assert_eq!(server.get(WATCH).resume(&reset.id).until_end(), []);
    }
}

#[test]
fn an_id_from_before_the_oldest_kept_change_is_a_reset() {
    let server = tasks().serve();
    let mut events = server.get(WATCH).events();
    let opening = events.last_id.clone();
    add(&server, "a", 0);
    let latest = events.event().id;

    server.app.sql("UPDATE _tenter_changes SET at = at - 3601000");
    let kept = || server.app.sql("SELECT count(*) FROM _tenter_changes");
    eventually("the pruning", || (kept() == "0").then_some(()));
    add(&server, "b", 0);
    end(&server);

    assert_eq!(events.story(), ["created b"]);
    let server = server.restart();
    assert_eq!(server.get(WATCH).resume(&opening).event().name, "reset");
    assert_eq!(server.get(WATCH).resume(&latest).story(), ["created b"]);
}

#[test]
fn an_id_from_before_a_time_with_no_watch_is_a_reset() {
    let server = tasks().serve();
    let opening = server.get(WATCH).events().last_id;

    let unwatched = TASKS.replace("  watch:       { auth: public }\n", "");
    assert!(server.reload(|app| app.write("resources/tasks.yaml", unwatched)));
    add(&server, "unlogged", 0);
    assert!(server.reload(|app| app.write("resources/tasks.yaml", TASKS)));

    let mut events = server.get(WATCH).resume(&opening);
    end(&server);
    assert_eq!(events.event().name, "reset");
}

#[test]
fn a_change_from_before_a_migration_is_sent_in_the_new_shape() {
    let server = tasks().serve();
    let opening = server.get(WATCH).events().last_id;
    server.post("/v1/tasks", json!({"title": "a", "notes": "n", "slug": "s"})).expect(201);

    let migrated = TASKS.replace("unique: true", "unique: true, sensitive: true").replace(
        "  notes: { type: string }",
        "  text: { type: string, renamed_from: notes }\n  size: { type: integer, default: 4 }",
    );
    assert!(server.reload(|app| app.write("resources/tasks.yaml", migrated)));

    assert_eq!(
        server.get(WATCH).resume(&opening).data("created"),
        json!({"id": 1, "title": "a", "rank": 0, "text": "n", "size": 4})
    );
}

mod once {
    use super::*;

    #[test]
    fn changes_are_kept_for_changes_secs() {
        let server = tasks().config("limits: { changes_secs: 1 }").serve();
        let opening = server.get(WATCH).events().last_id;
        add(&server, "a", 0);

        eventually("a reset", || {
            (server.get(WATCH).resume(&opening).event().name == "reset").then_some(())
        });
    }
}

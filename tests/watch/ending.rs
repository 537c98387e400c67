//! What ends a stream, and the limit on how many are open.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use super::*;

#[test]
fn a_stream_ends_when_its_token_expires_and_resumes_with_a_new_one() {
    let yaml = TASKS.replace("watch:       { auth: public", "watch: { auth: signed_in");
    let server = App::new().resource(yaml).serve();
    server.get(WATCH).error(401);

    let (caller, mut events) = eventually("a stream on a short token", || {
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_secs_f64();
        let caller = server.claiming(json!({"sub": uuid(1), "role": "member", "exp": now + 0.7}));
        caller.get(WATCH).try_events().ok().map(|events| (caller, events))
    });
    assert_eq!(events.next(), None);
    eventually("the refusal", || (caller.call("HEAD", WATCH).send().status == 401).then_some(()));

    add(&server, "a", 0);
    end(&server);
    let renewed = server.user("member", 1, None);
    assert_eq!(renewed.get(WATCH).resume(&events.last_id).story(), ["created a"]);
}

#[test]
fn a_reload_that_changes_its_rules_ends_a_stream() {
    let server = hooked(&["list"]).serve();
    let yaml = server.app.read("resources/tasks.yaml");
    let sensitive = yaml.replace("notes: { type: string", "notes: { sensitive: true, type: string");
    let closed = sensitive.replace("watch:       { auth: public", "watch: { auth: [member]");

    for (file, content) in [
        ("resources/tasks.yaml", sensitive.into_bytes()),
        ("resources/tasks.yaml", closed.into_bytes()),
        ("tenter.yaml", "modules: { guest.wasm: { read: [tasks] } }".into()),
        ("guest.wasm", wat::versioned(1)),
        (
            "tenter.yaml",
            "modules: { guest.wasm: { read: [tasks] } }\nauth: { leeway_secs: 9 }".into(),
        ),
    ] {
        let mut events = server.user("member", 1, None).get(WATCH).events();
        assert!(server.reload(|app| app.write(file, content)));
        assert_eq!(events.block(), None, "{file}");
    }
}

#[test]
fn a_stream_outlives_a_reload_of_something_else_and_one_that_fails() {
    let server = hooked(&["list"]).serve();
    let mut events = server.get(WATCH).events();

    assert!(server.reload(|app| app.write("resources/things.yaml", things(""))));
    add(&server, "a", 0);
    assert!(!server.reload(|app| app.write("resources/tasks.yaml", "resource: [")));
    end(&server);

    assert_eq!(events.story(), ["created a"]);
}

#[test]
fn streams_have_a_limit_apart_from_requests() {
    let server = tasks().config("limits: { streams: 3, in_flight: 2 }").serve();
    let mut streams: Vec<_> = (0..3).map(|_| server.get(WATCH).events()).collect();

    assert_eq!(server.get(WATCH).error(503)["code"], "UNAVAILABLE");
    assert_eq!(server.metric("tenter_streams"), 3.0);
    add(&server, "a", 0);
    for events in &mut streams {
        assert_eq!(events.data("created")["title"], "a");
    }

    streams.pop();
    eventually("the place of a client that has gone", || {
        add(&server, "b", 0);
        server.get(WATCH).try_events().ok()
    });
}

#[test]
fn a_stop_ends_streams_and_does_not_wait_for_their_clients() {
    let mut server = tasks().serve();
    let mut events = server.get(WATCH).events();

    server.signal("TERM");
    assert_eq!(events.block(), None);
    assert_eq!(server.exit_code(), Some(0));

    let server = server.restart();
    add(&server, "a", 0);
    end(&server);
    assert_eq!(server.get(WATCH).resume(&events.last_id).story(), ["created a"]);
}

mod once {
    use super::*;

    const ROWS: u64 = 40;

    #[test]
    #[ignore = "tests/run adds this: it stalls for 6 s"]
    fn a_client_that_falls_far_behind_holds_no_one_up_and_is_let_go_with_nothing_lost() {
        let server = tasks().serve();
        let mut stalled = server.get(WATCH).events();
        let mut reading = server.get("/v1/tasks/watch?fields=id").events();

        let large = json!({"title": "large", "notes": "x".repeat(700_000)});
        for id in 1..=ROWS {
            server.post("/v1/tasks", large.clone()).expect(201);
            assert_eq!(reading.data("created"), json!({"id": id}));
        }
        std::thread::sleep(Duration::from_secs(6));

        let mut events: Vec<_> = stalled.by_ref().take(ROWS as usize).collect();
        assert!(events.len() < ROWS as usize, "the stream did not end");

        end(&server);
        events.extend(server.get(WATCH).resume(&stalled.last_id).until_end());
        let ids: Vec<_> = events.iter().map(|event| event.body["data"]["id"].clone()).collect();
        assert_eq!(ids, (1..=ROWS).collect::<Vec<_>>());
    }
}

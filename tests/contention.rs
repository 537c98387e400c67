//! What lets writers wait less for each other, and that no promise is lost by it.

use crate::support::stub::Stub;
use crate::support::*;

fn call(peer: &Stub) -> Value {
    json!(["send", "GET", peer.url, {}, "", "/session/got"])
}

fn tally(statuses: &[u16], wanted: u16) -> usize {
    statuses.iter().filter(|status| **status == wanted).count()
}

#[test]
fn a_duplicate_among_lone_inserts_fails_by_itself() {
    let server = App::new().resource(things("slug: { type: string, unique: true }")).serve();

    let statuses = in_parallel(120, |n| {
        server.post("/v1/things", json!({"slug": format!("s{}", n / 3)})).send().status
    });

    assert_eq!((tally(&statuses, 201), tally(&statuses, 409)), (40, 80));
    assert_eq!(server.app.sql("SELECT count(DISTINCT slug) FROM things"), "40");
}

#[test]
fn a_create_that_called_out_first_keeps_a_quota_and_calls_once() {
    let peer = Stub::start(|_| ("200 OK".into(), String::new()));
    let settings = format!("read: [notes], http: ['{}']", peer.url);
    let server = App::notes().settings(&settings).serve();
    let before = json!([call(&peer), ["set", "/input/title", "called"]]);
    let after = json!([["count", "notes", {}, "/session/n"], ["below", "/session/n", 21]]);

    let statuses = in_parallel(40, |_| {
        let create = server.post("/v1/notes", json!({"title": "t"}));
        create.before(before.clone()).after(after.clone()).send().status
    });

    assert_eq!((tally(&statuses, 201), tally(&statuses, 409)), (20, 20));
    assert_eq!(server.app.sql("SELECT count(*) FROM notes WHERE title = 'called'"), "20");
    assert_eq!(peer.count(), 40);
}

#[test]
fn a_read_is_answered_while_more_writers_wait_than_there_are_connections() {
    let (peer, gate) = Stub::gated();
    let app = App::notes().settings(&format!("http: ['{}'], timeout_ms: 30000", peer.url));
    let server = app.serve_with(&["--database-connections", "5"]);
    let create = server.post("/v1/notes", json!({"title": "t"})).after(json!([call(&peer)]));

    std::thread::scope(|scope| {
        let closed = gate.write().unwrap();
        let writers = scope.spawn(|| in_parallel(8, |_| create.clone().send().status));
        peer.await_requests(1);
        eventually("eight writers", || (server.metric("tenter_instances") >= 8.0).then_some(()));

        assert_eq!(server.get("/v1/notes").data(200), json!([]));

        drop(closed);
        assert_eq!(writers.join().unwrap(), [201; 8]);
    });
}

#[test]
fn the_log_names_once_the_index_that_a_hook_lacks() {
    let server = App::notes().settings("read: [notes]").serve();
    let count = |filter: Value| {
        let steps = json!([["count", "notes", filter, "/session/n"]]);
        server.post("/v1/notes", json!({"title": "t"})).before(steps).expect(201);
    };

    count(json!({"slug": "indexed"}));
    count(json!({"title": "t"}));
    count(json!({"title": "u"}));
    count(json!({"views": 1}));

    server.logged(&["indexes: [{ fields: [views] }]"]);
    let log = server.log();
    assert_eq!(log.matches("indexes: [{ fields: [title] }]").count(), 1);
    assert_eq!(log.matches("a hook reads all of notes").count(), 2);
}

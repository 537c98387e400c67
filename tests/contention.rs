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
fn the_log_names_once_the_index_that_a_hook_lacks() {
    let server = App::notes().settings("read: [notes]").serve();
    let count = |filter: Value| {
        let steps = json!([["count", "notes", {"filter": filter}, "/session/n"]]);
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

mod once {
    use std::io::Write;
    use std::process::Stdio;

    use super::*;

    #[test]
    #[ignore = "tests/run adds this: it needs PostgreSQL"]
    fn a_read_is_answered_while_more_writers_wait_than_there_are_connections() {
        let app = App::on(true).resource(NOTES).file("guest.wasm", guest("rust"));
        let server = app.serve_with(&["--database-connections", "5"]);
        let create = server.post("/v1/notes", json!({"title": "t"}));
        let await_locks = |condition: &str, count: &str| {
            let sql = format!(
                "SELECT count(*) FROM pg_locks JOIN pg_database ON oid = database
                 WHERE datname = current_database() AND relation = '_tenter_gate'::regclass AND {condition}"
            );
            eventually(condition, || (app.sql(&sql) == count).then_some(()));
        };

        // As another host's request that runs alone would.
        let mut psql = app.program("psql");
        let mut holder =
            psql.args(["-q", app.database_url()]).stdin(Stdio::piped()).spawn().unwrap();
        writeln!(holder.stdin.as_ref().unwrap(), "BEGIN; LOCK _tenter_gate IN EXCLUSIVE MODE;")
            .unwrap();
        await_locks("granted", "1");

        let writers = std::thread::spawn(move || in_parallel(8, |_| create.clone().send().status));
        await_locks("NOT granted", "4");
        let listed = server.get("/v1/notes").data(200);
        holder.wait().unwrap();

        assert_eq!(listed, json!([]));
        assert_eq!(writers.join().unwrap(), [201; 8]);
    }
}

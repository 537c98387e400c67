//! Rules that hooks check by reading, under races; and clients that vanish.

use std::io::Write;

use crate::support::*;

fn app() -> App {
    App::notes().settings("write: [notes]")
}

#[test]
fn two_hundred_parallel_creates_against_a_quota_of_a_hundred_leave_a_hundred_across_two_hosts() {
    let app = app();
    let hosts = [app.serve(), app.serve()];
    let quota = json!([["count", "notes", {}, "/session/n"], ["below", "/session/n", 100]]);
    let statuses = in_parallel(200, |n| {
        hosts[n % 2].post("/v1/notes", json!({"title": "t"})).before(quota.clone()).send().status
    });
    assert_eq!(
        [201, 409].map(|wanted| statuses.iter().filter(|status| **status == wanted).count()),
        [100, 100]
    );
    assert_eq!(app.sql("SELECT count(*) FROM notes"), "100");
}

#[test]
fn fifty_parallel_increments_add_fifty_however_they_are_made() {
    let server = app().serve();
    let note = server.post("/v1/notes", json!({"title": "t"})).data(201);
    let path = at("notes", &note);
    let write =
        json!(["update", "notes", note["id"], {"views": {"$": "/session/next"}}, "/session/row"]);
    let by_records = json!([
        ["get", "notes", note["id"], "/session/row"],
        ["add", "/session/row/views", 1, "/session/next"],
        write
    ]);
    for (round, (call, status)) in [
        (
            server.patch(&path, json!({})).before(json!([[
                "add",
                "/existing/views",
                1,
                "/input/views"
            ]])),
            200,
        ),
        (server.post("/v1/notes", json!({"title": "other"})).before(by_records), 201),
        (server.get(&path).after(json!([["add", "/data/views", 1, "/session/next"], write])), 200),
    ]
    .into_iter()
    .enumerate()
    {
        in_parallel(50, |_| call.clone().expect(status));
        assert_eq!(server.get(&path).data(200)["views"], 50 * (round + 1));
    }
}

#[test]
fn sixty_four_clients_that_read_and_then_write_all_succeed_on_a_pool_of_one() {
    let server = app().serve_with(&["--database-connections", "1"]);
    let steps = json!([["find", "notes", {"limit": 1}, "/session/a"], ["create", "notes", {"title": "more"}, "/session/b"]]);
    in_parallel(64, |_| {
        server
            .post("/v1/notes", json!({"title": "t"}))
            .before(steps.clone())
            .after(steps.clone())
            .data(201)
    });
    assert_eq!(server.app.sql("SELECT count(*) FROM notes"), "192");
}

#[test]
fn waiting_for_the_database_is_not_on_the_hooks_clock() {
    let slow = things("").replace(
        "create: { auth: public",
        "create: { controller: { before: 'wasm:slow.wasm', after: 'wasm:slow.wasm' }, auth: public",
    );
    let config = "modules: { guest.wasm: { write: [notes], timeout_ms: 500 }, slow.wasm: { timeout_ms: 60000 } }";
    let server = App::notes()
        .resource(slow)
        .file("slow.wasm", guest("rust"))
        .config(config)
        .serve_with(&["--database-connections", "1"]);
    let holder = server
        .post("/v1/things", json!({}))
        .before(json!([["log", "info", "holding"]]))
        .after(json!([["busy", 2000]]));
    let holder = std::thread::spawn(move || holder.data(201));
    server.logged(&["holding"]);
    server
        .post("/v1/notes", json!({"title": "t"}))
        .before(json!([["count", "notes", {}, "/input/views"]]))
        .data(201);
    holder.join().unwrap();
}

#[test]
fn clients_that_vanish_at_any_moment_leave_no_transaction_open() {
    let server = app().serve();
    let script = r#"[["create","notes",{"title":"pair"},"/session/a"],["busy",1]]"#;
    let request = format!(
        "POST /v1/notes HTTP/1.1\r\nhost: t\r\ncontent-type: application/json\r\nx-before: {script}\r\ncontent-length: 13\r\n\r\n{{\"title\":\"t\"}}"
    );
    in_parallel(8, |thread| {
        for n in 0..30 {
            let mut stream = server.connect();
            stream.write_all(&request.as_bytes()[..request.len() - n % 3 / 2]).unwrap();
            std::thread::sleep(std::time::Duration::from_micros(
                (thread * 30 + n) as u64 * 37 % 5000,
            ));
        }
    });
    eventually("the requests ending", || (server.metric("tenter_instances") == 0.0).then_some(()));
    server.post("/v1/notes", json!({"title": "last"})).data(201);
    let open = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND state LIKE 'idle in%'";
    eventually("no open transaction", || {
        (server.app.sql(if on_postgres() { open } else { "BEGIN IMMEDIATE; SELECT 0" }) == "0")
            .then_some(())
    });
    let count =
        |title| server.app.sql(&format!("SELECT count(*) FROM notes WHERE title = '{title}'"));
    assert_eq!((count("last"), count("pair")), ("1".into(), count("t")));
}

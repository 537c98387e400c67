//! Stops, reloads and migrations, while requests, jobs and other programs are at work.

use std::io::Write;
use std::process::{Child, Stdio};

use crate::support::stub::Stub;
use crate::support::*;

/// Notes whose job runs their `script`, with no retries, and may call `stub`.
fn app(app: App, stub: &Stub) -> App {
    let notes = NOTES
        .replace("  slug:", "  script: { type: string }\n  slug:")
        .replace("input: [title,", "input: [script, title,");
    app.resource(notes).resource(things("a: { type: integer, default: 0 }")).file("guest.wasm", guest("rust")).config(format!(
        "jobs: {{ work: {{ handler: 'wasm:guest.wasm#job', retries: 0 }} }}
modules: {{ guest.wasm: {{ write: [notes, things], jobs: [work], http: ['{}'], timeout_ms: 60000, job_timeout_ms: 60000, queries: [now] }} }}
queries: {{ now: SELECT random() AS n }}",
        stub.url
    ))
}

fn call(stub: &Stub) -> Value {
    json!(["send", "GET", stub.url, {}, "", "/session/answer"])
}

fn queue(server: &Server, steps: Value) {
    server
        .get("/v1/notes")
        .before(json!([["enqueue", "work", {"script": steps.to_string()}, "/session/id"]]))
        .data(200);
}

#[track_caller]
fn await_jobs(app: &App, states: &str) {
    let sql = "SELECT state, failures, count(*) FROM _tenter_jobs GROUP BY 1, 2";
    eventually(states, || (app.sql(sql) == states).then_some(()));
}

/// Reads a thing, calls out, and writes back one more than it read.
fn increment(id: &Value, stub: &Stub) -> Value {
    json!([
        ["get", "things", id, "/session/row"],
        call(stub),
        ["add", "/session/row/a", 1, "/session/a"],
        ["update", "things", id, {"a": {"$": "/session/a"}}, "/session/row"],
    ])
}

#[test]
fn a_request_whose_reads_changed_during_its_call_is_a_409_and_stores_nothing() {
    let (stub, gate) = Stub::gated();
    let server = app(App::new(), &stub).serve();
    let thing = server.post("/v1/things", json!({})).data(201);
    let request = server.get("/v1/notes").before(increment(&thing["id"], &stub));

    std::thread::scope(|scope| {
        let closed = gate.write().unwrap();
        scope.spawn(|| request.clone().error(409));
        stub.await_requests(1);
        server.patch(&at("things", &thing), json!({"a": 10})).data(200);
        drop(closed);
    });
    assert_eq!((server.app.sql("SELECT a FROM things"), stub.count()), ("10".into(), 1));
    request.data(200);
    assert_eq!(server.app.sql("SELECT a FROM things"), "11");

    // An answer that is never the same twice is not a change.
    let steps = json!([
        ["query", "now", [], "/session/n"],
        call(&stub),
        ["create", "things", {}, "/session/row"]
    ]);
    server.get("/v1/notes").before(steps).data(200);
}

#[test]
fn a_job_whose_reads_changed_during_its_call_runs_again_and_uses_up_no_retry() {
    let (stub, gate) = Stub::gated();
    let server = app(App::new(), &stub).serve();
    let thing = server.post("/v1/things", json!({})).data(201);

    let closed = gate.write().unwrap();
    queue(&server, increment(&thing["id"], &stub));
    stub.await_requests(1);
    server.patch(&at("things", &thing), json!({"a": 10})).data(200);
    drop(closed);

    await_jobs(&server.app, "done|0|1");
    assert_eq!((server.app.sql("SELECT a FROM things"), stub.count()), ("11".into(), 2));
}

#[test]
fn a_rename_does_not_wait_for_a_long_job_and_does_not_kill_it() {
    let (stub, gate) = Stub::gated();
    let server = app(App::new(), &stub).serve();
    let closed = gate.write().unwrap();
    queue(&server, json!([call(&stub), ["create", "things", {}, "/session/row"]]));
    stub.await_requests(1);

    let renamed = "b: { type: integer, default: 0, renamed_from: a }";
    for fields in [
        format!("{renamed}\ns: {{ type: string, search: true, unique: true }}"),
        format!("{renamed}\ns: {{ type: string }}"),
    ] {
        assert!(server.reload(|app| app.write("resources/things.yaml", things(&fields))));
        server.get("/v1/things").data(200);
    }
    drop(closed);
    await_jobs(&server.app, "done|0|1");
    assert_eq!(server.app.sql("SELECT b FROM things"), "0");
}

#[test]
fn a_rename_that_waits_for_a_slow_request_lets_others_through() {
    let (stub, gate) = Stub::gated();
    let server = app(App::new(), &stub).serve();
    std::thread::scope(|scope| {
        let _closed = gate.write().unwrap();
        scope.spawn(|| server.get("/v1/notes").before(json!([call(&stub)])).data(200));
        stub.await_requests(1);
        assert!(!server.reload(|app| {
            app.write("resources/things.yaml", things("b: { type: integer, renamed_from: a }"))
        }));
        assert_eq!(server.post("/v1/things", json!({})).data(201)["a"], 0);
    });
    eventually("the new field", || server.all("/v1/things")[0].get("b").cloned());
}

/// A client of the app's database that has run `sql`, and stays in its transaction until it is killed.
struct Holder(Child);

impl Holder {
    fn of(app: &App, sql: &str) -> Self {
        let mut client = match app.is_on_postgres() {
            true => app.program("psql"),
            false => app.program("sqlite3"),
        };
        client.arg(if app.is_on_postgres() { app.database_url() } else { ".tenter/data.db" });
        let mut child = client.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        writeln!(child.stdin.as_mut().unwrap(), "{sql}; SELECT 'held';").unwrap();

        let lines =
            std::io::BufRead::lines(std::io::BufReader::new(child.stdout.as_mut().unwrap()));
        assert!(lines.map_while(Result::ok).any(|line| line.trim() == "held"));
        Self(child)
    }
}

impl Drop for Holder {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

mod once {
    use super::*;
    use crate::support::service::free_port;

    /// A server that keeps its connections open, and answers after the seconds that the path names.
    fn slow_peer() -> String {
        let listener = std::net::TcpListener::bind(("127.0.0.1", free_port())).unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let serve = |mut stream: std::net::TcpStream| {
            let lines =
                std::io::BufRead::lines(std::io::BufReader::new(stream.try_clone().unwrap()));
            for line in lines.map_while(Result::ok) {
                let Some(seconds) = line.strip_prefix("GET /") else { continue };
                std::thread::sleep(std::time::Duration::from_secs(seconds[..1].parse().unwrap()));
                stream.write_all(b"HTTP/1.1 200 OK\r\ncontent-length: 0\r\n\r\n").ok();
            }
        };
        std::thread::spawn(move || {
            for stream in listener.incoming().map_while(Result::ok) {
                std::thread::spawn(move || serve(stream));
            }
        });
        url
    }

    #[test]
    #[ignore = "tests/run adds this: it needs PostgreSQL"]
    fn a_stop_lets_all_finish_on_connections_that_other_workers_opened() {
        let peer = Stub { url: slow_peer(), requests: Default::default() };
        let calling = |seconds: u8| {
            json!([["send", "GET", format!("{}/{seconds}", peer.url), {}, "", "/session/answer"]])
        };
        let mut server = app(App::on(true), &peer).serve();
        // Each of these is a connection of its own, so they reach every worker, and leave it idle.
        let fresh = || Client::new(&server.url).with("connection", "close");
        in_parallel(16, |_| {
            fresh().post("/v1/notes", json!({"title": "warm"})).before(calling(1)).data(201)
        });
        server.app.sql(
            "CREATE FUNCTION nap() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(4); RETURN NULL; END';
             CREATE CONSTRAINT TRIGGER nap AFTER INSERT ON things INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION nap()",
        );

        (0..6).for_each(|_| queue(&server, calling(4)));
        await_jobs(&server.app, "running|0|6");
        std::thread::scope(|scope| {
            scope.spawn(|| fresh().post("/v1/things", json!({})).data(201));
            let sleeping = "SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep' AND datname = current_database()";
            eventually("the slow commit", || (server.app.sql(sleeping) == "1").then_some(()));
            server.signal("TERM");
        });

        assert_eq!(server.exit_code(), Some(0));
        await_jobs(&server.app, "done|0|6");
        assert_eq!(server.app.sql("SELECT count(*) FROM things"), "1");
    }

    #[test]
    #[ignore = "tests/run adds this: it needs PostgreSQL"]
    fn a_migration_backs_off_from_a_long_reader_while_the_old_version_serves() {
        let server = App::on(true)
            .resource(things(""))
            .resource(things("").replace("things", "others"))
            .serve();
        let reader = Holder::of(&server.app, "BEGIN; LOCK TABLE things IN ACCESS SHARE MODE");
        assert!(
            !server.reload(|app| app.write("resources/things.yaml", things("v: { type: string }")))
        );
        for name in ["things", "others"].repeat(20) {
            server.post(&format!("/v1/{name}"), json!({})).data(201);
        }

        // A host that starts now has nothing to serve meanwhile, so it waits.
        std::thread::scope(|scope| {
            let starting = scope.spawn(|| server.app.serve());
            server.get("/v1/things").data(200);
            std::thread::sleep(std::time::Duration::from_secs(2));
            drop(reader);
            assert!(starting.join().unwrap().all("/v1/things")[0].get("v").is_some());
        });
        eventually("the new version", || server.all("/v1/things")[0].get("v").cloned());
    }

    #[test]
    #[ignore = "tests/run adds this: it needs PostgreSQL"]
    fn a_migration_outlasts_its_roles_time_limit_and_a_host_that_froze_in_one() {
        let app = App::on(true).resource(things(""));
        app.stdout(&["migrate"]);
        app.sql(&format!(
            "CREATE FUNCTION nap() RETURNS event_trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(2); END';
             CREATE EVENT TRIGGER nap ON ddl_command_end WHEN TAG IN ('ALTER TABLE') EXECUTE FUNCTION nap();
             ALTER DATABASE {} SET statement_timeout = '1s'",
            app.sql("SELECT current_database()")
        ));
        app.write("resources/things.yaml", things("v: { type: string }"));

        let frozen = Holder(app.command(&["migrate"]).stdout(Stdio::null()).spawn().unwrap());
        let sleeping = "SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep' AND datname = current_database()";
        eventually("the migration under way", || (app.sql(sleeping) == "1").then_some(()));
        let mut freeze = app.program("kill");
        freeze.args(["-STOP", &frozen.0.id().to_string()]);
        output(freeze);

        assert_eq!(app.stdout(&["migrate"]), "done: add things.v");
    }

    #[test]
    #[ignore = "tests/run adds this: it needs PostgreSQL"]
    fn a_declared_query_follows_a_change_to_its_columns_type() {
        let config = "modules: { guest.wasm: { queries: [find] } }\nqueries: { find: SELECT n FROM theirs WHERE n = $1 }";
        let app = App::on(true).resource(NOTES).file("guest.wasm", guest("rust")).config(config);
        let server =
            app.with_sql("CREATE TABLE theirs (n integer); INSERT INTO theirs VALUES (7)").serve();
        let steps = json!([["query", "find", [7], "/response_extras/rows"]]);
        let path = at("notes", &server.post("/v1/notes", json!({"title": "t"})).data(201));

        for (type_name, value) in
            [("integer", json!(7)), ("bigint", json!(7)), ("text", json!("7"))]
        {
            server.app.sql(&format!("ALTER TABLE theirs ALTER n TYPE {type_name}"));
            in_parallel(8, |n| {
                let call =
                    if n % 2 == 0 { server.get(&path) } else { server.patch(&path, json!({})) };
                assert_eq!(call.after(steps.clone()).data(200)["rows"], json!([{"n": value}]));
            });
        }
    }

    #[test]
    #[ignore = "tests/run adds this: it needs sqlite3"]
    fn writers_that_queue_behind_another_programs_lock_share_one_wait() {
        let server = App::on(false).resource(things("")).serve();
        let writer = Holder::of(&server.app, "PRAGMA busy_timeout = 5000; BEGIN IMMEDIATE");
        std::thread::scope(|scope| {
            let first = scope.spawn(|| server.post("/v1/things", json!({})).error(503));
            std::thread::sleep(std::time::Duration::from_secs(1));
            // With a wait of its own for the lock, this one would outlast the holder.
            scope.spawn(|| server.post("/v1/things", json!({})).error(503));
            first.join().unwrap();
            std::thread::sleep(std::time::Duration::from_secs(5));
            drop(writer);
        });
        server.post("/v1/things", json!({})).data(201);
    }

    #[test]
    #[ignore = "tests/run adds this: it needs guest toolchains"]
    fn a_cache_can_be_read_by_another_user_and_data_cannot() {
        use std::os::unix::fs::PermissionsExt;

        let app = App::on(false)
            .resource(NOTES)
            .file("guest.wasm", guest("c"))
            .env("TENTER_CACHE_DIR", "");
        let is_open =
            |path: std::path::PathBuf| path.metadata().unwrap().permissions().mode() & 0o004 != 0;
        app.stdout(&["check"]);
        let file = std::fs::read_dir(app.path(".tenter/cache")).unwrap().next().unwrap().unwrap();
        assert!(is_open(app.path(".tenter")) && is_open(file.path()));

        app.stdout(&["migrate"]);
        assert!(!is_open(app.path(".tenter")));
    }
}

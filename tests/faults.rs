//! Hosts and databases that die.

use std::collections::HashSet;
use std::time::Duration;

use rand::prelude::*;

use crate::support::*;

/// Each create also writes a row of `things` before its own, and one after.
pub fn app(app: App) -> App {
    app.resource(NOTES)
        .file("guest.wasm", guest("rust"))
        .resource(things("slug: { type: string }"))
        .settings("write: [things]")
}

pub fn create(client: &Client, slug: &str, title: &str) -> Call {
    let steps = json!([["create", "things", {"slug": slug}, "/session/row"]]);
    client
        .post("/v1/notes", json!({"title": title, "slug": slug}))
        .before(steps.clone())
        .after(steps)
}

/// Every request that was told of success is stored, and none is stored in part. Gives how many are stored.
#[track_caller]
pub fn assert_whole(sql: impl Fn(&str) -> String, succeeded: &[String]) -> usize {
    let notes = sql("SELECT slug FROM notes");
    let things = sql("SELECT slug FROM things GROUP BY slug HAVING count(*) = 2");
    let notes: HashSet<_> = notes.lines().collect();
    assert!(!succeeded.is_empty() && succeeded.iter().all(|slug| notes.contains(&**slug)));
    assert_eq!(
        (things.lines().collect::<HashSet<_>>(), sql("SELECT count(*) FROM things")),
        (notes.clone(), (2 * notes.len()).to_string())
    );
    notes.len()
}

#[test]
fn fifty_kills_under_write_load_lose_no_success_and_store_no_part() {
    assert_kills_lose_nothing(50);
}

pub fn assert_kills_lose_nothing(kills: usize) {
    let app = app(App::new());
    let mut rng = StdRng::seed_from_u64(3);
    let mut succeeded = Vec::new();
    for round in 0..kills {
        let server = app.serve();
        let life = Duration::from_micros(rng.random_range(20_000..200_000));
        let writers = in_parallel(9, |writer| {
            if writer == 0 {
                std::thread::sleep(life);
                server.signal("KILL");
                return Vec::new();
            }
            let slugs = (0..10_000).map(|n| format!("{round}-{writer}-{n}"));
            slugs
                .take_while(|slug| {
                    create(&server, slug, "t")
                        .attempt()
                        .is_ok_and(|response| response.status == 201)
                })
                .collect()
        });
        succeeded.extend(writers.concat());
    }
    let stored = assert_whole(|sql| app.sql(sql), &succeeded);
    println!("{kills} kills: {} successes, {stored} stored, none in part", succeeded.len());
}

#[test]
fn a_kill_during_a_migration_loses_nothing() {
    let app = App::new().resource(things("a: { type: integer, required: true }"));
    app.stdout(&["migrate"]);
    app.sql("WITH RECURSIVE s (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM s WHERE n < 60000) INSERT INTO things (a) SELECT n FROM s");
    app.write("resources/things.yaml", things("b: { type: integer, renamed_from: a, unique: true }\nc: { type: uuid, generated: true }"));
    // Each kill comes later than the last, until one comes too late.
    let mut kills = 0;
    loop {
        let mut migration =
            app.command(&["migrate"]).stdout(std::process::Stdio::null()).spawn().unwrap();
        std::thread::sleep(Duration::from_millis(10 + 15 * kills * kills));
        migration.kill().unwrap();
        migration.wait().unwrap();
        let columns = app.sql("SELECT * FROM things LIMIT 1").split('|').count();
        let column = if columns == 2 { "things.a" } else { "things.b" };
        assert_eq!(
            app.sql(&format!("SELECT count(*), sum({column}) FROM things")),
            "60000|1800030000"
        );
        if columns == 3 {
            break;
        }
        kills += 1;
    }
    println!("{kills} kills during a migration");
    assert!(kills > 0 && app.stdout(&["migrate"]) == "the database is up to date");
}

#[test]
fn compiled_code_that_is_damaged_under_a_running_host_does_not_harm_it() {
    let server = App::notes().env("TENTER_CACHE_DIR", "").serve().restart();
    for entry in std::fs::read_dir(server.app.path(".tenter/cache")).unwrap() {
        std::fs::write(entry.unwrap().path(), "damaged").unwrap();
    }
    server.post("/v1/notes", json!({"title": "t"})).data(201);
}

mod once {
    use super::*;
    use crate::support::database::{Cluster, psql};

    #[test]
    #[ignore = "tests/run adds this: it needs PostgreSQL"]
    fn a_host_answers_503_while_postgresql_is_down_and_recovers_by_itself() {
        let folder = tempfile::tempdir().unwrap();
        let cluster = Cluster::start(folder.path());
        let app = app(App::on(false)).env("DATABASE_URL", &cluster.url);
        let server = app.settings("write: [things], jobs: [job]").serve();
        let outcomes = in_parallel(5, |writer| {
            if writer == 0 {
                eventually("some writes", || {
                    (server.metric("tenter_requests_total") > 20.0).then_some(())
                });
                output(cluster.command("stop"));
                return Vec::new();
            }
            let attempts = (0..10_000)
                .map(|n| format!("{writer}-{n}"))
                .map(|slug| (create(&server, &slug, "t").send(), slug));
            attempts
                .take_while(|(response, _)| {
                    response.status == 201 || response.error()["code"] != "UNAVAILABLE"
                })
                .collect()
        });
        let (responses, succeeded): (Vec<_>, Vec<_>) = outcomes.into_iter().flatten().unzip();
        assert!(responses.iter().all(|response| response.status == 201));
        assert_has(&server.cause(&server.get("/v1/notes").error(503)), "database");
        server.get("/ready").error(503);
        server.get("/health").expect(200);
        server.app.write("guest.wasm", [guest("rust"), b"\0\x02\x01x".to_vec()].concat());
        server.logged(&["reloaded"]);

        output(cluster.command("start"));
        eventually("readiness", || (server.get("/ready").send().status == 200).then_some(()));
        in_parallel(20, |n| create(&server, &format!("later-{n}"), "t").data(201));
        server.get("/v1/notes").after(json!([["enqueue", "job", {}, "/data"]])).data(200);
        server.logged(&["the job is done"]);
        assert_whole(|sql| output(psql(&cluster.url, sql)), &succeeded);
    }
}

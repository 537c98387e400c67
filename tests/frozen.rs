//! What earlier releases stored and compiled. Each folder of `tests/frozen` must open, whole, for ever.

use crate::support::*;

/// The app in `folder`, with its database restored.
fn thawed(folder: &std::path::Path) -> App {
    let app = App::new().filled_from(folder);
    if on_postgres() {
        app.sql(&format!(r"\i '{}'", app.path("postgres.sql").display()));
    } else {
        app.write(".tenter/data.db", std::fs::read(app.path("sqlite.db")).unwrap());
    }
    app
}

#[test]
fn format_2_resumes_its_stream_and_runs_its_guest_of_wit_1_1() {
    let server = thawed(&checkout("tests/frozen/2")).serve();
    let client = server.user("member", 1, Some(1));
    let id = server.app.read(if on_postgres() { "postgres.event-id" } else { "sqlite.event-id" });

    let mut events = client.get("/v1/posts/watch").resume(id.trim());
    assert_eq!(events.data("created")["price"], "12345678901234.50");
    assert_eq!(events.data("created")["title"], "Plain");

    client.post("/v1/posts", json!({"title": "PLAIN"})).error(409);
    client.post("/v1/posts", json!({"title": "Gone"})).expect(201);

    let digest = json!([["digest", "sha1", "abc", "/response_extras/sum"]]);
    let reply = client.post("/v1/replies", json!({})).before(digest).data(201);
    assert_eq!(reply["sum"], "a9993e364706816aba3e25717850c26c9cd0d89d");
}

#[test]
fn every_frozen_app_opens_its_database_and_runs_its_guest_jobs_and_recordings() {
    for folder in std::fs::read_dir(checkout("tests/frozen")).unwrap() {
        let app = thawed(&folder.unwrap().path());
        let answers: Value =
            app.read(if on_postgres() { "postgres.json" } else { "sqlite.json" }).parse().unwrap();
        // Its jobs were left waiting by a host with no workers.
        let server = app.clone().env("WORKERS", "8").serve();
        let client = server.user("member", 1, Some(1));
        for (path, body) in answers.as_object().unwrap() {
            let response = client.get(path).expect(200);
            assert_eq!(
                if body.is_string() { response.text().into() } else { response.body },
                *body,
                "{path}"
            );
        }
        eventually("the waiting job's row", || {
            (client.all("/v1/replies").len() == 3).then_some(())
        });
        assert_has(&app.stdout(&["jobs:status"]), "it was meant to fail");
        let create = client.post("/v1/replies", json!({})).before(json!([[
            "count",
            "posts",
            {},
            "/input/n"
        ]]));
        assert_eq!(create.data(201)["n"], 2);
        assert!(app.stdout(&["replay", "recordings"]).ends_with("1 passed, 0 failed"));
        assert!(!server.log().contains("migrated: create the table"));
    }
}

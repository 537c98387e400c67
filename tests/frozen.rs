//! What earlier releases stored and compiled. Each folder of `tests/frozen` must open, whole, for ever.

use crate::support::*;

#[test]
fn every_frozen_app_opens_its_database_and_runs_its_guest_jobs_and_recordings() {
    for folder in std::fs::read_dir(checkout("tests/frozen")).unwrap() {
        let app = App::new().filled_from(&folder.unwrap().path());
        if on_postgres() {
            app.sql(&format!(r"\i '{}'", app.path("postgres.sql").display()));
        } else {
            app.write(".tenter/data.db", std::fs::read(app.path("sqlite.db")).unwrap());
        }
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

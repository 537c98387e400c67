//! What only PostgreSQL has.

mod once {
    use crate::support::*;

    #[test]
    #[ignore = "tests/run adds this: it needs PostgreSQL"]
    fn tls_is_used_and_verified_when_the_url_asks() {
        let app = App::on(true).resource(things(""));
        let with = |options: &str| {
            app.clone().env("DATABASE_URL", app.database_url().replace("sslmode=disable", options))
        };
        assert_has(&with("sslmode=verify-full").refusal(), "certificate");
        let server = with(&format!(
            "sslmode=verify-full&sslrootcert={}/data/server.crt",
            setting("TENTER_TEST_POSTGRES_FOLDER")
        ))
        .serve();
        server.post("/v1/things", json!({})).data(201);
        let ours = "application_name = 'tenter' AND datname = current_database()";
        assert_eq!(app.sql(&format!("SELECT bool_and(ssl) FROM pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE {ours}")), "t");
    }

    #[test]
    #[ignore = "tests/run adds this: it needs PostgreSQL"]
    fn a_table_that_exists_and_fits_is_used_as_it_is() {
        let fields = "name: { type: string, required: true, unique: true }\nn: { type: integer }\nprice: { type: number }
                      tags: { type: array, items: string }\nat: { type: timestamp, generated: true }";
        let app = App::on(true).resource(things(fields));
        app.sql(
            "CREATE TABLE things (id uuid PRIMARY KEY DEFAULT gen_random_uuid(), name varchar(5) NOT NULL UNIQUE, n integer, price numeric,
                                  tags varchar(9)[], at timestamptz NOT NULL DEFAULT now(), theirs point);
             INSERT INTO things (name, n, price, tags) VALUES ('old', 1, 2.50, '{a}')",
        );
        let before = app.sql(r"\d things");
        let server = app.serve();
        let old = server.all("/v1/things").remove(0);
        assert_eq!(
            (&old["n"], &old["price"], &old["tags"]),
            (&json!(1), &json!(2.5), &json!(["a"]))
        );
        assert_eq!(
            server
                .post("/v1/things", json!({"name": "new", "price": 1.25, "tags": ["b"]}))
                .data(201)["price"],
            1.25
        );
        server.post("/v1/things", json!({"name": "old"})).error(409);
        server.post("/v1/things", json!({"name": "too long"})).error(422);
        drop(server.restart());
        assert_eq!(app.sql(r"\d things"), before);
    }

    #[test]
    #[ignore = "tests/run adds this: it needs PostgreSQL"]
    fn an_include_costs_one_query_however_many_rows() {
        let fields = things("parent: { type: uuid, ref: things.id }");
        let app = App::on(true).resource(format!(
            "{fields}relations: {{ up: {{ resource: things, type: belongs_to, key: parent }} }}"
        ));
        let logged = format!(
            "{}&application_name=counted&options=-c%20log_statement=all%20-c%20log_duration=off",
            app.database_url()
        );
        let server = app.clone().env("DATABASE_URL", logged).serve();
        app.sql("INSERT INTO things (id) SELECT gen_random_uuid() FROM generate_series(1, 50); UPDATE things SET parent = id");
        assert!(
            server
                .all("/v1/things?limit=100&include=up")
                .iter()
                .all(|row| row["up"]["id"] == row["id"])
        );
        let log =
            std::fs::read_to_string(format!("{}/log", setting("TENTER_TEST_POSTGRES_FOLDER")))
                .unwrap();
        assert_eq!(
            log.lines()
                .filter(|line| line.contains("execute")
                    && line.contains(r#""parent"::uuid FROM "things""#))
                .count(),
            2
        );
    }

    #[test]
    #[ignore = "tests/run adds this: it needs PostgreSQL"]
    fn a_select_that_writes_through_a_function_is_inside_the_transaction() {
        let app = App::on(true).resource(NOTES).file("guest.wasm", guest("rust"));
        app.sql("CREATE TABLE bumps (n int); CREATE FUNCTION bump() RETURNS int LANGUAGE sql AS 'INSERT INTO bumps VALUES (1) RETURNING n'");
        let server = app.config("modules: { guest.wasm: { queries: [bump], write: [notes] } }\nqueries: { bump: SELECT bump() }").serve();
        let bumping = |then: Value| {
            server.get("/v1/notes").before(json!([["query", "bump", [], "/session/a"], then]))
        };
        bumping(json!(["fail", "conflict", "no"])).error(409);
        bumping(json!(["create", "notes", {"title": "t"}, "/session/b"])).data(200);
        assert_eq!(server.app.sql("SELECT count(*) FROM bumps"), "1");
    }

    #[test]
    #[ignore = "tests/run adds this: it needs PostgreSQL"]
    fn a_commit_that_is_slow_is_waited_for() {
        let server = App::on(true).resource(things("")).serve();
        server.app.sql(
            "CREATE FUNCTION nap() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(12); RETURN NULL; END';
             CREATE CONSTRAINT TRIGGER nap AFTER INSERT ON things INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION nap()",
        );
        server.post("/v1/things", json!({})).data(201);
    }

    #[test]
    fn a_bad_url_is_explained_without_its_password() {
        for url in ["postgres://kim:hunter2@localhost:x/db", "mysql://kim:hunter2@localhost/db"] {
            let refusal = App::on(false).resource(things("")).env("DATABASE_URL", url).refusal();
            assert!(refusal.contains("database URL") && !refusal.contains("hunter2"), "{refusal}");
        }
    }
}

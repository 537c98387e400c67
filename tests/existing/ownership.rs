//! The host never removes or weakens what it did not make.

use super::*;

#[test]
fn a_key_that_the_database_does_not_hold_unique_stops_the_load() {
    let app = App::new()
        .with_sql(
            "CREATE TABLE tags (post_id integer, tag_id integer, PRIMARY KEY (post_id, tag_id))",
        )
        .resource(resource("tags", "post_id: { type: integer, primary: true, required: true }"));
    assert_has(&app.refusal(), "its primary key is (post_id, tag_id)");

    for sql in [
        "CREATE TABLE t (id integer)",
        "CREATE TABLE t (id integer); CREATE UNIQUE INDEX some ON t (id) WHERE id > 5",
        "CREATE VIEW t AS SELECT 1 AS id",
    ] {
        assert_has(
            &adopting(&sql.replace("some", "partly"), "").refusal(),
            "does not hold (id) unique",
        );
    }
    adopting("CREATE TABLE t (id integer UNIQUE)", "").serve();
}

#[test]
fn rows_that_share_a_key_in_spite_of_its_index_are_never_changed_together() {
    let sql = either(
        "CREATE TABLE t (id text COLLATE NOCASE, UNIQUE (id COLLATE BINARY)); INSERT INTO t VALUES ('a'), ('A')",
        "CREATE TABLE t (id text PRIMARY KEY); CREATE TABLE heir () INHERITS (t); INSERT INTO t VALUES ('a'); INSERT INTO heir VALUES ('a')",
    );
    let app = App::new().with_sql(sql).resource(resource("t", &ID.replace("integer", "string")));
    app.serve().delete("/v1/t/a").error(500);
    assert_eq!(app.sql("SELECT count(*) FROM t"), "2");
}

#[test]
fn no_edit_of_a_resource_changes_a_table_that_tenter_did_not_make() {
    let app = adopting(
        &format!(
            "CREATE TABLE parents (id integer PRIMARY KEY); INSERT INTO parents VALUES (1);
             CREATE TABLE t (id integer PRIMARY KEY, name text NOT NULL UNIQUE {} CHECK (name <> ''), n integer DEFAULT 1,
                             parent integer REFERENCES parents (id), twice integer GENERATED ALWAYS AS (n * 2) STORED);
             CREATE INDEX by_n ON t (n); CREATE VIEW names AS SELECT name FROM t; INSERT INTO t (id, name) VALUES (1, 'a')",
            either("COLLATE NOCASE", "")
        ),
        "",
    );
    let before = app.schema();
    for fields in [
        "name: { type: string }\nparent: { type: integer }",
        "name: { type: string, default: x }\nn: { type: integer, default: 2 }",
        "name: { type: enum, values: [b], unique: true }\nparent: { type: integer, required: true, ref: t.id }",
        "title: { type: string, renamed_from: name }",
        "",
    ] {
        change(&app, fields);
        assert_eq!(app.serve().all("/v1/t").len(), 1);
        migrate_destructively(&app);
        assert_eq!(app.schema(), before, "{fields}");
    }

    change(&app, "name: { type: integer }");
    assert_has(&app.run(&["migrate", "--allow-destructive"]).stderr, "will not convert it");

    std::fs::remove_file(app.path("resources/t.yaml")).unwrap();
    let app = app.resource(resource("parents", ID));
    assert_eq!(migrate_destructively(&app), "the database is up to date\n");
    assert_eq!(app.schema(), before);
    assert_eq!(app.sql("SELECT name, twice FROM t"), "a|2");
}

#[test]
fn a_column_that_tenter_adds_to_anothers_table_migrates_and_leaves_the_rest_as_it_was() {
    let trigger = either(
        "CREATE TRIGGER noting AFTER UPDATE OF name ON t BEGIN INSERT INTO log VALUES (new.name); END",
        "CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN INSERT INTO log VALUES (new.name); RETURN NULL; END';
         CREATE TRIGGER noting AFTER UPDATE OF name ON t FOR EACH ROW EXECUTE FUNCTION note()",
    );
    let sql = format!(
        "CREATE TABLE log (name text);
         CREATE TABLE t (id integer PRIMARY KEY, -- the key, (first)
                         name text NOT NULL, CONSTRAINT short CHECK (length(name) < 5), UNIQUE (name));
         CREATE TABLE children (t_id integer REFERENCES t (id) ON DELETE CASCADE); CREATE VIEW names AS SELECT name FROM t;
         INSERT INTO t VALUES (7, 'a'); INSERT INTO children VALUES (7); {trigger}"
    );
    let app = adopting(&sql, "");
    let before = app.schema();

    for (fields, stored) in [
        (
            "extra: { type: string, default: '1' }\nat: { type: timestamp, generated: true }",
            json!("1"),
        ),
        ("extra: { type: integer, default: 2 }", json!(1)),
        ("extra: { type: decimal, scale: 1 }", json!("1.0")),
        ("", json!(null)),
    ] {
        change(&app, fields);
        migrate_destructively(&app);
        assert_eq!(app.serve().get("/v1/t/7").data(200)["extra"], stored);
    }
    assert_eq!(app.schema(), before);
    assert_eq!(
        app.sql("SELECT (SELECT count(*) FROM log), (SELECT t_id FROM children), name FROM names"),
        "0|7|a"
    );
}

#[test]
fn what_is_added_by_hand_keeps_the_column_or_the_table_that_it_needs() {
    for (by_hand, named) in [
        ("CREATE INDEX mine ON t (w)", "index mine"),
        ("CREATE VIEW mine AS SELECT w FROM t", "view mine"),
        ("ALTER TABLE t ADD COLUMN mine text CONSTRAINT mine CHECK (mine <> w)", "mine"),
        ("CREATE TABLE mine (w text REFERENCES t (w))", "foreign key of mine"),
    ] {
        let app = App::new().resource(resource(
            "t",
            &format!("{ID}\nw: {{ type: string, required: true, unique: true }}"),
        ));
        app.serve().post("/v1/t", json!({"id": 1, "w": "kept"})).data(201);
        app.sql(by_hand);

        change(&app, "");
        assert_has(&migrate_destructively(&app), named);
        app.serve().post("/v1/t", json!({"id": 2})).data(201);

        std::fs::remove_file(app.path("resources/t.yaml")).unwrap();
        let app = app.resource(things(""));
        assert_has(&migrate_destructively(&app), named);
        assert_eq!(app.sql("SELECT w FROM t WHERE id = 1"), "kept");
        let orphan = "INSERT INTO mine VALUES ('kept')";
        assert!(
            !by_hand.contains("REFERENCES")
                || accepts(&app, &format!("{}{orphan}", either("PRAGMA foreign_keys = ON; ", "")))
        );
    }
}

#[test]
fn a_not_null_and_a_default_that_were_set_by_hand_stay() {
    let app = App::new().resource(resource("t", &format!("{ID}\nv: {{ type: string }}")));
    migrate_destructively(&app);
    app.sql(either(
        r#"DROP TABLE t; CREATE TABLE "t" ("id" INTEGER PRIMARY KEY NOT NULL, "v" TEXT NOT NULL DEFAULT 'mine')"#,
        "ALTER TABLE t ALTER v SET NOT NULL, ALTER v SET DEFAULT 'mine'",
    ));
    let before = app.schema();

    for fields in ["v: { type: string, default: theirs }", "", "v: { type: string }"] {
        change(&app, fields);
        migrate_destructively(&app);
        assert_eq!(app.schema(), before, "{fields}");
    }
    assert_eq!(app.serve().post("/v1/t", json!({"id": 1})).data(201)["v"], "mine");
}

#[test]
fn a_format_1_database_gives_tenter_only_what_has_tenters_form() {
    let app = App::new().filled_from(&checkout("tests/existing/format-1"));
    let dump = app.read(either("sqlite.sql", "postgres.sql"));
    let app = app.with_sql(&dump);
    assert_eq!(app.serve().all("/v1/theirs"), [json!({"id": 1, "name": "kept", "added": "new"})]);
    assert_eq!(app.sql("SELECT format FROM _tenter_meta"), "2");

    app.write("resources/theirs.yaml", resource("theirs", ID));
    std::fs::remove_file(app.path("resources/ours.yaml")).unwrap();
    assert_eq!(
        migrate_destructively(&app),
        "done: drop theirs.added\ndone: drop the table ours, which no resource declares\n"
    );

    std::fs::remove_file(app.path("resources/theirs.yaml")).unwrap();
    let app = app.resource(things(""));
    migrate_destructively(&app);
    assert_eq!(app.sql("SELECT * FROM theirs"), "1|kept");
    assert!(!accepts(&app, "INSERT INTO theirs VALUES (2, '')"));
}

#[test]
fn a_reference_with_no_foreign_key_is_enforced_by_the_host_and_adds_nothing() {
    let app = adopting(
        "CREATE TABLE t (id integer PRIMARY KEY, up integer)",
        "up: { type: integer, ref: t.id }",
    );
    let before = app.schema();
    let server = app.serve();
    server.logged(&["t.up has no index"]);

    assert_eq!(server.post("/v1/t", json!({"id": 1, "up": 9})).invalid(), ["up:invalid_reference"]);
    server.post("/v1/t", json!({"id": 1})).data(201);
    server.post("/v1/t", json!({"id": 2, "up": 1})).data(201);
    server.delete("/v1/t/1").error(409);
    server.patch("/v1/t/1", json!({"id": 5})).error(409);
    server.patch("/v1/t/2", json!({"up": 2})).data(200);
    server.delete("/v1/t/2").expect(204);
    server.delete("/v1/t/1").expect(204);
    assert_eq!(app.schema(), before);
}

#[test]
fn a_counter_of_tenters_moves_past_imported_rows() {
    let server = App::new().resource(resource("t", &ID.replace("required", "generated"))).serve();
    server.app.sql("INSERT INTO t VALUES (1), (2), (3), (40)");
    let ids = in_parallel(6, |_| server.post("/v1/t", json!({})).data(201)["id"].clone());
    assert_eq!(server.all("/v1/t").len(), 10, "{ids:?}");
}

mod once {
    use super::*;

    #[test]
    #[ignore = "tests/run adds this: it needs PostgreSQL"]
    fn anothers_sequence_that_is_behind_is_left_alone_and_explained() {
        let app = App::on(true)
            .with_sql(
                r#"CREATE TABLE "T" (id serial PRIMARY KEY); INSERT INTO "T" VALUES (1), (2), (3)"#,
            )
            .resource(resource("T", &ID.replace("required", "generated")));
        let server = app.serve();
        server.post("/v1/T", json!({})).error(409);

        let advice = server.logged(&["is behind its rows"]);
        app.sql(advice.split_once("run: ").unwrap().1);
        assert_eq!(server.post("/v1/T", json!({})).data(201)["id"], 4);
    }

    #[test]
    #[ignore = "tests/run adds this: it needs PostgreSQL"]
    fn an_app_keeps_to_its_current_schema() {
        let first = App::on(true)
            .with_sql("CREATE SCHEMA a")
            .resource(things(""))
            .resource(resource("t", ID));
        first.serve().post("/v1/things", json!({})).data(201);
        let url = format!("{}&options=-c%20search_path=a,public", first.database_url());
        let second =
            App::on(false).env("DATABASE_URL", url).resource(things("v: { type: string }"));

        assert_has(&second.run(&["jobs:status"]).stderr, "cannot read the job queue");
        migrate_destructively(&second);
        assert_eq!(second.serve().all("/v1/things").len(), 0);
        assert_eq!(first.serve().all("/v1/things").len(), 1);
        assert_eq!(
            first.sql("SELECT (SELECT count(*) FROM public.t), count(*) FROM a._tenter_tables"),
            "0|1"
        );
    }

    #[test]
    fn a_column_that_is_renamed_behind_the_hosts_back_is_an_error_and_never_text() {
        let app = App::on(false).resource(NOTES).file("guest.wasm", guest("rust")).config(
            "modules: { guest.wasm: { queries: [q] } }\nqueries: { q: 'SELECT 1, \"title\" FROM notes WHERE slug IS NOT \"text\"' }",
        );
        let server = app.serve();
        let path = at("notes", &server.post("/v1/notes", json!({"title": "a"})).data(201));
        app.sql("ALTER TABLE notes RENAME COLUMN title TO heading");

        server.get(&path).error(500);
        server.get("/v1/notes").error(500);
        let error =
            server.get("/v1/notes").before(json!([["query", "q", [], "/session/rows"]])).error(500);
        assert_has(&server.cause(&error), "the query `q`");
    }
}

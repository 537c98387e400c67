//! `tenter pull`

use super::*;

const SHARED: &str = r#"
    CREATE TABLE "Order Lines" ("Order" integer NOT NULL, "no." integer NOT NULL, "Unit Price" numeric(8,2) DEFAULT 1.5, "null" text,
                                PRIMARY KEY ("Order", "no."));
    CREATE TABLE users (email varchar(40) PRIMARY KEY, password_hash text, active boolean NOT NULL DEFAULT true,
                        role text NOT NULL DEFAULT 'guest' CHECK (role IN ('guest', 'it''s: #1')), created_by integer);
    CREATE TABLE notes (id integer PRIMARY KEY, author_id varchar(40) REFERENCES users (email), editor_id varchar(40) REFERENCES users,
                        o integer, l integer, picture BLOB, FOREIGN KEY (o, l) REFERENCES "Order Lines" ("Order", "no."));
    CREATE INDEX by_author ON notes (author_id);
    CREATE TABLE visits (email varchar(40) REFERENCES users, n integer);
    CREATE TABLE sessions (token text PRIMARY KEY, n integer);
    CREATE VIEW counts AS SELECT email, count(*) AS n FROM visits GROUP BY email;
    INSERT INTO "Order Lines" VALUES (1, 2, 3.1, 'x');
    INSERT INTO users (email, password_hash) VALUES ('a/b@c.d', 'hunter2');
    INSERT INTO notes (id, author_id) VALUES (1, 'a/b@c.d');
    INSERT INTO visits VALUES ('a/b@c.d', 2), ('a/b@c.d', 1), ('a/b@c.d', 1);
    INSERT INTO sessions VALUES ('hunter2', 1);
"#;

fn awkward() -> App {
    let own = either(
        "CREATE TABLE gone (x); CREATE VIEW broken AS SELECT x FROM gone; DROP TABLE gone",
        "CREATE MATERIALIZED VIEW broken AS SELECT 1 AS x WITH NO DATA;
         CREATE TABLE events (id bigserial, day date, tags text[] NOT NULL DEFAULT '{}', PRIMARY KEY (id, day)) PARTITION BY RANGE (day);
         CREATE TABLE events_2030 PARTITION OF events FOR VALUES FROM ('2030-01-01') TO ('2031-01-01')",
    );
    App::new().with_sql(&(SHARED.replace("BLOB", either("BLOB", "bytea")) + own))
}

#[test]
fn what_is_pulled_passes_check_and_is_served_with_nothing_added() {
    let app = awkward();
    let before = app.schema();
    let file = std::fs::read(app.path(".tenter/data.db")).ok();
    let pulled = app.stdout(&["pull"]);
    assert!(std::fs::read(app.path(".tenter/data.db")).ok() == file);
    for part in [
        "broken: it cannot be read",
        "notes.picture",
        "foreign key of notes (o, l): it has several columns",
        "the key of sessions",
    ] {
        assert_has(&pulled, part);
    }
    assert!(!on_postgres() || pulled.contains("events_2030: it is a partition"));
    let check = app.run(&["check"]);
    assert_eq!((&*check.stdout, &*check.stderr), ("no faults\n", ""));

    let server = app.serve();
    let admin = server.user("admin", 1, None);
    server.get("/v1/users").error(401);
    admin.post("/v1/users", json!({})).error(405);
    assert_eq!(
        admin.get("/v1/Order_Lines/1/2").data(200),
        json!({"Order": 1, "no": 2, "Unit_Price": "3.10", "null": "x"})
    );
    assert_eq!(admin.get("/v1/counts").data(200), json!([{"email": "a/b@c.d", "n": 3}]));
    assert_eq!(admin.get("/v1/sessions").data(200), json!([{"n": 1}]));
    let page = |offset| {
        admin.get(&format!("/v1/visits?limit=1&offset={offset}")).data(200)[0]["n"].clone()
    };
    assert_eq!([0, 1, 2].map(page), [1, 1, 2]);

    let user = admin.get("/v1/users/a%2Fb@c.d?include=visits,notes_by_author_id").data(200);
    assert_eq!(user.get("password_hash"), None);
    assert_eq!(column(&user["visits"], "n"), json!([1, 1, 2]));
    assert_eq!(column(&user["notes_by_author_id"], "id"), json!([1]));
    let notes = admin
        .get("/v1/notes?include=author,editor&filter[author_id]=a/b@c.d&sort=-author_id")
        .data(200);
    assert_eq!((&notes[0]["author"]["role"], &notes[0]["editor"]), (&json!("guest"), &json!(null)));
    assert_eq!(app.schema(), before);
}

#[test]
fn with_write_the_rows_can_be_changed_under_the_databases_rules() {
    let app = awkward();
    app.stdout(&["pull", "--write"]);
    let server = app.serve();
    let admin = server.user("admin", 1, None);

    let user = admin.post("/v1/users", json!({"email": "e", "created_by": 4})).data(201);
    assert_eq!(user, json!({"email": "e", "active": true, "role": "guest", "created_by": 4}));
    assert_eq!(
        admin.patch("/v1/users/e", json!({"role": "it's: #1"})).data(200)["role"],
        "it's: #1"
    );
    assert_eq!(
        admin
            .post("/v1/users", json!({"email": "e".repeat(41), "role": "x", "created_by": 4}))
            .invalid(),
        ["email:too_long", "role:invalid_enum"]
    );
    assert_eq!(
        admin.post("/v1/Order_Lines", json!({"Order": 1, "no": 3})).data(201)["Unit_Price"],
        "1.50"
    );
    admin.delete("/v1/Order_Lines/1/3").expect(204);
    admin.patch("/v1/notes/1", json!({"o": 5, "l": 5})).error(409);
    admin.post("/v1/visits", json!({})).error(405);
    if on_postgres() {
        assert_eq!(
            admin.post("/v1/events", json!({"day": "2030-02-03"})).data(201),
            json!({"id": 1, "day": "2030-02-03", "tags": []})
        );
        admin.post("/v1/events", json!({"day": "2040-02-03"})).error(409);
    }
}

#[test]
fn it_makes_the_app_overwrites_nothing_and_links_to_what_is_there() {
    let app = awkward();
    let url = if on_postgres() {
        app.database_url().into()
    } else {
        format!("sqlite:{}", app.path(".tenter/data.db").display())
    };
    let pull =
        |more: &[&str]| app.run(&[&["pull", "new/app", "--database-url", &url], more].concat());

    assert_has(&pull(&["--table", "nope"]).stderr, "no table or view `nope`");
    assert_has(&pull(&["--table", "visits"]).stdout, "in users is not served");
    pull(&["--table", "users"]);
    let edited = app
        .read("new/app/resources/users.yaml")
        .replace("resource: users", "resource: people\ntable: users");
    app.write("new/app/resources/users.yaml", &edited);

    assert_has(&pull(&[]).stdout, "users: resources/users.yaml already serves it");
    assert_eq!(app.read("new/app/resources/users.yaml"), edited);
    assert_has(&app.read("new/app/resources/notes.yaml"), "ref: people.email");
    assert_eq!(app.stdout(&["check", "new/app"]), "no faults");
}

#[test]
fn a_declared_query_hides_a_sensitive_column_under_its_own_name() {
    let yaml = NOTES.replace("resource: notes", "resource: notes\ntable: My Notes").replace(
        "schema:",
        "schema:\n  pin: { type: string, sensitive: true, default: x, column: Secret Pin }",
    );
    let config = "modules: { guest.wasm: { queries: [all] } }\nqueries: { all: 'SELECT \"Secret Pin\", title FROM \"My Notes\"' }";
    let server = App::notes().resource(yaml).config(config).serve();
    let created = server.post("/v1/notes", json!({"title": "t"})).after(json!([[
        "query",
        "all",
        [],
        "/data/rows"
    ]]));
    assert_eq!(created.data(201)["rows"], json!([{"title": "t"}]));
}

#[test]
fn foreign_keys_give_on_delete_and_a_link_table_gives_many_to_many() {
    let app = App::new().with_sql(
        "CREATE TABLE posts (id integer PRIMARY KEY);
         CREATE TABLE tags (id integer PRIMARY KEY);
         CREATE TABLE post_tags (post_id integer NOT NULL REFERENCES posts ON DELETE CASCADE,
                                 tag_id integer NOT NULL REFERENCES tags, PRIMARY KEY (post_id, tag_id));
         CREATE TABLE pins (id integer PRIMARY KEY, label text, post_id integer REFERENCES posts ON DELETE SET NULL,
                            tag_id integer REFERENCES tags);
         INSERT INTO posts VALUES (1), (2);
         INSERT INTO tags VALUES (7);
         INSERT INTO post_tags VALUES (1, 7), (2, 7);
         INSERT INTO pins VALUES (1, 'a', 1, NULL)",
    );
    app.stdout(&["pull", "--write"]);
    assert_has(&app.read("resources/post_tags.yaml"), "on_delete: cascade");
    assert_has(&app.read("resources/pins.yaml"), "on_delete: set_null");
    assert_eq!(app.read("resources/posts.yaml").matches("many_to_many").count(), 1);

    let server = app.serve();
    let admin = server.user("admin", 1, None);
    assert_eq!(admin.get("/v1/posts/1?include=tags").data(200)["tags"], json!([{"id": 7}]));
    admin.delete("/v1/tags/7").error(409);
    admin.delete("/v1/posts/1").expect(204);
    assert_eq!(admin.get("/v1/tags/7?include=posts").data(200)["posts"], json!([{"id": 2}]));
    assert_eq!(admin.get("/v1/pins/1").data(200)["post_id"], json!(null));
}

#[test]
fn columns_and_indexes_that_ignore_case_give_ignore_case() {
    let app = App::new().with_sql(&format!(
        "{}CREATE TABLE people (id int PRIMARY KEY, email {} UNIQUE, nick text, code text UNIQUE);
         CREATE UNIQUE INDEX by_nick ON people (lower(nick));
         INSERT INTO people VALUES (1, 'Kim@a.b', 'Kim', 'Kim')",
        either("", "CREATE EXTENSION citext;"),
        either("text COLLATE NOCASE", "citext"),
    ));
    let before = app.schema();
    app.stdout(&["pull", "--write"]);
    let yaml = app.read("resources/people.yaml");
    assert_eq!(yaml.matches("ignore_case: true").count(), 2, "{yaml}");

    let server = app.serve();
    let admin = server.user("admin", 1, None);
    for (field, value) in [("email", "KIM@A.B"), ("nick", "KIM"), ("code", "Kim")] {
        let error = admin.post("/v1/people", json!({"id": 2, field: value})).error(409);
        assert_eq!(column(&error["details"], "field"), json!([field]));
    }
    admin.post("/v1/people", json!({"id": 2, "code": "KIM"})).data(201);
    assert_eq!(column(&admin.get("/v1/people?filter[email]=kim@A.b").data(200), "id"), json!([1]));
    assert_eq!(app.schema(), before);
}

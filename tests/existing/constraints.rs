//! The database's own rules, as a client meets them.

use super::*;

#[test]
fn the_databases_defaults_apply_and_its_not_nulls_name_their_fields() {
    let server = adopting(
        "CREATE TABLE t (id integer PRIMARY KEY, status text NOT NULL DEFAULT 'open', \"Full Name\" text NOT NULL)",
        "status: { type: string }\nname: { type: string, column: Full Name }",
    )
    .serve();
    assert_eq!(server.post("/v1/t", json!({"id": 1})).invalid(), ["name:required"]);
    assert_eq!(server.post("/v1/t", json!({"id": 1, "name": "a"})).data(201)["status"], "open");
    assert_eq!(
        server.post("/v1/t", json!({"id": 2, "name": "a", "status": "shut"})).data(201)["status"],
        "shut"
    );
    assert_eq!(server.patch("/v1/t/1", json!({"status": null})).invalid(), ["status:required"]);
}

#[test]
fn a_not_null_column_with_no_field_is_read_past_and_warned_of() {
    let server = adopting("CREATE TABLE t (id integer PRIMARY KEY, code text NOT NULL); INSERT INTO t VALUES (1, 'x')", "").serve();
    server.logged(&["t.code is NOT NULL", "a field or a default"]);
    assert_eq!(server.all("/v1/t"), [json!({"id": 1})]);
    assert_eq!(server.post("/v1/t", json!({"id": 2})).invalid(), ["code:required"]);
}

#[test]
fn a_broken_check_names_its_constraint_and_its_fields() {
    let server = adopting(
        "CREATE TABLE t (id integer PRIMARY KEY, low integer CHECK (low >= 0), high integer, CONSTRAINT in_order CHECK (low <= high));
         CREATE UNIQUE INDEX by_width ON t ((high - low))",
        "low: { type: integer }\ntop: { type: integer, column: high }",
    )
    .serve();
    assert_eq!(server.post("/v1/t", json!({"id": 1, "low": -1})).invalid(), ["low:constraint"]);
    let error = server.post("/v1/t", json!({"id": 1, "low": 2, "top": 1})).error(422);
    assert_eq!(column(&error["details"], "field"), json!(["low", "top"]));
    assert_has(&error["details"][0]["message"].to_string(), "in_order");

    server.post("/v1/t", json!({"id": 1, "low": 1, "top": 2})).data(201);
    assert_has(
        &server.post("/v1/t", json!({"id": 2, "low": 2, "top": 3})).error(409).to_string(),
        "low and top",
    );
}

#[test]
fn a_trigger_that_raises_is_a_conflict_that_shows_no_secret() {
    let trigger = either(
        "CREATE TRIGGER guard BEFORE INSERT ON t WHEN new.id > 1 BEGIN SELECT RAISE(ABORT, 'too many: hunter2'); END",
        "CREATE FUNCTION guard() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN RAISE 'too many: %', new.pin; END$$;
         CREATE TRIGGER guard BEFORE INSERT ON t FOR EACH ROW WHEN (new.id > 1) EXECUTE FUNCTION guard()",
    );
    let sql = format!("CREATE TABLE t (id integer PRIMARY KEY, pin text); {trigger}");
    let server = adopting(&sql, "pin: { type: string, sensitive: true }").serve();

    let error = server.post("/v1/t", json!({"id": 2, "pin": "hunter2"})).error(409);
    assert_has(error["message"].as_str().unwrap(), "too many: ***");
    assert!(!server.cause(&error).contains("hunter2"));
    server.post("/v1/t", json!({"id": 1})).data(201);
}

#[test]
fn a_response_shows_what_an_after_trigger_did() {
    let body = "UPDATE t SET slug = lower(new.name) WHERE id = new.id;";
    let trigger = either(
        format!("CREATE TRIGGER fill AFTER INSERT ON t BEGIN {body} END"),
        format!(
            "CREATE FUNCTION fill() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN {body} RETURN NULL; END';
             CREATE TRIGGER fill AFTER INSERT ON t FOR EACH ROW EXECUTE FUNCTION fill()"
        ),
    );
    let sql = format!("CREATE TABLE t (id integer PRIMARY KEY, name text, slug text); {trigger}");
    let server = adopting(&sql, "name: { type: string }\nslug: { type: string }").serve();
    assert_eq!(server.post("/v1/t", json!({"id": 1, "name": "Kim"})).data(201)["slug"], "kim");
}

#[test]
fn a_deferred_foreign_key_fails_only_the_request_that_breaks_it() {
    let server = adopting(
        "CREATE TABLE t (id integer PRIMARY KEY, up integer REFERENCES t (id) DEFERRABLE INITIALLY DEFERRED); INSERT INTO t VALUES (0, NULL)",
        "up: { type: integer }",
    )
    .serve();
    in_parallel(40, |n| {
        let (up, status) = if n % 2 == 0 { (0, 201) } else { (999, 409) };
        server.post("/v1/t", json!({"id": n + 1, "up": up})).expect(status);
    });
    assert_eq!(server.all("/v1/t").len(), 21);
    server.delete("/v1/t/0").error(409);
}

mod once {
    use super::*;

    #[test]
    fn sqlite_never_replaces_another_row_or_loses_a_batch_to_a_rollback() {
        let app = App::on(false)
            .with_sql(
                "CREATE TABLE t (id integer PRIMARY KEY, name text UNIQUE ON CONFLICT REPLACE); INSERT INTO t VALUES (0, 'first');
                 CREATE TRIGGER odd BEFORE INSERT ON t WHEN new.id % 2 BEGIN SELECT RAISE(ROLLBACK, 'odd'); END",
            )
            .resource(resource("t", &format!("{ID}\nname: {{ type: string }}")));
        let server = app.serve();
        server.post("/v1/t", json!({"id": 100, "name": "first"})).error(409);
        in_parallel(40, |n| {
            drop(server.post("/v1/t", json!({"id": n + 1})).expect(if n % 2 == 0 {
                409
            } else {
                201
            }))
        });
        assert_eq!(server.all("/v1/t").len(), 21);
    }

    #[test]
    #[ignore = "tests/run adds this: it needs PostgreSQL"]
    fn an_exclusion_constraint_and_a_domain_name_themselves() {
        let app = App::on(true)
            .with_sql(
                "CREATE DOMAIN positive AS integer CONSTRAINT above_zero CHECK (VALUE > 0);
                 CREATE TABLE t (id integer PRIMARY KEY, a positive, b integer, CONSTRAINT no_overlap EXCLUDE USING gist (int4range(a, b) WITH &&));
                 INSERT INTO t VALUES (1, 1, 5)",
            )
            .resource(resource("t", &format!("{ID}\na: {{ type: integer }}\nb: {{ type: integer }}")));
        let server = app.serve();
        assert_has(
            &server.post("/v1/t", json!({"id": 2, "a": 3, "b": 9})).error(409).to_string(),
            "a and b (the constraint no_overlap)",
        );
        assert_eq!(
            server.post("/v1/t", json!({"id": 2, "a": 0, "b": 0})).invalid(),
            ["a:constraint"]
        );
        assert_eq!(
            server.post("/v1/t", json!({"id": 2, "b": 1u64 << 40})).invalid(),
            ["b:too_large"]
        );
    }
}

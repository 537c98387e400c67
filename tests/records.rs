//! The `records` import: grants, queries and failures.

use crate::support::*;

fn serve(queries: &[(&str, &str)]) -> Server {
    let names: Vec<_> = queries.iter().map(|(name, _)| name).collect();
    let declared: Value = queries.iter().copied().collect();
    let config = json!({"modules": {"guest.wasm": {"write": ["things"], "read": ["notes"], "queries": names}}, "queries": declared});
    let fields = "n: { type: integer, unique: true }\nflag: { type: boolean, default: true }\ntags: { type: array, items: string }
                  at: { type: timestamp, generated: true }\nsecret: { type: string, sensitive: true }";
    App::notes().resource(things(fields)).config(config.to_string()).serve()
}

/// What one step gives, or the error that it is caught with.
fn outcome(server: &Server, mut step: Value) -> Value {
    step.as_array_mut().unwrap().push(json!("/response_extras/got"));
    server
        .post("/v1/notes", json!({"title": "t"}))
        .before(json!([["try", step, "/response_extras/got"]]))
        .data(201)["got"]
        .take()
}

#[test]
fn a_read_grant_does_not_write_and_a_wrong_query_is_the_guests_fault() {
    let server = serve(&[]);
    assert_eq!(outcome(&server, json!(["count", "notes", {}])), 0);
    for (step, reason) in [
        (json!(["create", "notes", {"title": "t"}]), "write: [notes]"),
        (json!(["find", "nothing", {}]), "read: [nothing]"),
        (json!(["find", "things", {"filter": {"m": 1}}]), "no field `m`"),
        (json!(["find", "things", {"filter": {"n": {"like": 1}}}]), "`like`"),
        (json!(["find", "things", {"sort": ["n; DROP TABLE things"]}]), "no field"),
        (json!(["find", "things", {"limt": 1}]), "`limt`"),
        (json!(["create", "things", []]), "JSON object"),
    ] {
        let error = outcome(&server, step);
        assert_eq!(error["code"], "INTERNAL_ERROR");
        assert_has(error["message"].as_str().unwrap(), reason);
    }
    assert_eq!(outcome(&server, json!(["get", "things", "not an id"]))["code"], "NOT_FOUND");
}

#[test]
fn find_filters_sorts_and_gives_a_thousand_rows_at_most() {
    let server = serve(&[]);
    server.app.sql("WITH RECURSIVE s (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM s WHERE n < 1100) INSERT INTO things (n) SELECT n FROM s");
    server.post("/v1/things", json!({})).data(201);
    let find = |query| column(&outcome(&server, json!(["find", "things", query])), "n");
    assert_eq!(
        find(json!({"filter": {"n": {"gt": 3, "lte": 7, "ne": 5}}, "sort": ["-n"], "offset": 1})),
        json!([6, 4])
    );
    assert_eq!(
        find(json!({"filter": {"n": {"in": [2, 1]}, "flag": true}, "sort": ["n"]})),
        json!([1, 2])
    );
    assert_eq!(find(json!({"filter": {"n": null}})), json!([null]));
    assert_eq!(find(json!({"limit": 5000})).as_array().unwrap().len(), 1000);
    assert_eq!(outcome(&server, json!(["count", "things", {}])), 1101);
}

#[test]
fn a_declared_query_gives_the_same_json_on_both_databases() {
    let server = serve(&[
        (
            "add",
            "INSERT INTO things (n, tags, secret) VALUES ($1, $2, 'hidden; $9 :x') RETURNING * -- a comment;",
        ),
        (
            "since",
            "SELECT count(*) AS rows, sum(n) AS total, avg(n) AS mean, max(at) AS at FROM things WHERE at >= $1;",
        ),
        ("who", "SELECT :user_id AS me, :tenant_id AS tenant, $1 AS said"),
    ]);
    let mut row = outcome(&server, json!(["query", "add", [-20000, ["a\"b"]]]))[0].take();
    assert_eq!(server.get(&at("things", &row)).data(200), row);
    assert_eq!(
        (row["flag"].take(), row["tags"].take(), row.get("secret")),
        (json!(true), json!(["a\"b"]), None)
    );
    assert_eq!(
        outcome(&server, json!(["query", "since", [row["at"]]])),
        json!([{"rows": 1, "total": -20000, "mean": -20000.0, "at": row["at"]}])
    );
    let asked = server.user("member", 1, Some(2)).get("/v1/notes").after(json!([[
        "query",
        "who",
        ["'; --"],
        "/data"
    ]]));
    assert_eq!(asked.data(200), json!([{"me": uuid(1), "tenant": uuid(2), "said": "'; --"}]));
    assert_has(
        outcome(&server, json!(["query", "add", [1]]))["message"].as_str().unwrap(),
        "takes 2 parameters",
    );

    let wider = things("n: { type: integer, unique: true }\nflag: { type: boolean, default: true }\ntags: { type: array, items: string }
                        at: { type: timestamp, generated: true }\nsecret: { type: string, sensitive: true }\nnew: { type: integer, default: 4 }");
    assert!(server.reload(|app| app.write("resources/things.yaml", wider)));
    assert_eq!(outcome(&server, json!(["query", "add", [1, []]]))[0]["new"], 4);
}

#[test]
fn a_failed_call_leaves_the_transaction_usable() {
    let server = serve(&[
        ("twice", "INSERT INTO things (n) VALUES (7), ($1)"),
        ("broken", "SELECT abs(-9223372036854775807 - n) FROM things"),
    ]);
    let steps = json!([
        ["create", "things", {"n": 1}, "/session/a"],
        ["try", ["create", "things", {"n": 1}, "/session/a"], "/response_extras/a"],
        ["try", ["query", "twice", [1], "/session/a"], "/response_extras/b"],
        ["try", ["query", "broken", [], "/session/a"], "/response_extras/c"],
        ["create", "things", {"n": 2}, "/session/a"],
    ]);
    let seen = server.post("/v1/notes", json!({"title": "t"})).before(steps).data(201);
    assert_eq!([&seen["a"]["code"], &seen["b"]["code"]], ["CONFLICT"; 2]);
    assert!(seen["c"]["code"].is_string());
    assert_eq!(server.app.sql("SELECT n FROM things ORDER BY n"), "1\n2");
}

#[test]
fn a_query_that_never_ends_is_a_503_that_no_guest_can_catch() {
    let server = serve(&[(
        "forever",
        "WITH RECURSIVE s (n) AS (SELECT 1 UNION ALL SELECT n FROM s) SELECT count(*) FROM s",
    )]);
    let steps = json!([["try", ["query", "forever", [], "/session/a"], "/session/e"]]);
    server.post("/v1/notes", json!({"title": "lost"})).after(steps).error(503);
    server.post("/v1/notes", json!({"title": "kept"})).data(201);
    assert_eq!(server.app.sql("SELECT title FROM notes"), "kept");
}

#[test]
fn a_query_that_the_database_cannot_read_stops_the_start() {
    assert_has(
        &App::notes().config("queries:\n  bad: SELECT nope FROM notes").refusal(),
        "tenter.yaml:2:8: the query `bad`",
    );
}

#[test]
fn check_finds_a_column_that_a_query_names_and_neither_a_resource_nor_the_database_has() {
    let app = App::new().resource(things("")).config("queries: { q: SELECT theirs FROM things }");
    let checked = app.run(&["check"]);
    assert_eq!(checked.code, 1);
    assert_has(&checked.stdout, "names the column `theirs`");

    let app = app.with_sql("CREATE TABLE things (id uuid PRIMARY KEY, theirs text)");
    assert_eq!(app.stdout(&["check"]), "no faults");
}

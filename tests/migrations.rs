//! Schema changes: at start, on reload, and by `tenter migrate`.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::support::*;

fn change(app: &App, fields: &str) {
    app.write("resources/things.yaml", things(fields));
}

/// An app whose `things` hold these rows, and no server.
fn holding(fields: &str, rows: Value) -> App {
    let server = App::new().resource(things(fields)).serve();
    rows.as_array()
        .unwrap()
        .iter()
        .for_each(|row| drop(server.post("/v1/things", row.clone()).data(201)));
    server.app.clone()
}

fn stored(app: &App, field: &str) -> Value {
    column(&app.serve().get("/v1/things").data(200), field)
}

#[test]
fn changes_that_lose_nothing_apply_on_reload() {
    let app = holding(
        "name: { type: string, required: true, search: true }\nkind: { type: enum, values: [a], default: a }",
        json!([{"name": "old"}]),
    );
    let server = app.serve();
    let fields = r#"title: { type: string, renamed_from: name, unique: true, search: true }
        kind: { type: enum, values: [a, b], default: b }
        note: { type: string, default: "it's \\ $1" }
        tags: { type: array, items: integer, default: [1] }
        token: { type: uuid, generated: true }
        seen: { type: timestamp }"#;
    assert!(server.reload(|app| change(app, fields)));
    let row = server.get("/v1/things?search=old").data(200)[0].take();
    assert_eq!(
        ["title", "kind", "note", "tags", "seen"].map(|f| row[f].clone()),
        [json!("old"), json!("a"), json!("it's \\ $1"), json!([1]), json!(null)]
    );
    assert_eq!(row["token"].as_str().unwrap().len(), 36);
    assert_eq!(server.post("/v1/things", json!({})).data(201)["kind"], "b");
    server.post("/v1/things", json!({"title": "old"})).error(409);
    assert_eq!(app.run(&["migrate", "--dry-run"]).stdout, "the database is up to date\n");
}

#[test]
fn any_other_change_is_refused_with_its_plan_until_it_is_allowed() {
    for (old, rows, new, step, after) in [
        (
            "v: { type: string }\nw: { type: string, unique: true }",
            json!([{"v": "a"}]),
            "v: { type: string }",
            "drop things.w",
            json!(["a"]),
        ),
        (
            "v: { type: string }",
            json!([{"v": "12"}, {}]),
            "v: { type: integer }",
            "convert things.v to integer",
            json!([12, null]),
        ),
        (
            "v: { type: boolean }",
            json!([{"v": true}]),
            "v: { type: string }",
            "convert things.v to string",
            json!(["true"]),
        ),
        (
            "v: { type: string }",
            json!([{"v": "a"}]),
            "v: { type: array, items: string }",
            "convert",
            json!([["a"]]),
        ),
        (
            "v: { type: enum, values: [a, b] }",
            json!([{"v": "a"}, {"v": "b"}]),
            "v: { type: enum, values: [a] }",
            "narrow things.v",
            json!(["a", null]),
        ),
        (
            "v: { type: string }",
            json!([{}, {"v": "1"}]),
            "v: { type: integer, default: 0 }",
            "forbid null",
            json!([0, 1]),
        ),
        (
            "v: { type: integer }",
            json!([{}]),
            "v: { type: integer, default: 3 }",
            "forbid null",
            json!([3]),
        ),
        (
            "",
            json!([]),
            "v: { type: integer, required: true }",
            "required with no default",
            json!([]),
        ),
    ] {
        let app = holding(old, rows);
        let before = app.sql("SELECT * FROM things ORDER BY id");
        change(&app, new);
        let refusal = app.refusal();
        [step, "--allow-destructive"].iter().for_each(|part| assert_has(&refusal, part));
        assert_eq!(app.run(&["migrate"]).code, 1);
        assert_has(&app.run(&["migrate", "--dry-run", "--allow-destructive"]).stdout, step);
        assert_eq!(app.sql("SELECT * FROM things ORDER BY id"), before);
        let done = app.run(&["migrate", "--allow-destructive"]);
        assert_eq!(done.code, 0, "{}", done.stderr);
        assert_eq!(stored(&app, "v"), after);
    }
}

#[test]
fn a_migration_that_fails_changes_nothing() {
    let old = "v: { type: string }\nw: { type: string }";
    let app = holding(old, json!([{"v": "x", "w": "kept"}, {"v": "x"}]));
    for (new, reason) in [
        ("v: { type: integer }", "is not a valid integer"),
        ("v: { type: string, unique: true }", "already has a record with this v"),
        ("v: { type: string }\nn: { type: integer, required: true }", "changed nothing"),
    ] {
        change(&app, new);
        assert_has(&app.run(&["migrate", "--allow-destructive"]).stderr, reason);
    }
    change(&app, old);
    assert_eq!(stored(&app, "w"), json!(["kept", null]));
}

#[test]
fn a_refused_reload_goes_through_once_the_database_is_migrated() {
    let server = holding("v: { type: string }", json!([{"v": "a"}])).serve();
    assert!(!server.reload(|app| change(app, "")));
    assert_eq!(server.all("/v1/things")[0]["v"], "a");
    assert!(server.reload(|app| assert_eq!(app.run(&["migrate", "--allow-destructive"]).code, 0)));
    assert_eq!(server.all("/v1/things")[0].get("v"), None);
}

#[test]
fn the_table_of_a_removed_resource_is_dropped_only_when_asked() {
    let app = holding("v: { type: string, search: true }", json!([{"v": "a"}]))
        .resource(things("").replace("things", "others"));
    std::fs::remove_file(app.path("resources/things.yaml")).unwrap();
    app.serve().logged(&["no resource declares the table things"]);
    assert_eq!(app.sql("SELECT v FROM things"), "a");
    assert_has(&app.run(&["migrate", "--allow-destructive"]).stdout, "drop the table things");
    assert!(app.try_sql("SELECT 1 FROM things").is_err());
}

#[test]
fn children_and_other_peoples_columns_survive_a_change_to_their_parent() {
    let children = things("parent: { type: uuid, ref: things.id }")
        .replace("resource: things", "resource: children");
    let app =
        holding("v: { type: string, required: true }", json!([{"v": "a"}])).resource(children);
    let server = app.serve();
    let parent = server.all("/v1/things").remove(0);
    let child = server.post("/v1/children", json!({"parent": parent["id"]})).data(201);
    app.sql("ALTER TABLE things ADD COLUMN theirs text DEFAULT 'x'; CREATE INDEX their_index ON things (theirs)");
    assert!(server.reload(|app| change(app, "v: { type: string }")));
    assert_eq!(
        (server.all("/v1/children"), app.sql("DROP INDEX their_index; SELECT theirs FROM things")),
        (vec![child], "x".into())
    );
    server.delete(&at("things", &parent)).error(409);
}

#[test]
fn columns_are_added_and_renamed_under_traffic_with_no_failure() {
    let server = holding("c0: { type: integer, default: 0 }", json!([{}])).serve();
    let path = at("things", &server.all("/v1/things")[0]);
    let done = AtomicBool::new(false);
    in_parallel(5, |thread| {
        if thread == 0 {
            let added =
                |n| (1..=n).map(|i| format!("a{i}: {{ type: string }}\n")).collect::<String>();
            let fields = |n: usize| {
                format!(
                    "{}c{n}: {{ type: integer, default: 0, renamed_from: c{} }}",
                    added(n),
                    n - 1
                )
            };
            let reloaded = (1..=6).all(|n| server.reload(|app| change(app, &fields(n))));
            done.store(true, Ordering::Relaxed);
            return assert!(reloaded);
        }
        for _ in (0..50_000).take_while(|_| !done.load(Ordering::Relaxed)) {
            server.post("/v1/things", json!({})).data(201);
            server.get(&path).data(200);
            server.get("/v1/things").data(200);
        }
    });
}

#[test]
fn a_database_from_a_newer_version_is_refused_untouched() {
    let app = holding("", json!([{}]));
    app.sql("UPDATE _tenter_meta SET format = 99");
    change(&app, "v: { type: string }");
    let file = std::fs::read(app.path(".tenter/data.db")).ok();
    assert_has(&app.refusal(), "format 99, from a newer Tenter");
    assert_eq!(app.run(&["migrate", "--allow-destructive"]).code, 1);
    assert_eq!(
        (app.sql("SELECT * FROM things").len(), std::fs::read(app.path(".tenter/data.db")).ok()),
        (36, file)
    );
}

#[test]
fn tables_that_differ_only_in_case_are_reported_on_sqlite_alone() {
    let on = |name, table| {
        resource(name, "id: { type: integer, primary: true, generated: true }") + "table: " + table
    };
    let app = App::new().resource(on("a", "Things")).resource(on("b", "things"));

    let output = app.run(&["check"]);
    let said = output.stdout + &output.stderr;
    assert_eq!(said.contains("SQLite ignores case"), !app.is_on_postgres(), "{said}");
}

//! Bulk actions and soft deletes.

use crate::support::*;

fn app() -> App {
    let notes = NOTES.replace("delete: { auth", "delete: { soft_delete: true, auth");
    App::notes()
        .resource(format!(
            "{notes}  bulk_create: {{ auth: public }}\n  bulk_delete: {{ auth: public }}"
        ))
        .settings("write: [notes]")
}

#[test]
fn a_bulk_create_runs_the_hooks_of_create_for_each_item_and_is_all_or_nothing() {
    let server = app().serve();
    let bulk = |items| server.post("/v1/notes/bulk", items);
    let items =
        json!([{"title": "a", "extra": 1}, {"title": "b", "extra": 2}, {"title": "c", "extra": 3}]);
    bulk(items.clone()).after(json!([["below", "/data/extra", 3]])).error(409);
    bulk(json!([{"title": "a", "slug": "s"}, {"title": "b", "slug": "s"}])).error(409);
    assert_eq!(
        bulk(json!([{"title": 1}, {"title": "b", "views": 1}, 3])).invalid(),
        ["[0].title:invalid_type", "[1].views:unknown_field", "[2].body:invalid_type"]
    );
    assert_eq!(bulk(json!([{"title": "a"}, {}])).invalid(), ["[1].title:required"]);
    assert_has(bulk(json!(vec![json!({}); 1001])).error(413)["message"].as_str().unwrap(), "1000");
    assert!(server.all("/v1/notes").is_empty());
    let made = bulk(items).before(json!([["count", "notes", {}, "/input/views"]])).expect(200).body;
    assert_eq!(
        (column(&made["data"], "views"), &made["meta"]),
        (json!([0, 1, 2]), &json!({"total": 3}))
    );
}

#[test]
fn soft_deletes_run_hooks_and_hide_rows_from_everything() {
    let server = app().serve();
    let notes = server
        .post(
            "/v1/notes/bulk",
            json!([{"title": "a", "extra": 1}, {"title": "b", "extra": 2}, {"title": "c"}]),
        )
        .data(200);
    let bulk = server.delete("/v1/notes/bulk").json(json!([notes[0]["id"], notes[1]["id"]]));
    bulk.clone().before(json!([["below", "/existing/extra", 2]])).error(409);
    server.delete("/v1/notes/bulk").json(json!([notes[0]["id"], uuid(1)])).error(404);
    assert_eq!(server.all("/v1/notes").len(), 3);
    assert_eq!(column(&bulk.data(200), "title"), json!(["a", "b"]));
    server.get("/v1/notes").after(json!([["delete", "notes", notes[2]["id"]]])).data(200);
    let path = at("notes", &notes[0]);
    for call in [server.get(&path), server.patch(&path, json!({})), server.delete(&path)] {
        call.error(404);
    }
    assert_eq!(
        server.get("/v1/notes").after(json!([["count", "notes", {}, "/data"]])).data(200),
        0
    );
    assert_eq!(server.app.sql("SELECT count(deleted_at) FROM notes"), "3");
}

#[test]
fn unknown_fields_can_be_ignored_instead() {
    let server = App::notes().config("unknown_fields: ignore").serve();
    assert_eq!(
        server.post("/v1/notes", json!({"title": "t", "views": 9, "what": 1})).data(201)["views"],
        0
    );
}

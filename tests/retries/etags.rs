//! `ETag`, `If-Match` and `If-None-Match`.

use super::*;

/// Rows of many types in a tree, with no hooks.
fn tree() -> Server {
    let fields = "n: { type: integer }
        ratio: { type: number }
        price: { type: decimal, scale: 2 }
        due: { type: timestamp }
        extra: { type: json }
        labels: { type: array, items: string }
        parent_id: { type: uuid, ref: things.id }";
    let relations =
        "relations: { children: { resource: things, type: has_many, foreign_key: parent_id } }";
    App::new().resource(things(fields) + relations).serve()
}

fn new_path(client: &Client, resource: &str, body: Value) -> String {
    at(resource, &client.post(&format!("/v1/{resource}"), body).data(201))
}

#[test]
fn a_write_sends_the_tag_that_a_get_then_sends_even_after_a_restart() {
    let server = tree();
    let body = json!({"ratio": 1, "price": "1.5", "due": "2030-01-01T01:00:00.5+01:00",
                      "extra": {"zz": 1.0, "a": [1e3, {"y": null, "b": "é"}]}, "labels": ["b", "a"]});
    let created = server.post("/v1/things", body).expect(201);
    let path = at("things", &created.body["data"]);
    let first = tag(server.get(&path), 200);
    assert_eq!(created.header("etag"), Some(&*first));
    assert!(first.starts_with('"') && first.ends_with('"'), "{first}");
    assert_eq!(tag(server.patch(&path, json!({})), 200), first);

    let second = tag(server.patch(&path, json!({"extra": {"bb": 2, "a": 1}})), 200);
    assert_ne!(second, first);

    let server = server.restart();
    assert_eq!(tag(server.get(&path), 200), second);
    assert_eq!(server.get("/v1/things").expect(200).header("etag"), None);

    server.app.sql("UPDATE things SET n = 7");
    assert_ne!(tag(server.get(&path), 200), second);
}

#[test]
fn a_stale_update_or_delete_is_a_412_that_changes_nothing() {
    let server = tree();
    let path = new_path(&server, "things", json!({"n": 1}));
    let stale = server.with("if-match", &tag(server.get(&path), 200));
    let fresh = server.with("if-match", &tag(stale.patch(&path, json!({"n": 2})), 200));

    assert_eq!(stale.patch(&path, json!({"n": 3})).error(412)["code"], "PRECONDITION_FAILED");
    stale.delete(&path).error(412);
    assert_eq!(stale.get(&path).data(200)["n"], 2);

    fresh.delete(&path).expect(204);
    fresh.delete(&path).error(404);
    server.patch(&path, json!({})).header("if-match", "*").error(404);
}

#[test]
fn if_match_takes_a_star_and_lists_but_no_weak_foreign_or_other_rows_tag() {
    let server = tree();
    let path = new_path(&server, "things", json!({}));
    let own = tag(server.get(&path), 200);
    let other = tag(server.post("/v1/things", json!({})), 201);

    for (header, status) in [
        ("*".into(), 200),
        (format!("{other}, {own}"), 200),
        (format!("\"a,b\",{own} ,W/\"c\""), 200),
        (other, 412),
        (format!("W/{own}"), 412),
        ("\"v1\"".into(), 412),
        ("\"*\"".into(), 412),
        ("\"\"".into(), 412),
        ("\"".into(), 412),
        (",".into(), 412),
        (String::new(), 412),
    ] {
        server.patch(&path, json!({})).header("if-match", &header).expect(status);
    }
}

#[test]
fn if_none_match_gives_a_304_with_the_tag_and_no_body_until_the_row_changes() {
    let server = tree();
    let path = new_path(&server, "things", json!({}));
    let own = tag(server.get(&path), 200);

    for header in [own.clone(), format!("W/{own}"), format!("\"a\", {own}"), "*".into()] {
        let response = server.get(&path).header("if-none-match", &header).expect(304);
        assert_eq!((response.header("etag"), &*response.text()), (Some(&*own), ""));
    }
    server.get(&path).header("if-none-match", "\"a\"").expect(200);

    let caching = server.with("if-none-match", &own);
    caching.patch(&path, json!({})).expect(200);
    caching.patch(&path, json!({"n": 1})).expect(200);
    assert_eq!(caching.get(&path).data(200)["n"], 1);

    server.delete(&path).expect(204);
    server.get(&path).header("if-none-match", "*").error(404);
}

#[test]
fn fields_includes_and_counts_have_tags_of_their_own_that_still_serve_if_match() {
    let server = tree();
    let parent = server.post("/v1/things", json!({"n": 1})).data(201);
    let path = at("things", &parent);
    let views = ["", "?fields=n", "?fields=id", "?include=children", "?count=children"];
    let get = |view: usize| server.get(&format!("{path}{}", views[view]));
    let tags = [0, 1, 2, 3, 4].map(|view| tag(get(view), 200));
    let status = |view: usize, tag: &str| get(view).header("if-none-match", tag).send().status;
    let statuses = || [0, 1, 2, 3, 4].map(|view| status(view, &tags[view]));

    for (view, name) in views.iter().enumerate() {
        let unchanged: Vec<_> = (0..5).filter(|&held| status(view, &tags[held]) == 304).collect();
        assert_eq!(unchanged, [view], "{name}");
    }

    server.post("/v1/things", json!({"parent_id": parent["id"]})).expect(201);
    assert_eq!(statuses(), [304, 304, 304, 200, 200]);
    for held in &tags {
        server.patch(&path, json!({})).header("if-match", held).expect(200);
    }

    server.patch(&path, json!({"ratio": 2})).expect(200);
    for held in &tags {
        server.patch(&path, json!({})).header("if-match", held).error(412);
    }
}

#[test]
fn a_304_comes_after_the_hooks_and_only_if_they_give_the_same_body() {
    let server = App::notes().serve();
    let path = new_path(&server, "notes", json!({"title": "t"}));
    let titled = |title| json!([["set", "/data/title", title]]);
    let held = tag(server.get(&path).after(titled("a")), 200);
    let get = || server.get(&path).header("if-none-match", &held);

    get().after(titled("a")).expect(304);
    get().expect(200);
    assert_eq!(get().after(titled("b")).data(200)["title"], "b");
    get().after(json!([titled("a")[0], ["set", "/response_extras/more", 1]])).expect(200);
    get().before(json!([["fail", "forbidden", null]])).after(titled("a")).error(403);

    let cached = json!([titled("a")[0], ["set", "/response_headers/cache-control", "max-age=5"]]);
    assert_eq!(get().after(cached).expect(304).header("cache-control"), Some("max-age=5"));
    server.patch(&path, json!({"title": "u"})).header("if-match", &held).expect(200);
}

#[test]
fn a_stale_tag_is_refused_before_any_hook_runs() {
    let server = App::notes().serve();
    let path = new_path(&server, "notes", json!({"title": "t"}));
    let client = server.with("if-match", &tag(server.get(&path), 200));
    let refusal = json!([["fail", "forbidden", null]]);
    client.delete(&path).before(refusal.clone()).error(403);

    client.patch(&path, json!({"title": "u"})).expect(200);
    client.patch(&path, json!({})).before(refusal.clone()).error(412);
    client.delete(&path).before(refusal).error(412);
}

#[test]
fn the_tag_is_of_the_row_as_an_after_hook_left_it_stored() {
    let server = App::notes().settings("write: [notes]").serve();
    let touch = json!([["update", "notes", {"$": "/data/id"}, {"views": 5}, "/data"]]);
    let created = server.post("/v1/notes", json!({"title": "t"})).after(touch).expect(201);
    let note = &created.body["data"];
    assert_eq!(note["views"], 5);

    let held = created.header("etag").unwrap();
    server.patch(&at("notes", note), json!({"title": "u"})).header("if-match", held).expect(200);
}

#[test]
fn an_app_can_keep_tags_of_its_own() {
    let server = App::notes().serve();
    let path = new_path(&server, "notes", json!({"title": "t"}));
    let own = json!([["set", "/response_headers/ETag", "\"v1\""]]);
    let response = server.get(&path).after(own).expect(200);
    assert_eq!(response.headers.get_all("etag").iter().collect::<Vec<_>>(), ["\"v1\""]);

    let update = |held: &str| server.patch(&path, json!({})).header("if-match", held);
    let reads = json!([["copy", "/headers/if-match", "/input/title"]]);
    let stale = tag(server.get(&path), 200);
    update("\"v1\"").error(412);
    update("\"v1\"").after(json!([["copy", "/headers/if-match", "/data/title"]])).error(412);
    assert_eq!(update("\"v1\"").before(reads.clone()).data(200)["title"], "\"v1\"");
    update(&stale).before(reads).error(412);
}

#[test]
fn a_download_is_a_304_until_its_file_is_replaced() {
    let server = App::new().resource(PHOTOS).serve();
    let photo = with_file(server.call("POST", "/v1/photos"), "t", "a.png", "old").data(201);
    let path = at("photos", &photo);
    let image = format!("{path}/image");
    let held = tag(server.get(&image), 200);
    let download = || server.get(&image).header("if-none-match", &held);
    assert_eq!(download().expect(304).text(), "");

    let replace = |content| {
        with_file(server.call("PATCH", &path), "t", "a.png", content).header("if-match", &held)
    };
    replace("new").expect(200);
    replace("late").error(412);
    assert_eq!(download().expect(200).text(), "new");
    eventually("one file", || (files(&server.app) == 1).then_some(()));
}

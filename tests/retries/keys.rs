//! `Idempotency-Key`, one request at a time.

use super::*;

fn keyed(call: Call, key: &str) -> Call {
    call.header("idempotency-key", key)
}

/// Sends `call` twice, and gives the body that both must get.
#[track_caller]
fn twice(call: Call, status: u16) -> Value {
    let first = call.clone().expect(status);
    let second = call.expect(status);

    assert_eq!(first.header("idempotent-replayed"), None);
    assert_eq!(second.header("idempotent-replayed"), Some("true"));
    assert_eq!(second.text(), first.text());
    for name in ["etag", "content-type", "location", "set-cookie"] {
        assert!(second.headers.get_all(name).iter().eq(first.headers.get_all(name)), "{name}");
    }
    assert_ne!(second.header("x-request-id"), first.header("x-request-id"));
    first.body
}

#[track_caller]
fn assert_reused(call: Call) {
    assert_eq!(call.invalid(), ["Idempotency-Key:key_reused"]);
}

#[test]
fn a_create_happens_once_and_is_replayed_without_hooks_even_after_a_restart() {
    let server = orders(None).serve();
    let steps = json!([
        ["random", "/response_extras/token"],
        ["set", "/response_headers/set-cookie", ["a=1", "b=2"]]
    ]);
    let first = twice(keyed(order(&server), "k").after(steps), 201);

    let server = server.restart();
    server.delete(&at("orders", &first["data"])).expect(204);
    let refusing = keyed(order(&server), "k").before(json!([["fail", "forbidden", null]]));
    assert_eq!(refusing.expect(201).body, first);
    assert_eq!([rows(&server.app, "orders"), rows(&server.app, "_tenter_jobs")], [0, 1]);
}

#[test]
fn a_replayed_update_or_delete_succeeds_though_its_tag_is_stale_and_writes_nothing() {
    let server = orders(None).serve();
    let path = at("orders", &order(&server).data(201));
    let held = tag(server.get(&path), 200);
    let update = keyed(server.patch(&path, json!({"title": "u"})), "a").header("if-match", &held);
    twice(update.clone(), 200);

    server.patch(&path, json!({"title": "later"})).expect(200);
    assert_eq!(update.data(200)["title"], "u");
    assert_eq!(server.get(&path).data(200)["title"], "later");

    twice(keyed(server.delete(&path), "b"), 204);
    keyed(server.delete(&path), "c").error(404);
}

#[test]
fn bulk_requests_are_replayed_whole() {
    let server = orders(None).serve();
    let create = |body| keyed(server.post("/v1/orders/bulk", body), "a");
    let created = twice(create(json!([{"title": "a"}, {"title": "b"}])), 200);
    assert_reused(create(json!([{"title": "b"}, {"title": "a"}])));
    assert_eq!(rows(&server.app, "orders"), 2);

    let ids = column(&created["data"], "id");
    let delete = |ids| keyed(server.delete("/v1/orders/bulk").json(ids), "b");
    assert_eq!(column(&twice(delete(ids.clone()), 200)["data"], "id"), ids);
    assert_reused(delete(json!([ids[0]])));
}

#[test]
fn a_key_belongs_to_one_request_however_its_json_is_laid_out() {
    let server = orders(None).serve();
    let client = server.with("idempotency-key", "k");
    let body = json!({"title": "é", "extra": {"a": 1, "b": [{"c": 1, "d": 2}]}});
    let first = client.post("/v1/orders", body.clone()).data(201);
    let reordered = r#" { "extra": {"b": [{"d": 2, "c": 1}], "a": 1}, "title": "\u00e9" } "#;
    assert_eq!(
        client.call("POST", "/v1/orders").bytes("application/json", reordered).data(201),
        first
    );

    for call in [
        client.post("/v1/orders", json!({"title": "é", "extra": {"a": 2}})),
        client.post("/v1/orders?a=1", body.clone()),
        client.post("/v1/orders/act", body.clone()),
        client.post("/v1/things", json!({})),
        client.patch(&at("orders", &first), body),
        client.delete(&at("orders", &first)),
    ] {
        assert_reused(call);
    }
    assert_eq!(client.all("/v1/orders"), [first]);
}

#[test]
fn a_key_has_from_1_to_255_bytes_and_means_nothing_to_a_read() {
    let server = orders(None).serve();
    for key in ["", &"k".repeat(256)] {
        keyed(order(&server), key).error(400);
        keyed(server.get("/v1/orders"), key).expect(200);
    }
    for key in ["k", "K", "'; -- %\"", &"k".repeat(255)] {
        twice(keyed(order(&server), key), 201);
    }
    assert_eq!(rows(&server.app, "orders"), 4);
}

#[test]
fn a_failure_is_not_stored_and_leaves_its_key_free() {
    let peer = Stub::gated().0;
    for peer in [None, Some(&peer)] {
        let server = orders(peer).serve();
        let client = server.with("idempotency-key", "k");
        let taken = json!({"title": "t", "slug": "s"});
        server.post("/v1/orders", taken.clone()).expect(201);

        client.post("/v1/orders", json!({})).error(422);
        client.post("/v1/orders", taken).error(409);
        order(&client).before(json!([["fail", "forbidden", null]])).error(403);
        order(&client).after(json!([["throw", "oops"]])).error(500);
        assert_eq!(rows(&server.app, "_tenter_requests"), 0);

        twice(order(&client), 201);
        assert_eq!(rows(&server.app, "orders"), 2);
    }
}

#[test]
fn a_hook_or_a_handler_calls_another_service_once() {
    let peer = Stub::gated().0;
    let server = orders(Some(&peer)).serve();
    twice(keyed(order(&server), "a").before(calling(&peer)), 201);
    assert_eq!(peer.count(), 1);

    let steps = json!([calling(&peer)[0], ["random", "/data/receipt"], ["set", "/status", 202]]);
    twice(keyed(server.post("/v1/orders/act", json!({})), "b").script("handler", steps), 202);
    assert_eq!(peer.count(), 2);
}

#[test]
fn a_handlers_writes_happen_once_whatever_it_answers() {
    let server = orders(None).serve();
    for status in [200, 201, 204] {
        let steps = json!([["create", "things", {}, "/data"], ["set", "/status", status]]);
        let act = |body| keyed(server.post("/v1/orders/act", body), &status.to_string());
        twice(act(json!({"n": 1})).script("handler", steps), status);
        assert_reused(act(json!({"n": 2})));
    }
    assert_eq!(rows(&server.app, "things"), 3);
}

#[test]
fn an_upload_is_stored_once_and_is_known_by_its_fields_name_and_content() {
    let server = App::new().resource(PHOTOS).serve();
    let upload = |title, name, content| {
        with_file(keyed(server.call("POST", "/v1/photos"), "k"), title, name, content)
    };
    let photo = twice(upload("t", "a.png", "one"), 201)["data"].take();

    assert_reused(upload("u", "a.png", "one"));
    assert_reused(upload("t", "b.png", "one"));
    assert_reused(upload("t", "a.png", "two"));

    eventually("one file", || (files(&server.app) == 1).then_some(()));
    assert_eq!(rows(&server.app, "photos"), 1);
    assert_eq!(server.get(&format!("{}/image", at("photos", &photo))).expect(200).text(), "one");
}

#[test]
fn a_response_is_kept_for_a_day_and_then_removed() {
    let server = orders(None).serve();
    let age = |app: &App, hours: u64| {
        app.sql(&format!("UPDATE _tenter_requests SET due = due - {}", hours * 3_600_000))
    };
    let first = keyed(order(&server), "k").data(201);

    age(&server.app, 23);
    assert_eq!(keyed(order(&server), "k").data(201), first);

    age(&server.app, 2);
    twice(keyed(server.post("/v1/orders", json!({"title": "other"})), "k"), 201);
    assert_eq!(rows(&server.app, "orders"), 2);

    age(&server.app, 25);
    let young = keyed(order(&server), "young").data(201);
    let server = server.restart();
    eventually("one key", || (rows(&server.app, "_tenter_requests") == 1).then_some(()));
    assert_eq!(keyed(order(&server), "young").data(201), young);
}

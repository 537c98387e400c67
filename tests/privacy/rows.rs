//! The plain routes and hooks that could lead to another tenant's or owner's row.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;

use super::*;

/// Tries every route to `theirs`; one that names the row must fail with `status`.
fn assert_shut_out(Scene { server, owner, theirs }: &Scene, stranger: &Client, status: u16) {
    let path = at("docs", theirs);
    let mine = stranger.post("/v1/docs", json!({"title": "x".repeat(2000)})).data(201);
    stranger.post("/v1/docs", json!({"title": "z"})).data(201);
    for call in [
        stranger.get(&path),
        stranger.patch(&path, json!({"title": "stolen"})),
        stranger.delete(&path),
        stranger
            .call("POST", &format!("{path}/act"))
            .script("handler", json!([["copy", "/existing", "/data"]])),
        stranger.delete("/v1/docs/bulk").json(json!([mine["id"], theirs["id"]])),
    ] {
        call.error(status);
    }
    // Their row is made both the parent and a child of the stranger's, behind the host's back.
    let a = mine["id"].as_str().unwrap();
    let b = theirs["id"].as_str().unwrap();
    server.app.sql(&format!("UPDATE docs SET parent_id = '{b}' WHERE id = '{a}'; UPDATE docs SET parent_id = '{a}' WHERE id = '{b}'"));
    let by = |field: &str| format!("filter[{field}]={}", theirs[field].as_str().unwrap());
    for query in [
        "",
        "filter[title]=classified",
        "filter[title][ne]=z",
        &by("org_id"),
        &by("created_by"),
        "sort=-title&limit=1",
        "search=classified",
        "include=parent,children",
    ] {
        assert!(
            !json!(stranger.all(&format!("/v1/docs?{query}"))).to_string().contains("classified"),
            "{query}"
        );
    }
    assert_eq!(stranger.get("/v1/docs?offset=0&limit=1").expect(200).body["meta"]["total"], 2);
    // A cursor after a long title holds only an id, so one with their id could tell where their title sorts.
    let cursor =
        stranger.get("/v1/docs?sort=title&limit=1").expect(200).body["meta"]["cursor"].take();
    let forged =
        String::from_utf8(BASE64_URL_SAFE_NO_PAD.decode(cursor.as_str().unwrap()).unwrap())
            .unwrap()
            .replace(a, b);
    stranger
        .get(&format!("/v1/docs?sort=title&after={}", BASE64_URL_SAFE_NO_PAD.encode(forged)))
        .error(400);
    assert_eq!(owner.get(&path).data(200)["title"], "classified");
}

#[test]
fn no_route_leads_to_another_owners_row() {
    let scene = scene("");
    let stranger = scene.server.user("owner", 2, Some(1));
    assert_shut_out(&scene, &stranger, 403);
    assert_eq!(
        stranger.post("/v1/docs", json!({"title": "t", "created_by": uuid(1)})).invalid(),
        ["created_by:unknown_field"]
    );
    assert_eq!(scene.server.user("admin", 3, Some(1)).all("/v1/docs").len(), 3);
}

#[test]
fn no_route_or_hook_leads_to_another_tenants_row() {
    let scene = scene("");
    // The same user id, and a better role, in another tenant.
    let stranger = scene.server.user("admin", 1, Some(2));
    let id = &scene.theirs["id"];
    assert_shut_out(&scene, &stranger, 404);
    let create = |body| stranger.post("/v1/docs", body);
    let mine = create(json!({"title": "t", "org_id": uuid(2)})).data(201);
    assert_eq!(
        create(json!({"title": "t", "parent_id": id, "links": [mine["id"], id]})).invalid(),
        ["parent_id:invalid_reference", "links[1]:invalid_reference"]
    );
    assert_eq!(
        stranger.patch(&at("docs", &mine), json!({"parent_id": id})).invalid(),
        ["parent_id:invalid_reference"]
    );
    let away = json!({"title": "t", "org_id": uuid(1)});
    for call in [
        create(away.clone()),
        stranger.post("/v1/docs/bulk", json!([away])),
        stranger.patch(&at("docs", &mine), away.clone()),
    ] {
        call.error(403);
    }
    for call in [create(json!({"title": "t"})), stranger.patch(&at("docs", &mine), json!({}))] {
        call.before(json!([["set", "/input/org_id", uuid(1)]])).error(500);
    }
    for (step, status) in [
        (json!(["get", "docs", id, "/data"]), 404),
        (json!(["update", "docs", id, {"title": "stolen"}, "/data"]), 404),
        (json!(["delete", "docs", id]), 404),
        (json!(["create", "docs", away, "/data"]), 403),
        (json!(["update", "docs", mine["id"], away, "/data"]), 403),
        (json!(["create", "docs", {"title": "t", "parent_id": id}, "/data"]), 422),
    ] {
        stranger.get("/v1/notes").after(json!([step])).error(status);
    }
    let count = |client: &Client| {
        client
            .get("/v1/notes")
            .after(json!([["count", "docs", {"filter": {"id": id}}, "/data"]]))
            .data(200)
    };
    assert_eq!([&stranger, &scene.server, &scene.owner].map(count), [0, 0, 1]);
    let homeless = scene.server.user("admin", 1, None);
    homeless.get("/v1/docs").error(403);
    homeless
        .get("/v1/notes")
        .after(json!([["create", "docs", {"title": "t"}, "/data"]]))
        .error(403);
}

#[test]
fn a_super_admin_sees_every_tenant_but_cannot_mix_them() {
    let Scene { server, theirs, .. } = scene("");
    let root = server.user("super_admin", 9, None);
    assert_eq!(root.post("/v1/docs", json!({"title": "t"})).invalid(), ["org_id:required"]);
    let other = root.post("/v1/docs", json!({"title": "t", "org_id": uuid(2)})).data(201);
    assert_eq!(root.all("/v1/docs"), [theirs.clone(), other.clone()]);
    assert_eq!(
        root.patch(&at("docs", &other), json!({"parent_id": theirs["id"]})).invalid(),
        ["parent_id:invalid_reference"]
    );
    root.patch(&at("docs", &other), json!({"org_id": uuid(1)})).error(403);
}

#[test]
fn a_reused_instance_never_serves_two_tenants() {
    let server = scene("isolation: reuse").server;
    let calls = |role, tenant| {
        server.user(role, 1, tenant).get("/v1/notes").after(json!([["calls", "/data"]])).data(200)
    };
    let callers = [
        ("a", Some(1)),
        ("a", Some(2)),
        ("b", Some(1)),
        ("super_admin", Some(1)),
        ("a", None),
        ("a", Some(2)),
    ];
    assert_eq!(callers.map(|(role, tenant)| calls(role, tenant)), [1, 1, 2, 1, 1, 2]);
}

//! Sensitive and transient values.

use super::*;

#[test]
fn a_sensitive_or_transient_value_is_in_no_response_or_log() {
    let Scene { server, owner, theirs } = scene("");
    let path = at("docs", &theirs);
    let secrets =
        json!({"title": "t", "pin": "hush1234", "password": "hush5678", "parent_id": theirs["id"]});
    let list = |query: &str| owner.get(&format!("/v1/docs?{query}"));
    let hook = |step: Value| owner.get("/v1/notes").after(json!([step]));
    for (call, status) in [
        (
            owner.post("/v1/docs", secrets.clone()).after(json!([[
                "copy",
                "/input",
                "/response_extras/echo"
            ]])),
            201,
        ),
        (owner.post("/v1/docs/bulk", json!([secrets])), 200),
        (owner.post("/v1/docs", json!({"title": "t", "pin": ["hush1234"]})), 422),
        (owner.patch(&path, json!({})), 200),
        (
            owner.patch(&path, json!({})).before(json!([[
                "copy",
                "/existing/pin",
                "/input/parent_id"
            ]])),
            500,
        ),
        (owner.get(&format!("{path}?fields=pin,password&include=children")), 200),
        (list("include=parent&limit=2"), 200),
        (list("filter[pin][gte]=h"), 422),
        (list("sort=pin"), 422),
        (
            owner
                .call("POST", &format!("{path}/act"))
                .script("handler", json!([["copy", "/existing", "/data/deep/down"]])),
            200,
        ),
        (hook(json!(["get", "docs", theirs["id"], "/data"])), 200),
        (hook(json!(["find", "docs", {}, "/data"])), 200),
        (hook(json!(["update", "docs", theirs["id"], {}, "/data"])), 200),
        (hook(json!(["count", "docs", {"filter": {"pin": {"gte": "h"}}}, "/data"])), 500),
        (hook(json!(["find", "docs", {"sort": ["pin"]}, "/data"])), 500),
    ] {
        let text = call.expect(status).text();
        assert!(!text.contains("hush"), "{text}");
    }
    assert_eq!(list("search=hush1234").data(200), json!([]));
    let doomed = owner.post("/v1/docs", secrets).data(201);
    assert!(
        !owner
            .delete("/v1/docs/bulk")
            .json(json!([doomed["id"]]))
            .expect(200)
            .text()
            .contains("hush")
    );
    server.logged(&["`pin` is left out of `filters`"]);
    assert!(!server.log().contains("hush"));
    assert_eq!(server.app.sql("SELECT DISTINCT pin FROM docs"), "hush1234");
    assert!(!server.app.sql("SELECT * FROM docs").contains("hush5678"));
}

#[test]
fn hooks_see_transient_fields_and_with_a_grant_sensitive_ones() {
    let Scene { server: _server, owner, theirs } = scene("sensitive: [docs.pin]");
    let hashed = owner.post("/v1/docs", json!({"password": "given"})).before(json!([[
        "copy",
        "/input/password",
        "/input/title"
    ]]));
    assert_eq!(hashed.data(201)["title"], "given");
    assert_eq!(
        owner.get("/v1/notes").after(json!([["get", "docs", theirs["id"], "/data"]])).data(200)["pin"],
        "hush1234"
    );
}

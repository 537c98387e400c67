//! Nested paths, slugs, `/filter`, `wrap` and `tokens.sign`.

use super::*;

const FOLDERS: &str = r#"
resource: folders
version: 1
tenant_key: org_id
wrap: { input: folder, total: count }
schema:
  id:         { type: uuid, primary: true, generated: true }
  org_id:     { type: uuid, required: true }
  created_by: { type: uuid, required: true }
  slug:       { type: string, required: true }
  pin:        { type: string, sensitive: true }
endpoints:
  list:   { auth: owner, controller: { before: "wasm:guest.wasm" } }
  create: { auth: signed_in }
  get:    { auth: owner, path: /folders/:slug, wrap: none }
  update: { auth: owner, path: /folders/:slug }
  delete: { auth: owner, path: /folders/:slug, status: 200 }
  act:    { auth: owner, method: POST, path: /folders/:slug/act, params: { slug: slug }, handler: "wasm:guest.wasm" }
  of_org: { auth: signed_in, action: list, path: /orgs/:org_id/folders, wrap: none }
  in_org: { auth: signed_in, action: create, path: /orgs/:org_id/folders }
  by:     { auth: owner, action: list, path: /users/:created_by/folders }
  as:     { auth: signed_in, action: create, path: /users/:created_by/folders }
indexes:
  - { fields: [org_id, slug], unique: true }
"#;

/// Only their folder keeps these from anyone.
const SHEETS: &str = r#"
resource: sheets
version: 1
schema:
  id:        { type: integer, primary: true, generated: true }
  folder_id: { type: uuid, required: true, ref: folders.id, on_delete: cascade }
  title:     { type: string }
endpoints:
  list:        { auth: public, path: /in/:folder/sheets, params: &in { folder: TARGET } }
  create:      { auth: public, path: /in/:folder/sheets, params: *in }
  get:         { auth: public, path: /in/:folder/sheets/:id, params: *in }
  update:      { auth: public, path: /in/:folder/sheets/:id, params: *in }
  delete:      { auth: public, path: /in/:folder/sheets/:id, params: *in }
  bulk_create: { auth: public, path: /in/:folder/sheets/bulk, params: *in }
  bulk_delete: { auth: public, path: /in/:folder/sheets/bulk, params: *in }
  sign:        { auth: public, method: POST, path: /sign, handler: "wasm:guest.wasm" }
relations:
  folder: { resource: folders, type: belongs_to, key: folder_id }
"#;

/// User 1 of tenant 1 has the folder `plans`. The path of a sheet names its folder by `target`.
fn office(target: &str, grants: &str) -> Scene {
    let app = App::notes().resource(FOLDERS).resource(SHEETS.replace("TARGET", target));
    let server = app.settings(grants).serve();
    let owner = server.user("member", 1, Some(1));
    let theirs = new_folder(&owner, "/v1/folders", "plans").data(201);
    Scene { server, owner, theirs }
}

fn new_folder(client: &Client, path: &str, slug: &str) -> Call {
    client.post(path, json!({"folder": {"slug": slug, "pin": "hush1234"}}))
}

/// A colleague, and the same user in another tenant and in none.
fn outsiders(server: &Server) -> [Client; 3] {
    [(2, Some(1)), (1, Some(2)), (1, None)].map(|(id, tenant)| server.user("member", id, tenant))
}

fn stored(server: &Server) -> String {
    server.app.sql("SELECT org_id, created_by, slug FROM folders")
}

fn through(client: &Client, folder: &str) -> [String; 7] {
    let sheets = format!("/v1/in/{folder}/sheets");
    let calls = [
        client.get(&sheets),
        client.post(&sheets, json!({})),
        client.get(&format!("{sheets}/1")),
        client.patch(&format!("{sheets}/1"), json!({"title": "changed"})),
        client.delete(&format!("{sheets}/1")),
        client.post(&format!("{sheets}/bulk"), json!([{}])),
        client.delete(&format!("{sheets}/bulk")).json(json!([1])),
    ];
    calls.map(|call| answer(call).replace(folder, "FOLDER"))
}

#[test]
fn anothers_parent_answers_as_one_that_does_not_exist() {
    for (target, field) in [("folder_id", "id"), ("folder.slug", "slug")] {
        let Scene { server, owner, theirs } = office(target, "");
        let folder = theirs[field].as_str().unwrap();
        owner.post(&format!("/v1/in/{folder}/sheets"), json!({"title": "classified"})).data(201);

        for client in outsiders(&server).iter().chain([&*server]) {
            let answers = through(client, folder);
            assert_eq!(answers, through(client, &uuid(99)));
            assert!(answers.iter().all(|answer| answer.starts_with("40")), "{answers:?}");
        }
        assert_eq!(server.app.sql("SELECT title FROM sheets"), "classified");
    }
}

#[test]
fn each_tenant_has_its_own_row_under_one_slug() {
    let Scene { server, owner, theirs } = office("folder.slug", "");
    let foreigner = server.user("member", 1, Some(2));
    let own = new_folder(&foreigner, "/v1/folders", "plans").data(201);
    owner.post("/v1/in/plans/sheets", json!({})).data(201);

    assert_eq!(foreigner.get("/v1/folders/plans").expect(200).body, own);
    assert_eq!(foreigner.get("/v1/in/plans/sheets").data(200), json!([]));
    foreigner.get("/v1/in/plans/sheets/1").error(404);
    assert_eq!(foreigner.delete("/v1/folders/plans").data(200), own);
    assert_eq!(owner.get("/v1/folders/plans").expect(200).body, theirs);
}

#[test]
fn a_slug_reaches_no_row_of_another_tenant_or_owner() {
    let Scene { server, .. } = office("folder_id", "");
    let before = stored(&server);
    let answers = |client: &Client, slug: &str| {
        let path = format!("/v1/folders/{slug}");
        let calls = [
            client.get(&path),
            client.patch(&path, json!({"folder": {"slug": "taken"}})),
            client.post(&format!("{path}/act"), json!({"folder": {}})),
            client.delete(&path),
        ];
        calls.map(|call| answer(call).replace(slug, "SLUG"))
    };

    let [colleague, others @ ..] = outsiders(&server);
    assert!(answers(&colleague, "plans").iter().all(|answer| answer.starts_with("403")));
    for client in others {
        assert_eq!(answers(&client, "plans"), answers(&client, "absent"));
    }
    assert_eq!(stored(&server), before);
}

#[test]
fn a_path_cannot_choose_the_tenant_or_the_owner() {
    let Scene { server, .. } = office("folder_id", "");
    let before = stored(&server);
    let [colleague, foreigner, _] = outsiders(&server);
    let of_tenant = format!("/v1/orgs/{}/folders", uuid(1));
    let of_user = format!("/v1/users/{}/folders", uuid(1));

    assert_eq!(foreigner.get(&of_tenant).expect(200).body, json!([]));
    assert_eq!(colleague.get(&of_user).expect(200).body, json!({"data": [], "count": 0}));
    new_folder(&foreigner, &of_tenant, "new").error(403);
    assert_eq!(new_folder(&colleague, &of_user, "new").invalid(), ["created_by:path_mismatch"]);
    assert_eq!(stored(&server), before);
}

#[test]
fn a_hooks_filter_cannot_widen_a_list_or_its_total() {
    let Scene { server, theirs, .. } = office("folder_id", "read: [folders]");
    for client in &outsiders(&server)[..2] {
        for filter in [
            json!({"org_id": uuid(1), "created_by": uuid(1)}),
            json!({"or": [{"id": theirs["id"]}, {"pin": "hush1234"}, {}]}),
        ] {
            let list = client.get("/v1/folders").before(json!([["set", "/filter", filter]]));
            assert_eq!(list.expect(200).body, json!({"data": [], "count": 0}));
        }
    }
}

#[test]
fn a_hooks_filter_through_a_relation_sees_no_other_tenant() {
    let open = "endpoints:\n  all: { auth: signed_in, action: list, path: /sheets, controller: { before: 'wasm:guest.wasm' } }";
    let Scene { server, owner, .. } = office("folder.slug", "read: [folders]");
    owner.post("/v1/in/plans/sheets", json!({})).data(201);
    let sheets = SHEETS.replace("TARGET", "folder.slug").replace("endpoints:", open);
    assert!(server.reload(|app| app.write("resources/sheets.yaml", sheets)));

    let found = |client: &Client| {
        let script = json!([["set", "/filter", {"folder.slug": "plans"}]]);
        column(&client.get("/v1/sheets").before(script).data(200), "id")
    };
    assert_eq!(found(&owner), json!([1]));
    assert_eq!(found(&server.user("member", 1, Some(2))), json!([]));
}

#[test]
fn a_wrapper_lets_no_tenant_or_owner_in_and_no_secret_out() {
    let Scene { server, owner, .. } = office("folder_id", "");
    let before = stored(&server);

    for field in ["org_id", "created_by"] {
        for body in [
            json!({"folder": {"slug": "new", field: uuid(2)}}),
            json!({"folder": {"slug": "new"}, field: uuid(2)}),
        ] {
            for call in
                [owner.post("/v1/folders", body.clone()), owner.patch("/v1/folders/plans", body)]
            {
                assert!([403, 422].contains(&call.send().status), "{field}");
            }
        }
    }
    assert_eq!(stored(&server), before);

    let act = owner.post("/v1/folders/plans/act", json!({"folder": {}}));
    for call in [
        owner.get("/v1/folders"),
        owner.get("/v1/folders/plans"),
        owner.get(&format!("/v1/orgs/{}/folders", uuid(1))),
        act.script("handler", json!([["copy", "/existing", "/data"]])),
        owner.delete("/v1/folders/plans"),
    ] {
        let text = call.expect(200).text();
        assert!(text.contains("plans") && !text.contains("hush"), "{text}");
    }
}

/// Asks for a token as user 1, with these other claims.
fn sign(client: &Client, mut claims: Value) -> Call {
    claims["sub"] = uuid(1).into();
    client.post("/v1/sign", json!({})).script("handler", json!([["sign", claims, 60, "/data"]]))
}

fn holder(server: &Server, call: Call) -> Client {
    server.with("authorization", &format!("Bearer {}", call.data(200).as_str().unwrap()))
}

#[test]
#[ignore = "tests/run adds this: it needs the Rust guest built from source"]
fn a_signed_token_keeps_to_the_callers_tenant_and_the_granted_roles() {
    let Scene { server, owner, theirs } = office("folder_id", "tokens: [member]");
    let foreigner = server.user("member", 1, Some(2));
    let plans = |call| holder(&server, call).get("/v1/folders/plans");

    assert_eq!(plans(sign(&owner, json!({"role": "member"}))).expect(200).body, theirs);
    plans(sign(&foreigner, json!({"role": "member"}))).error(404);
    plans(sign(&server, json!({"role": "member"}))).error(403);

    for client in [&foreigner, &*server] {
        for claims in [
            json!({"tenant_id": uuid(1)}),
            json!({"tenant_id": uuid(1).replace('-', "")}),
            json!({"role": "super_admin"}),
            json!({"roles": ["member", "super_admin"]}),
        ] {
            assert_has(&server.cause(&sign(client, claims).error(500)), "tokens");
        }
    }
}

#[test]
#[ignore = "tests/run adds this: it needs the Rust guest built from source"]
fn the_apps_own_claim_names_are_no_way_round_the_grant() {
    let Scene { server, .. } = office("folder_id", "");
    let config = "auth: { role_claim: app.role, tenant_claim: app.org }\nmodules: { guest.wasm: { tokens: [member] } }";
    assert!(server.reload(|app| app.write("tenter.yaml", config)));

    for claims in [
        json!({"app": {"org": uuid(1)}}),
        json!({"app.org": uuid(1)}),
        json!({"app": {"role": "super_admin"}}),
        json!({"app.role": "super_admin"}),
    ] {
        assert_has(&server.cause(&sign(&server, claims).error(500)), "tokens");
    }
}

#[test]
#[ignore = "tests/run adds this: it needs the Rust guest built from source"]
fn another_tenant_takes_its_own_grant_and_any_token_takes_one() {
    let Scene { server, theirs, .. } = office("folder_id", "tokens: [], tokens_any_tenant: true");
    let client = holder(&server, sign(&server, json!({"tenant_id": uuid(1)})));
    assert_eq!(client.get("/v1/folders/plans").expect(200).body, theirs);
    sign(&server, json!({"role": "member"})).error(500);

    let Scene { server, owner, .. } = office("folder_id", "tokens_any_tenant: true");
    assert_has(&server.cause(&sign(&owner, json!({})).error(500)), "tokens");
}

//! Where an app's routes are, and what the parameters of a path mean.

mod faults;
mod nested;
mod slugs;

use crate::support::*;

const NUMBERED: &str = "id: { type: integer, primary: true, generated: true }";

fn numbered(name: &str) -> String {
    resource(name, &format!("{NUMBERED}\ntitle: {{ type: string }}"))
}

fn prefixed(prefix: &str) -> App {
    App::new().resource(numbered("things")).config(format!("api: {{ prefix: '{prefix}' }}"))
}

#[track_caller]
fn ids(call: Call) -> Value {
    column(&call.data(200), "id")
}

#[test]
fn a_prefix_takes_the_place_of_the_version_in_routes_and_in_openapi() {
    for (prefix, things, others) in [
        ("/api", "/api/things", "/api/others"),
        ("/api/", "/api/things", "/api/others"),
        ("", "/things", "/others"),
        ("/api/v{version}", "/api/v1/things", "/api/v12/others"),
    ] {
        let app =
            prefixed(prefix).resource(numbered("others").replace("version: 1", "version: 12"));
        let server = app.serve();
        let document = server.get("/openapi.json").expect(200).body;

        for path in [things, others] {
            server.post(path, json!({"title": path})).data(201);
            assert_eq!(server.get(&format!("{path}/1")).data(200)["title"], path);
            assert!(document["paths"][format!("{path}/{{id}}")]["patch"].is_object(), "{path}");
            assert_has(&app.stdout(&["routes"]), &format!(" {path}/"));
        }
        server.get("/v1/things").error(404);
        server.get("/health").expect(200);
    }
}

#[test]
fn a_reload_moves_the_routes_to_a_new_prefix() {
    let server = prefixed("/old").serve();
    server.post("/old/things", json!({})).data(201);

    assert!(server.reload(|app| app.write("tenter.yaml", "api: { prefix: /new }")));
    assert_eq!(ids(server.get("/new/things")), json!([1]));
    server.get("/old/things").error(404);
}

#[test]
fn a_slash_at_the_end_of_a_path_is_ignored() {
    let server = prefixed("/api").serve();
    server.post("/api/things/", json!({"title": "a"})).data(201);

    assert_eq!(server.get("/api/things/?fields=title").data(200), json!([{"title": "a"}]));
    assert_eq!(server.patch("/api/things/1/", json!({"title": "b"})).data(200)["title"], "b");
    assert_eq!(server.delete("/api/things/").expect(405).header("allow"), Some("GET, HEAD, POST"));
    server.get("/api//things").error(404);
    server.delete("/api/things/1/").expect(204);
}

#[test]
fn a_slash_at_the_end_of_the_hosts_own_pages_is_ignored() {
    let server = prefixed("/api").serve();
    let pages = ["/docs/", "/errors/", "/errors/not_found/", "/health/", "/ready/", "/metrics/"];
    assert_eq!(pages.map(|page| server.get(page).send().status), [200; 6]);
}

#[test]
fn the_root_leads_to_the_docs_unless_the_app_has_a_route_there() {
    let server = prefixed("").serve();
    assert_eq!(server.get("/").expect(302).header("location"), Some("/docs"));

    let at_root = numbered("things").replace("list: { ", "list: { path: /, ");
    assert!(server.reload(|app| app.write("resources/things.yaml", at_root)));
    server.post("/things", json!({})).data(201);
    assert_eq!(ids(server.get("/")), json!([1]));
    server.get("/docs").expect(200);
}

#[test]
fn an_apps_word_wins_over_the_hosts_page_and_its_parameter_does_not() {
    let things = numbered("things").replace("get: { ", "get: { path: '/:id', ");
    let server = prefixed("").resource(things).resource(numbered("docs")).serve();
    server.post("/things", json!({"title": "thing"})).data(201);
    server.post("/docs", json!({"title": "doc"})).data(201);

    assert_eq!(server.get("/1").data(200)["title"], "thing");
    assert_eq!(server.get("/docs").data(200), json!([{"id": 1, "title": "doc"}]));
    assert_eq!(server.get("/health").expect(200).body, json!({"status": "ok"}));
    assert!(server.get("/openapi.json").expect(200).body["paths"]["/docs"].is_object());
}

#[test]
fn any_name_can_be_one_of_the_hosts_actions_with_rules_of_its_own() {
    let more = "  recent: { auth: [admin], action: list, path: /recent, default_sort: [-id] }
  peek:   { auth: public, action: get, path: /peek/:id }
  add:    { auth: public, action: create, path: /add, input: [] }
  put:    { auth: public, action: update, method: PUT }
  drop:   { auth: public, action: delete, method: POST, path: /things/:id/drop }";
    let server = App::new().resource(numbered("things") + more).serve();
    let admin = server.user("admin", 1, None);

    server.post("/v1/things", json!({"title": "a"})).data(201);
    server.post("/v1/add", json!({})).data(201);
    assert_eq!(server.post("/v1/add", json!({"title": "b"})).invalid(), ["title:unknown_field"]);

    server.get("/v1/recent").error(401);
    assert_eq!(ids(admin.get("/v1/recent")), json!([2, 1]));
    assert_eq!(ids(server.get("/v1/things")), json!([1, 2]));

    server.call("PUT", "/v1/things/2").json(json!({"title": "c"})).data(200);
    assert_eq!(server.get("/v1/peek/2").data(200)["title"], "c");
    server.call("POST", "/v1/things/2/drop").expect(204);
    server.get("/v1/peek/2").error(404);

    let paths = &server.get("/openapi.json").expect(200).body["paths"];
    assert_eq!(paths["/v1/recent"]["get"]["operationId"], "things.recent");
}

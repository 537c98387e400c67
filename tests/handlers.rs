//! Custom endpoints.

use crate::support::*;

fn server() -> Server {
    let endpoints = "  act: { method: POST, path: /notes/:id/act/:how, auth: public, handler: 'wasm:guest.wasm', controller: *hooks }
  stats: { method: GET, path: /notes/stats, auth: public, handler: 'wasm:guest.wasm' }
  strict: { method: PUT, path: /strict, auth: public, input: [views], handler: 'wasm:guest.wasm' }";
    App::notes().resource(format!("{NOTES}{endpoints}")).settings("write: [notes]").serve()
}

#[test]
fn a_handler_gets_the_row_and_any_body_and_gives_the_data_and_status() {
    let server = server();
    let note = server.post("/v1/notes", json!({"title": "t"})).data(201);
    let act = server.post(&format!("{}/act/fast", at("notes", &note)), json!({"why": 1}));
    let steps = json!([
        ["copy", "/input", "/data/input"],
        ["copy", "/existing", "/data/row"],
        ["copy", "/path_params/how", "/data/how"],
        ["set", "/status", 202]
    ]);
    let data =
        act.clone().script("handler", steps).after(json!([["set", "/data/late", true]])).data(202);
    assert_eq!(data, json!({"input": {"why": 1}, "row": note, "how": "fast", "late": true}));
    assert!(
        act.clone()
            .script("handler", json!([["set", "/status", 204]]))
            .expect(204)
            .bytes
            .is_empty()
    );
    act.script("handler", json!([["delete", "notes", note["id"]], ["set", "/status", 404]]))
        .error(500);
    assert_eq!(
        server
            .get("/v1/notes/stats")
            .script("handler", json!([["count", "notes", {}, "/data"]]))
            .data(200),
        1
    );
    server.call("POST", &format!("/v1/notes/{}/act/fast", uuid(1))).error(404);
    assert_eq!(
        server.call("PUT", "/v1/strict").json(json!({"views": "x", "why": 1})).invalid(),
        ["views:invalid_type", "why:unknown_field"]
    );
}

#[test]
fn the_routes_command_lists_routes_with_their_hooks() {
    let listed = App::new().resource(NOTES).run(&["routes"]).stdout;
    assert_has(
        &listed,
        "PATCH  /v1/notes/:id  public\n         before  guest.wasm#before\n         after   guest.wasm#after\n",
    );
}

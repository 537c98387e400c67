//! References and `include`.

mod paths;

use crate::support::*;

fn app(comment_endpoints: &str) -> App {
    let comments = format!(
        "resource: comments\nversion: 1\nschema:
  id: {{ type: integer, primary: true, generated: true }}
  note_id: {{ type: uuid, ref: notes.id }}
  author_id: {{ type: uuid, ref: users.id }}
  text: {{ type: string }}
relations: {{ note: {{ resource: notes, type: belongs_to, key: note_id }} }}
endpoints:\n  create: {{ auth: public }}\n  {comment_endpoints}"
    );
    let relations =
        "relations:\n  comments: { resource: comments, type: has_many, foreign_key: note_id }
  first: { resource: comments, type: has_one, foreign_key: note_id }";
    App::notes().resource(comments).resource(format!("{NOTES}{relations}"))
}

/// Two notes, the first of which has the comments "a" and "b".
fn fill(server: &Server) -> Value {
    let note = server.post("/v1/notes", json!({"title": "one"})).data(201);
    server.post("/v1/notes", json!({"title": "two"})).data(201);
    for text in ["a", "b"] {
        server
            .post(
                "/v1/comments",
                json!({"note_id": note["id"], "text": text, "author_id": uuid(1)}),
            )
            .data(201);
    }
    note
}

#[test]
fn a_reference_must_exist_and_keeps_its_target_from_being_deleted() {
    let server = app("").serve();
    let note = fill(&server);
    assert_eq!(
        server.post("/v1/comments", json!({"note_id": uuid(1)})).invalid(),
        ["note_id:invalid_reference"]
    );
    assert_eq!(
        server.delete(&at("notes", &note)).error(409)["message"],
        "Conflict: other records refer to this one of notes"
    );
    server.logged(&["`users` is not a resource of this app"]);
}

#[test]
fn each_kind_of_relation_is_included() {
    let server = app("list: { auth: public }").serve();
    let note = fill(&server);
    let comments = server.all("/v1/comments");
    assert_eq!(
        server.get("/v1/notes?include=comments,first&fields=title").data(200),
        json!([{"title": "one", "comments": comments, "first": comments[0]}, {"title": "two", "comments": [], "first": null}])
    );
    assert_eq!(
        column(&server.get("/v1/comments?include=note").data(200), "note"),
        json!([note, note])
    );
}

#[test]
fn an_include_is_held_to_the_related_resources_auth_and_hooks() {
    for (endpoints, status) in
        [("", 403), ("get: { auth: [admin] }\n  list: { auth: public }", 401)]
    {
        app(endpoints).serve().get("/v1/notes?include=comments").error(status);
    }
    let texts = |server: &Server, steps| {
        let call = server
            .get(&format!("{}?include=comments", at("notes", &fill(server))))
            .script("second", steps);
        column(&call.data(200)["comments"], "text")
    };
    let by_get =
        app("get: { auth: public, controller: { after: 'wasm:guest.wasm#second' } }").serve();
    assert_eq!(
        texts(&by_get, json!([["below", "/data/id", 2], ["copy", "/path", "/data/text"]])),
        json!(["/v1/comments/1"])
    );
    by_get.get("/v1/notes?include=comments").script("second", json!([["throw", "x"]])).error(500);
    let by_list =
        app("list: { auth: public, controller: { after: 'wasm:guest.wasm#second' } }").serve();
    assert_eq!(
        texts(&by_list, json!([["remove", "/data/0"], ["remove", "/data/0/note_id"]])),
        json!(["b"])
    );
}

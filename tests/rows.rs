//! The five actions, with no hooks.

use crate::support::*;

#[test]
fn a_row_is_created_read_changed_and_deleted() {
    let fields = "name: { type: string }\nsize: { type: integer, default: 3 }\nupdated_at: { type: timestamp, generated: true }";
    let server = App::new().resource(things(fields)).serve();
    let row = server.post("/v1/things", json!({"name": "a'); DROP TABLE things; --"})).data(201);
    let path = at("things", &row);
    assert_eq!((&row["size"], server.get(&path).data(200)), (&json!(3), row.clone()));
    assert_eq!(
        server.get(&format!("/v1/things/{}", row["id"].as_str().unwrap().to_uppercase())).data(200),
        row
    );
    let changed = server.patch(&path, json!({"name": null})).data(200);
    assert_eq!((&changed["name"], &changed["size"]), (&Value::Null, &json!(3)));
    assert_ne!(changed["updated_at"], row["updated_at"]);
    assert!(server.delete(&path).expect(204).bytes.is_empty());
    for call in [server.get(&path), server.patch(&path, json!({})), server.delete(&path)] {
        assert_eq!(call.error(404)["message"], "Resource not found");
    }
}

#[test]
fn cursor_pages_give_every_row_once_oldest_first() {
    let server = App::new().resource(things("n: { type: integer }")).serve();
    let rows: Vec<_> =
        (0..105).map(|n| server.post("/v1/things", json!({"n": n})).data(201)).collect();
    assert_eq!(server.all("/v1/things?limit=7"), rows);
    for (query, length) in [("", 25), ("?limit=1000", 100)] {
        assert_eq!(server.get(&format!("/v1/things{query}")).data(200), json!(rows[..length]));
    }
    for query in ["after=nonsense", "limit=many", "limit=-1"] {
        server.get(&format!("/v1/things?{query}")).error(400);
    }
}

#[test]
fn a_duplicate_is_a_conflict_that_names_the_field() {
    let server = App::new().resource(things("code: { type: string, unique: true }")).serve();
    server.post("/v1/things", json!({"code": "a"})).data(201);
    let other = server.post("/v1/things", json!({"code": "b"})).data(201);
    for call in [
        server.post("/v1/things", json!({"code": "a"})),
        server.patch(&at("things", &other), json!({"code": "a"})),
    ] {
        assert_eq!(
            call.error(409)["message"],
            "Conflict: things already has a record with this code"
        );
    }
}

#[test]
fn a_key_may_be_a_counter_or_text_that_the_client_gives() {
    let keyed = |key| {
        App::new()
            .resource(things("").replace("type: uuid, primary: true, generated: true", key))
            .serve()
    };
    let server = keyed("type: integer, primary: true, generated: true");
    assert_eq!(
        [1, 2].map(|_| server.post("/v1/things", json!({})).data(201)),
        [json!({"id": 1}), json!({"id": 2})]
    );
    server.get("/v1/things/one").error(400);
    let server = keyed("type: string, primary: true, required: true");
    server.post("/v1/things", json!({"id": "a/é b"})).data(201);
    assert_eq!(server.get("/v1/things/a%2F%C3%A9%20b").data(200)["id"], "a/é b");
    server.post("/v1/things", json!({"id": "a/é b"})).error(409);
}

#[test]
fn a_row_can_be_read_on_another_connection_as_soon_as_it_is_created() {
    let server = App::new().resource(things("")).serve();
    in_parallel(8, |_| {
        let writer = Client::new(&server.url);
        let reader = Client::new(&server.url);
        for _ in 0..250 {
            reader.get(&at("things", &writer.post("/v1/things", json!({})).data(201))).expect(200);
        }
    });
    assert_eq!(server.restart().all("/v1/things?limit=100").len(), 2000);
}

#[test]
fn a_counter_is_the_databases_alone() {
    let yaml = things("")
        .replace("type: uuid", "type: integer")
        .replace("create: {", "create: { input: [id],")
        .replace("update: {", "update: { input: [id],");
    let server = App::new().resource(yaml).serve();
    assert_eq!(server.post("/v1/things", json!({"id": i64::MAX})).invalid(), ["id:unknown_field"]);
    assert_eq!(server.post("/v1/things", json!({})).data(201)["id"], 1);
    assert_eq!(server.patch("/v1/things/1", json!({"id": 2})).invalid(), ["id:unknown_field"]);
}

#[test]
fn updated_at_follows_the_order_of_writes_however_early_a_request_began() {
    use std::io::{Read, Write};
    let server = App::notes().serve();
    let path = at("notes", &server.post("/v1/notes", json!({"title": "t"})).data(201));
    let mut early = server.connect();
    write!(early, "PATCH {path} HTTP/1.1\r\nhost: t\r\ncontent-type: application/json\r\ncontent-length: 2\r\n\r\n").unwrap();
    let time = |row: Value| {
        chrono::DateTime::parse_from_rfc3339(row["updated_at"].as_str().unwrap()).unwrap()
    };
    let between = time(server.patch(&path, json!({})).data(200));
    early.write_all(b"{}").and_then(|()| early.read_exact(&mut [0; 12])).unwrap();
    assert!(time(server.get(&path).data(200)) > between);
}

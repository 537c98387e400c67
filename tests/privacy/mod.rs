//! Every way to another tenant's or owner's row, or to a sensitive value. None may work.

mod relations;
mod retries;
mod rows;
mod shapes;
mod streams;
mod values;

use crate::support::*;

const DOCS: &str = r#"
resource: docs
version: 1
tenant_key: org_id
schema:
  id:         { type: uuid, primary: true, generated: true }
  org_id:     { type: uuid, required: true }
  created_by: { type: uuid, required: true }
  parent_id:  { type: uuid, ref: docs.id }
  links:      { type: array, items: { type: uuid, ref: docs.id } }
  title:      { type: string, required: true }
  pin:        { type: string, sensitive: true, min: 4 }
  password:   { type: string, transient: true }
endpoints:
  list:
    auth: &who [admin, super_admin, owner]
    filters: [title, pin, org_id, created_by]
    sort: [title, pin]
    search: [title, pin]
    controller: &hooks { before: "wasm:guest.wasm", after: "wasm:guest.wasm" }
  get:         { auth: *who, controller: *hooks }
  create:      { auth: *who, controller: *hooks }
  update:      { auth: *who, controller: *hooks }
  delete:      { auth: *who }
  bulk_create: { auth: *who }
  bulk_delete: { auth: *who }
  act:         { auth: *who, method: POST, path: /docs/:id/act, handler: "wasm:guest.wasm" }
relations:
  parent:   { resource: docs, type: belongs_to, key: parent_id }
  children: { resource: docs, type: has_many, foreign_key: parent_id }
"#;

/// User 1 of tenant 1 has written `theirs`.
struct Scene {
    server: Server,
    owner: Client,
    theirs: Value,
}

fn scene(settings: &str) -> Scene {
    let server = App::notes()
        .resource(DOCS)
        .settings(&format!("write: [docs], {settings}"))
        .env("RUST_LOG", "debug")
        .serve();
    let owner = server.user("member", 1, Some(1));
    let theirs = owner
        .post("/v1/docs", json!({"title": "classified", "pin": "hush1234", "password": "hush5678"}))
        .data(201);
    Scene { server, owner, theirs }
}

/// All that a client learns from a response, in the error format that says the most.
fn answer(call: Call) -> String {
    let call = call.header("x-request-id", "r").header("accept", "application/problem+json");
    let response = call.send();
    let headers = ["etag", "idempotent-replayed"].map(|name| response.header(name));
    format!("{} {headers:?} {}", response.status, response.text())
}

//! What makes a request safe to send again: `ETag` with its conditions, and `Idempotency-Key`.

mod etags;
mod keys;
mod races;

use crate::support::stub::Stub;
use crate::support::*;

/// Every write has hooks, a create queues a job, and the job adds a row to `things`.
const ORDERS: &str = r#"
resource: orders
version: 1
schema:
  id:     { type: uuid, primary: true, generated: true }
  title:  { type: string, required: true }
  slug:   { type: string, unique: true }
  extra:  { type: json }
  script: { type: string, default: '[["create", "things", {}, "/session/row"]]' }
endpoints:
  list:        { auth: public }
  get:         { auth: public }
  create:      { auth: public, controller: &hooks { before: "wasm:guest.wasm", after: "wasm:guest.wasm" }, jobs: [mail] }
  update:      { auth: public, controller: *hooks }
  delete:      { auth: public, controller: *hooks }
  bulk_create: { auth: public }
  bulk_delete: { auth: public }
  act:         { auth: public, method: POST, path: /orders/act, handler: "wasm:guest.wasm" }
"#;

const PHOTOS: &str = r#"
resource: photos
version: 1
schema:
  id:    { type: uuid, primary: true, generated: true }
  title: { type: string }
  image: { type: file }
endpoints:
  get:    { auth: public }
  create: { auth: public, input: [title, image], upload: &upload { field: image, storage: local, max_size: 1mb } }
  update: { auth: public, input: [title, image], upload: *upload }
"#;

/// With a `peer`, the hooks may call it, so a key is claimed before the transaction.
fn orders(peer: Option<&Stub>) -> App {
    let origins = peer.map(|stub| format!("'{}'", stub.url)).unwrap_or_default();
    App::new().file("guest.wasm", guest("rust")).resource(ORDERS).resource(things("")).config(
        format!(
            "jobs: {{ mail: {{ handler: 'wasm:guest.wasm#job' }} }}
modules: {{ guest.wasm: {{ write: [things], timeout_ms: 20000, http: [{origins}] }} }}"
        ),
    )
}

fn order(client: &Client) -> Call {
    client.post("/v1/orders", json!({"title": "t"}))
}

fn calling(peer: &Stub) -> Value {
    json!([["send", "POST", peer.url, {}, "", "/session/answer"]])
}

fn with_file(call: Call, title: &str, name: &str, content: &str) -> Call {
    let form = format!(
        "--cut\r\nContent-Disposition: form-data; name=\"title\"\r\n\r\n{title}\r\n\
         --cut\r\nContent-Disposition: form-data; name=\"image\"; filename=\"{name}\"\r\n\
         Content-Type: image/png\r\n\r\n{content}\r\n--cut--\r\n"
    );
    call.bytes("multipart/form-data; boundary=cut", form)
}

fn files(app: &App) -> usize {
    std::fs::read_dir(app.path(".tenter/uploads/photos")).map_or(0, Iterator::count)
}

fn rows(app: &App, table: &str) -> usize {
    app.sql(&format!("SELECT count(*) FROM {table}")).parse().unwrap()
}

#[track_caller]
fn tag(call: Call, status: u16) -> String {
    call.expect(status).header("etag").expect("no ETag").into()
}

//! `watch`: a resource's changes, as server-sent events.

mod causes;
mod copies;
mod declaring;
mod ending;
mod filters;
mod hooks;
mod related;
mod resuming;
mod stream;

use crate::support::*;

const WATCH: &str = "/v1/tasks/watch";

const TASKS: &str = r#"
resource: tasks
version: 1
schema:
  id:    { type: integer, primary: true, generated: true }
  title: { type: string, required: true }
  rank:  { type: integer, default: 0 }
  slug:  { type: string, unique: true }
  notes: { type: string }
endpoints:
  list:        { auth: public, filters: [rank], search: [title], sort: [rank] }
  watch:       { auth: public }
  get:         { auth: public }
  create:      { auth: public }
  update:      { auth: public }
  delete:      { auth: public }
  bulk_create: { auth: public }
  bulk_delete: { auth: public }
"#;

const HOOKS: &str = "controller: { before: 'wasm:guest.wasm', after: 'wasm:guest.wasm' }";

fn tasks() -> App {
    App::new().resource(TASKS)
}

/// `yaml`, with these keys added to an endpoint.
fn with_keys(yaml: &str, endpoint: &str, keys: &str) -> String {
    let start = format!("  {endpoint}:");
    let line = yaml.lines().find(|line| line.starts_with(&start)).unwrap();
    yaml.replace(line, &line.replacen('{', &format!("{{ {keys},"), 1))
}

/// An app whose `tasks` have the scripted guest around these endpoints.
fn hooked(endpoints: &[&str]) -> App {
    let yaml = endpoints.iter().fold(TASKS.into(), |yaml: String, to| with_keys(&yaml, to, HOOKS));
    App::new().resource(yaml).file("guest.wasm", guest("rust")).settings("write: [tasks]")
}

#[track_caller]
fn add(client: &Client, title: &str, rank: i64) -> Value {
    client.post("/v1/tasks", json!({"title": title, "rank": rank})).data(201)
}

#[track_caller]
fn change(client: &Client, id: u64, fields: Value) -> Value {
    client.patch(&format!("/v1/tasks/{id}"), fields).data(200)
}

#[track_caller]
fn end(client: &Client) {
    add(client, "end", 0);
}

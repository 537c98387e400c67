//! Modules that are built from a `source`.

mod declaring;
mod encodings;
mod every_language;
mod interpreters;
mod javascript;
mod preparing;
mod saving;

use crate::support::*;

const PEOPLE: &str = "
resource: people
version: 1
schema:
  id:    { type: uuid, primary: true, generated: true }
  email: { type: string, required: true }
endpoints:
  create: { auth: public, controller: { before: 'wasm:hooks.wasm' } }
";

/// An app whose creates run the hook `before` of this file.
fn people(source: &str, text: &str) -> App {
    people_with(source, "").file(source, text)
}

fn people_with(source: &str, settings: &str) -> App {
    App::new()
        .resource(PEOPLE)
        .config(format!("modules: {{ hooks.wasm: {{ source: {source}, {settings} }} }}"))
}

fn create(server: &Server, email: &str) -> Call {
    server.post("/v1/people", json!({"email": email}))
}

/// What the hook makes of the email `email`.
#[track_caller]
fn stored(server: &Server, email: &str) -> String {
    create(server, email).data(201)["email"].as_str().unwrap().into()
}

/// What `tenter build` says as it fails.
#[track_caller]
fn refusal(app: &App) -> String {
    let failed = app.run(&["build"]);
    assert_eq!(failed.code, 1, "{}", failed.stderr);
    failed.stderr
}

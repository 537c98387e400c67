//! What the tests share: an app in a temporary folder, a running server, and a client.

mod app;
mod client;
pub mod database;
pub mod proxy;
mod scripts;
mod server;
pub mod service;
mod sqlite;
pub mod stub;
pub mod tools;
pub mod walkthrough;
pub mod wat;

use std::path::PathBuf;
use std::time::{Duration, Instant};

pub use app::App;
pub use client::{Call, Client};
pub use database::{either, on_postgres, output};
pub use serde_json::{Value, json};
pub use server::Server;

/// Every action, with the scripted guest before and after it.
pub const NOTES: &str = r#"
resource: notes
version: 1
schema:
  id:         { type: uuid, primary: true, generated: true }
  title:      { type: string, required: true }
  slug:       { type: string, unique: true }
  views:      { type: integer, default: 0 }
  extra:      { type: json }
  created_at: { type: timestamp, generated: true }
  updated_at: { type: timestamp, generated: true }
endpoints:
  list:   { auth: public, controller: &hooks { before: "wasm:./guest.wasm", after: "wasm:./guest.wasm" } }
  get:    { auth: public, controller: *hooks }
  create: { auth: public, controller: *hooks, input: [title, slug, extra] }
  update: { auth: public, controller: *hooks }
  delete: { auth: public, controller: *hooks }
"#;

pub const SECRET: &str = "a secret for tests, of more than 32 bytes";

/// A uuid that a test can spell.
pub fn uuid(n: u64) -> String {
    format!("00000000-0000-4000-8000-{n:012x}")
}

/// Text for a query string.
pub fn escape(text: &str) -> String {
    form_urlencoded::byte_serialize(text.as_bytes()).collect()
}

/// A resource `things` with these fields besides its id, and every action open to all.
pub fn things(fields: &str) -> String {
    resource("things", &format!("id: {{ type: uuid, primary: true, generated: true }}\n{fields}"))
}

/// A resource with just these fields, and every action open to all.
pub fn resource(name: &str, fields: &str) -> String {
    let fields: String = fields.lines().map(|line| format!("  {}\n", line.trim())).collect();
    let endpoints = ["list", "get", "create", "update", "delete"]
        .map(|name| format!("  {name}: {{ auth: public }}\n"))
        .concat();
    format!("resource: {name}\nversion: 1\nschema:\n{fields}endpoints:\n{endpoints}")
}

/// `yaml`, whose list may be filtered and sorted by these fields.
pub fn listed_by(yaml: &str, fields: &str) -> String {
    yaml.replace(
        "list: { auth: public",
        &format!("list: {{ auth: public, filters: [{fields}], sort: [{fields}]"),
    )
}

pub fn checkout(path: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).parent().unwrap().join(path)
}

pub fn setting(name: &str) -> String {
    std::env::var(name)
        .unwrap_or_else(|_| panic!("{name} is not set: run the tests with tests/run"))
}

/// `TENTER_TEST_BINARY` runs the suite against another build, such as a release.
pub fn binary() -> String {
    std::env::var("TENTER_TEST_BINARY").unwrap_or(env!("CARGO_BIN_EXE_tenter").into())
}

/// Whether `tests/run` started the suite, and so has installed tools and built guests.
pub fn is_full_run() -> bool {
    std::env::var_os("TENTER_TEST_ON").is_some()
}

/// A folder that all apps share, so that each guest is compiled once, and each interpreter prepared once.
pub fn cache(name: &str) -> String {
    let cache = std::env::var("TENTER_TEST_CACHE");
    format!("{}/{name}", cache.as_deref().unwrap_or(env!("CARGO_TARGET_TMPDIR")))
}

/// A module that `tenter build` or `tests/run` built from source, or else the committed build of it.
pub fn guest(name: &str) -> Vec<u8> {
    if let Some(module) = scripts::built(name) {
        return module;
    }

    let path = match name {
        _ if is_full_run() => format!("{}/guests/{name}.wasm", setting("TENTER_TEST_CACHE")).into(),
        "rust" => checkout("tests/frozen/2/guest.wasm"),
        "example-rust" => checkout("guests/rust/plugins/hooks.wasm"),
        "shop" => checkout("guests/shop/plugins/shop.wasm"),
        _ => panic!("the guest {name} is not committed: run this test with tests/run"),
    };
    std::fs::read(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// Waits until `probe` gives something. The bound only ends a test that would hang.
#[track_caller]
pub fn eventually<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = probe() {
            return found;
        }
        assert!(started.elapsed() < Duration::from_secs(60), "never saw {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// Runs `work` for each of `0..count` at once.
pub fn in_parallel<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let work = &work;
    let start = &std::sync::Barrier::new(count);
    std::thread::scope(|scope| {
        let run = |index| {
            scope.spawn(move || {
                start.wait();
                work(index)
            })
        };
        (0..count)
            .map(run)
            .collect::<Vec<_>>()
            .into_iter()
            .map(|thread| thread.join().unwrap())
            .collect()
    })
}

/// The path of a row.
pub fn at(resource: &str, row: &Value) -> String {
    format!(
        "/v1/{resource}/{}",
        row["id"].as_str().map_or_else(|| row["id"].to_string(), String::from)
    )
}

/// One field of each of `rows`.
pub fn column(rows: &Value, field: &str) -> Value {
    rows.as_array()
        .unwrap_or_else(|| panic!("not a list: {rows}"))
        .iter()
        .map(|row| row[field].clone())
        .collect()
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no {part:?} in:\n{text}");
}

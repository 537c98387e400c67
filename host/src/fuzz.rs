//! Seeded mutation of good input, for each parser that Tenter has of its own. None may panic, and no
//! query may cause a 500. `TENTER_FUZZ_SCALE` multiplies the rounds; `tests/soak` sets it.

use std::sync::Arc;

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use rand::prelude::*;
use serde_json::json;

use crate::app::{App, Definition, Files};
use crate::pipeline::{self, Content, Request};
use crate::sandbox::{Context, Facts, Phase, Sandbox, plugin_verdict};
use crate::schema::{self, Env, ModuleSettings, Report};
use crate::store::{Access, Consent, Database, Dialect, Location};

const PIECES: &str = "[ ] { } \" ' , : # * & ! | > - . / \\ $ ${ % %00 ~0 ~ = é 🦀 ß \u{feff} \u{301} null true 0 -1 1e999 0.5 9223372036854775808 \
                      18446744073709551615 wasm: .wasm ][ /* -- $1 <<: *a &a ?";

/// Variants of `seeds`, each after a few random edits.
fn variants(seeds: &[&str], rounds: usize) -> impl Iterator<Item = Vec<u8>> {
    let seeds: Vec<_> = seeds.iter().map(|seed| seed.as_bytes().to_vec()).collect();
    let pieces: Vec<_> =
        PIECES.split(' ').chain([" ", "\n", "\t", "\0", "\n  "]).map(str::as_bytes).collect();
    let mut rng = StdRng::seed_from_u64(1);
    let scale = std::env::var("TENTER_FUZZ_SCALE").map_or(1, |scale| scale.parse().unwrap());

    (0..rounds * scale).map(move |_| {
        let mut bytes = seeds.choose(&mut rng).unwrap().clone();
        for _ in 0..rng.random_range(1..4) {
            let start = rng.random_range(0..=bytes.len());
            let end = bytes.len().min(start + [0, 1, 3, 12].choose(&mut rng).unwrap());
            let other = seeds.choose(&mut rng).unwrap();
            let from = rng.random_range(0..other.len());
            let new = match rng.random_range(0..8) {
                0 => vec![rng.random()],
                1 => Vec::new(),
                2 | 3 => other[from..other.len().min(from + rng.random_range(1..40))].to_vec(),
                _ => pieces.choose(&mut rng).unwrap().to_vec(),
            };
            bytes.splice(start..end, new);
        }
        bytes
    })
}

/// Says which input it was, should a test panic while this lives.
struct Witness<'a>(&'a [u8]);

impl Drop for Witness<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("the input was {:?}", String::from_utf8_lossy(self.0));
        }
    }
}

const THINGS: &str = "resource: things
version: 1
schema:
  id: { type: integer, primary: true, generated: true }
  s: { type: string, search: true, default: a, max: 9, ignore_case: true }
  t: { type: timestamp }
  f: { type: number }
  e: { type: enum, values: [a, b] }
  a: { type: array, items: { type: integer, min: 0 } }
endpoints:
  list: { auth: &a public, filters: [id, s, t, f, e, a, me.s, me.me.f], sort: [s, t, f] }
  create: { auth: *a }
relations: { me: { resource: things, type: has_many, foreign_key: id } }
indexes: [{ fields: [s], order: desc }]
";

const HOOKED: &str = "resource: notes
version: 2
tenant_key: o
schema: { id: { type: uuid, primary: true, generated: true }, o: { type: uuid, ref: notes.id }, p: { type: file }, updated_at: { type: date } }
errors: { GONE: { status: 410, details: { n: { type: integer } } } }
endpoints:
  get: { auth: [a, owner], controller: { before: ['wasm:./a/b.wasm#c', d], after: 'wasm:e.wasm' } }
  create: { auth: a, jobs: [j], events: [x], upload: { field: p, max_size: 1mb }, subscribers: [{ event: '*.created', handler: h }] }
  delete: { auth: a, soft_delete: true, rate_limit: { max_requests: 1, window_secs: 1 } }
  bulk_delete: { auth: a }
  act: { auth: a, method: PUT, path: /notes/:id/:x, handler: act }
";

const SHAPED: &str = "resource: posts
version: 1
wrap: { input: post, one: post, many: posts, total: n }
schema:
  id: { type: integer, primary: true, generated: true }
  slug: { type: string, unique: true, ignore_case: true }
  up: { type: integer, ref: posts.id, on_delete: set_null }
relations: { parent: { resource: posts, type: belongs_to, key: up } }
endpoints:
  list: { auth: public, path: '/p/:p/posts', params: { p: parent.slug }, default_sort: [-slug], default_limit: 5 }
  watch: { auth: public }
  find: { auth: public, action: get, path: '/p/{slug}', output: { slug: { type: string } } }
  act:
    { auth: a, method: POST, path: /act, handler: act, status: 202, accepts: [form, text/*], produces: text/csv, output: [{ type: string }],
      query: { n: { type: integer, default: 1 } }, input: { o: { type: object, fields: { a: { type: array, items: date } } } } }
";

const SEED: &str = "- { id: 1, s: a, t: 2030-01-01T00:00:00Z, f: 1.5, e: b, a: [1, 2] }\n- &a { s: b }\n- { <<: *a }\n";
const JSON_SEED: &str = r#"[{"id": 1, "s": "text", "f": 1.5, "a": [1, 2]}, {"s": "more"}]"#;

const CONFIG: &str = r#"modules: { a.wasm: { read: [things], queries: [q], jobs: [j], http: ['https://a.example'], config: { k: '${A:b}$${c}' } } }
queries:
  q: SELECT $1::text, 'a''b', "s", $$ x $$, :user_id /* c */ FROM things -- d
jobs:
  j: { handler: 'wasm:a.wasm', retries: [1], every: 5m }
  k: { handler: 'wasm:a.wasm', schedule: '*/5 1-3 L * MON#2', timezone: Europe/Paris }
api: { prefix: '/api/v{version}', wrap: none }
errors: { format: flat, bodies: { internal: { a: ['{message}'] } } }
trusted_proxies: [10.0.0.0/8]
"#;

#[test]
fn resource_files_and_hook_references() {
    let mut loaded = 0;
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("resources")).unwrap();
    for (file, seeds) in
        [("resources/a.yaml", &[HOOKED, THINGS, SHAPED][..]), ("tenter.yaml", &[CONFIG])]
    {
        std::fs::write(folder.path().join("resources/a.yaml"), THINGS).unwrap();
        for bytes in variants(seeds, 1500 * seeds.len()) {
            let _witness = Witness(&bytes);
            let report = Report::default();
            std::fs::write(folder.path().join(file), &bytes).unwrap();
            let definition = Definition::read(&Files::new(folder.path()), None, &report);
            assert!(report.to_string().starts_with("the app has"));
            if !report.has_errors() {
                loaded += 1;
                assert!(definition.hooks().all(|hook| !hook.hook.is_empty()
                    && hook.module.to_string_lossy().ends_with(".wasm")));
                assert_eq!(crate::http::openapi::document(&definition)["openapi"], "3.1.0");
                assert!(crate::author::types::generate(&definition, Default::default()).is_some());
            }
        }
    }
    assert!(loaded > 50, "only {loaded} loaded");
}

fn things() -> schema::Resource {
    schema::parse_resource("things.yaml", THINGS.as_bytes(), &Report::default()).unwrap()
}

#[test]
fn seeds() {
    let things = things();
    let mut loaded = 0;
    let yaml = variants(&[SEED], 3000).map(|bytes| ("seeds/things.yaml", bytes));
    let json = variants(&[JSON_SEED], 3000).map(|bytes| ("seeds/things.json", bytes));
    for (file, bytes) in yaml.chain(json) {
        let _witness = Witness(&bytes);
        let report = Report::default();
        let rows = schema::parse_seed(file, &bytes, &things, &report);

        assert!(report.to_string().starts_with("the app has"));
        loaded += usize::from(!report.has_errors() && !rows.is_empty());
    }
    assert!(loaded > 50);
}

#[test]
fn forms() {
    let things = things();
    let forms =
        ["s=a+b&t=2030-01-01T00:00&f=1,5&e=on&a[]=1&a[]=2", "thing[s]=%C3%A9&a=[1]&x=1&x=2"];
    for bytes in variants(&forms, 3000) {
        let _witness = Witness(&bytes);
        let mut row = schema::Row::new();
        for (name, text) in form_urlencoded::parse(&bytes) {
            let name = schema::form::field_name(&name, Some("thing"));
            let added = schema::form::add(&mut row, things.fields.get(name), name, &text);
            assert!(added.is_ok() || row.contains_key(name));
        }
    }
}

#[test]
fn schedules() {
    let now = chrono::DateTime::from_timestamp(1_901_234_567, 0).unwrap();
    let mut parsed = 0;
    for bytes in variants(&["*/5 1-3 * * MON", "0 30 2 L 2,3 *", "@daily", "30s", "12h"], 1500) {
        let _witness = Witness(&bytes);
        let text = String::from_utf8_lossy(&bytes);
        let cron = schema::Schedule::cron(&text, chrono_tz::Europe::Paris).ok();

        for schedule in cron.into_iter().chain(schema::Schedule::every(&text)) {
            parsed += 1;
            assert!(schedule.next(now, now).is_none_or(|next| next > now));
        }
    }
    assert!(parsed > 50);
}

#[tokio::test]
async fn list_queries_and_cursors() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("resources")).unwrap();
    std::fs::write(folder.path().join("resources/things.yaml"), THINGS).unwrap();
    let app = App::load(
        &Files::new(folder.path()),
        &Sandbox::new(folder.path().into()).unwrap(),
        Dialect::Sqlite,
    )
    .await
    .unwrap();
    let database =
        Database::open(&Location::File(folder.path().join("db"), Access::ReadWrite), None)
            .await
            .unwrap();
    database.migrate(&app.definition.catalog, Consent::Lossless).await.unwrap();
    let ask = async |method: &str, query: &[u8], body: Option<serde_json::Value>| {
        let facts = Facts {
            query: form_urlencoded::parse(query).into_owned().collect(),
            ..Facts::default()
        };
        pipeline::run(
            &database,
            app.router.find(method, "/v1/things").unwrap().0,
            Request {
                facts,
                body: body.map_or(Content::Nothing, Content::Read),
                ..Request::default()
            },
        )
        .await
    };
    for n in 0..3 {
        assert!(ask("POST", b"", Some(json!({"f": n, "t": "2030-01-01T00:00:00Z"}))).await.is_ok());
    }
    let reply = ask("GET", b"sort=-s,t,f&limit=1", None).await.unwrap();
    let pipeline::Body::Bytes(page) = reply.body else { panic!("a list is JSON") };
    let page: serde_json::Value = serde_json::from_slice(&page).unwrap();
    let cursor = String::from_utf8(
        BASE64_URL_SAFE_NO_PAD.decode(page["meta"]["cursor"].as_str().unwrap()).unwrap(),
    )
    .unwrap();
    let queries = [
        "filter[s][in]=a,b&filter[t][gte]=2030-01-01T00:00:00+01:00&sort=-f,s&limit=2",
        "search=a+b&fields=s,me&include=me&offset=1&limit=5",
        "filter[or][0][s][contains]=[é*&filter[or][1][or][0][me.s][in][]=a,b&filter[or][2][f][null]=true",
        "include=me.me&count=me,me.me&search=東京+ข้าว&filter[me.me.f][not_in]=1,2",
        "filter[a]=1&filter[e][ne]=a&filter[f][lt]=1.5&filter[id]=2",
    ];
    let cursors = [&*cursor];
    let forged = variants(&cursors, 1500).map(|bytes| {
        format!("sort=-s,t,f&after={}", BASE64_URL_SAFE_NO_PAD.encode(bytes)).into_bytes()
    });
    for query in variants(&queries, 3000).chain(forged) {
        let _witness = Witness(&query);
        assert_eq!(
            ask("GET", &query, None)
                .await
                .err()
                .filter(|error| error.is_failure())
                .map(|error| error.to_string()),
            None
        );
    }
}

#[test]
fn plugins_answers() {
    let seeds = [
        r#"{"ok":true,"ctx":{"input":{"a":[1]},"data":null}}"#,
        r#"{"ok":false,"error":"no","tag":"validation","details":[{"field":"a","message":"b","code":"c"}]}"#,
        r#"{"ok":false,"tag":"rate-limited","retry_after":5,"code":"X"}"#,
    ];
    for bytes in variants(&seeds, 20_000) {
        let _witness = Witness(&bytes);
        // Whatever lets a request through says `true`, and leaves the input an object.
        if let Ok(Ok((input, _))) = plugin_verdict(&bytes) {
            assert!(
                (input.is_null() || input.is_object())
                    && String::from_utf8_lossy(&bytes).contains("true")
            );
        }
    }
}

#[test]
fn context_pointers() {
    let mut context = Context::new(Arc::default());
    let settings = ModuleSettings::default();
    for (round, bytes) in variants(
        &["/input/a/0/b~1c", "/session/x/-", "/response_headers/x-a", "/data/0", "/status"],
        20_000,
    )
    .enumerate()
    {
        let _witness = Witness(&bytes);
        let pointer = String::from_utf8_lossy(&bytes);
        if round % 50 == 0 {
            context.input = json!({"a": [{}]});
            context.session = json!({"x": []});
            context.response_headers = json!({});
            context.phase = if round % 100 == 0 { Phase::Before } else { Phase::Handler };
        }
        // A refusal changes nothing, and what is written can be read.
        let before = context.get("", &settings);
        match context.set(&pointer, Some("\"v\"")) {
            Err(_) => assert_eq!(context.get("", &settings), before),
            Ok(_) if pointer.ends_with("/-") => {}
            Ok(_) => assert_eq!(context.get(&pointer, &settings).as_deref(), Some("\"v\"")),
        }
    }
}

#[test]
fn env_files_and_bodies() {
    for bytes in variants(
        &[
            "# a\nexport A=\"b\\n\\\"\" # c\nD='e'\nF=g #h\n",
            r#"{"a":[1.5,"\u00e9\ud83e\udd80",{"b":null}]}"#,
        ],
        20_000,
    ) {
        let _witness = Witness(&bytes);
        let report = Report::default();
        Env::parse(&bytes, &report);
        assert!(!report.to_string().contains("export A"), "a diagnostic shows the text of .env");
        if let Some(value) = schema::text::decode(&bytes, None)
            .ok()
            .and_then(|text| schema::json::parse(&text, 64).ok())
        {
            assert_eq!(schema::json::parse(&value.to_string(), 64).unwrap(), value);
        }
    }
}

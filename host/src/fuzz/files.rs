//! What an author writes: resources, `tenter.yaml`, seeds, schedules and `.env`.

use super::{THINGS, Witness, things, variants};
use crate::app::{Definition, Files};
use crate::schema::{self, Env, Report};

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

const SEED: &str = "- { id: 1, s: a, t: 2030-01-01T00:00:00Z, f: 1.5, e: b, a: [1, 2] }\n- &a { s: b }\n- { <<: *a }\n";

const JSON_SEED: &str = r#"[{"id": 1, "s": "text", "f": 1.5, "a": [1, 2]}, {"s": "more"}]"#;

/// Loads variants of `seeds` as `file`, in an app that is otherwise sound. Gives how many had no error.
fn load_variants(file: &str, seeds: &[&str]) -> usize {
    let folder = super::app_of_things();
    let mut loaded = 0;

    for bytes in variants(seeds, 1500 * seeds.len()) {
        let _witness = Witness(&bytes);
        std::fs::write(folder.path().join(file), &bytes).unwrap();

        let report = Report::default();
        let definition = Definition::read(&Files::new(folder.path()), None, &report);
        assert!(report.to_string().starts_with("the app has"));
        if report.has_errors() {
            continue;
        }

        loaded += 1;
        for hook in definition.hooks() {
            assert!(!hook.hook.is_empty());
            assert!(hook.module.to_string_lossy().ends_with(".wasm"));
        }
        assert_eq!(crate::http::openapi::document(&definition)["openapi"], "3.1.0");
        assert!(crate::author::types::generate(&definition, Default::default()).is_some());
    }
    loaded
}

#[test]
fn an_app_that_loads_has_its_hooks_its_document_and_its_types() {
    let resources = load_variants("resources/a.yaml", &[HOOKED, THINGS, SHAPED]);
    let configs = load_variants("tenter.yaml", &[CONFIG]);

    assert!(resources + configs > 50, "only {resources} and {configs} loaded");
}

#[test]
fn a_seed_file_is_read_or_reported() {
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
fn a_schedule_is_next_due_in_the_future() {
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

#[test]
fn no_diagnostic_shows_the_text_of_an_env_file() {
    for bytes in variants(&["# a\nexport A=\"b\\n\\\"\" # c\nD='e'\nF=g #h\n"], 10_000) {
        let _witness = Witness(&bytes);
        let report = Report::default();
        Env::parse(&bytes, &report);

        assert!(!report.to_string().contains("export A"));
    }
}

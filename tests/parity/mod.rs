//! Seeded random requests, sent to both databases.

mod filters;
mod model;

mod once {
    use std::cmp::Ordering;

    use rand::prelude::*;

    use crate::support::*;

    const SORTS: [&str; 8] = ["s", "i", "f", "b", "t", "d", "e", "r"];
    const RESOURCE: &str = "resource: things\nversion: 1\nschema:
  id: { type: uuid, primary: true, required: true }
  s: { type: string, search: true }
  u: { type: string, unique: true }
  i: { type: integer }
  r: { type: integer, default: 0 }
  f: { type: number }
  b: { type: boolean }
  t: { type: timestamp }
  d: { type: date }
  e: { type: enum, values: [low, High] }
  j: { type: json }
  a: { type: array, items: string }
  p: { type: uuid, ref: things.id }
relations: { up: { resource: things, type: belongs_to, key: p }, down: { resource: things, type: has_many, foreign_key: p } }
endpoints:
  list: { auth: public, filters: [s, i, f, b, t, d, e, a, p], sort: [s, i, f, b, t, d, e, r] }
  get: { auth: public }
  create: { auth: public }
  update: { auth: public }
  delete: { auth: public }
  bulk_create: { auth: public }";

    fn value(field: &str, rng: &mut StdRng) -> Value {
        let choices = match field {
            "s" => json!([
                "",
                "a",
                "B",
                "a b",
                "A-b",
                "é",
                "Éa z",
                "Z",
                "_",
                "10",
                "9",
                "🦀 b",
                "ß",
                "x".repeat(3000)
            ]),
            "u" => json!(rng.random_range(0..60).to_string()),
            "i" | "r" => {
                json!([i64::MIN, -1, 0, 1, 9007199254740992i64, 9007199254740993i64, i64::MAX])
            }
            "f" => {
                json!([-1e300, -0.0, 0, 0.1, 0.30000000000000004, 5e-324, 1, 1.2345678901234567e18])
            }
            "b" => json!([true, false]),
            "t" => json!([
                "0001-01-01T00:00:00Z",
                "2030-01-01T00:00:00Z",
                "2030-01-01T00:00:00.000001Z",
                "2030-01-01T00:30:00+01:00"
            ]),
            "d" => json!(["0001-01-01", "2030-01-02", "9999-12-31"]),
            "e" => json!(["low", "High"]),
            "j" => {
                json!([{"bb": 1.0, "a": [1e18, -0.0, 1e-7, 1.5e300], "c": {"é": null}}, "x", 1e16, [], false])
            }
            "a" => json!([[], ["a"], ["B", "a", "{\"\\"]]),
            _ => json!(uuid(rng.random_range(0..60))),
        };
        choices.as_array().map_or(&choices, |choices| choices.choose(rng).unwrap()).clone()
    }

    fn body(rng: &mut StdRng, fields: &str, share: f64) -> Value {
        let some = |field| {
            rng.random_bool(share).then(|| {
                (
                    field,
                    if field != "r" && rng.random_bool(0.1) {
                        Value::Null
                    } else {
                        value(field, rng)
                    },
                )
            })
        };
        fields.split(' ').filter_map(some).collect()
    }

    fn new_row(rng: &mut StdRng) -> Value {
        let mut row = body(rng, "s i r f b t d e j a", 0.7);
        row.as_object_mut().unwrap().extend(body(rng, "u p", 0.2).as_object().unwrap().clone());
        row["id"] = value("id", rng);
        row
    }

    fn list(rng: &mut StdRng) -> String {
        let mut query = format!(
            "limit={}&sort={}{}",
            rng.random_range(1..20),
            ["", "-"].choose(rng).unwrap(),
            SORTS.choose(rng).unwrap()
        );
        let field = ["s", "i", "f", "b", "t", "d", "e", "a", "p"].choose(rng).unwrap();
        let compared = value(if *field == "a" { "s" } else { field }, rng);
        let text = escape(&compared.as_str().map_or(compared.to_string(), String::from));
        let op = ["eq", "ne", "gt", "gte", "lt", "lte", "in", "not_in", "contains", "ends_with"]
            .choose(rng)
            .unwrap();
        let word = escape(["a", "b A", "ÉA", "é", "10", "ß"].choose(rng).unwrap());
        for (share, part) in [
            (0.7, format!("filter[{field}][{op}]={text}")),
            (0.2, format!("search={word}")),
            (0.2, "offset=2".into()),
            (0.2, "include=up,down".into()),
            (0.2, "count=down".into()),
            (0.1, format!("filter[{field}][null]=false")),
        ] {
            query.extend(rng.random_bool(share).then(|| format!("&{part}")));
        }
        format!("/v1/things?{query}")
    }

    fn servers() -> [Server; 2] {
        [false, true].map(|postgres| App::on(postgres).resource(RESOURCE).serve())
    }

    #[test]
    #[ignore = "tests/run adds this: it needs PostgreSQL"]
    fn the_same_requests_get_the_same_answers() {
        let servers = servers();
        let rng = &mut StdRng::seed_from_u64(4);
        let mut statuses = std::collections::BTreeSet::new();
        for _ in 0..1500 {
            let row = format!("/v1/things/{}", uuid(rng.random_range(0..60)));
            let (method, path, sent) = match rng.random_range(0..12) {
                0..=1 => ("POST", "/v1/things".into(), Some(new_row(rng))),
                2 => ("POST", "/v1/things/bulk".into(), Some(json!([new_row(rng), new_row(rng)]))),
                3..=4 => ("PATCH", row, Some(body(rng, "s u i f t j a p", 0.3))),
                5 => ("DELETE", row, None),
                6 => ("GET", row, None),
                _ => ("GET", list(rng), None),
            };
            let [sqlite, postgres] = [0, 1].map(|index| {
                let call = servers[index].call(method, &path).header("x-request-id", "same");
                let response = sent.iter().cloned().fold(call, Call::json).send();
                (response.status, response.text())
            });
            // Which of two broken unique rules is named is each database's choice.
            assert!(
                sqlite == postgres || sqlite.0 == 409 && postgres.0 == 409,
                "{method} {path:.200} {sent:?}\n{sqlite:.900?}\n{postgres:.900?}"
            );
            statuses.insert(sqlite.0);
        }
        assert_eq!(Vec::from_iter(statuses), [200, 201, 204, 400, 404, 409, 422]);
    }

    /// The documented order: null last, text by its bytes, the rest by value.
    fn compare(field: &str, a: &Value, b: &Value) -> Ordering {
        let time =
            |value: &Value| chrono::DateTime::parse_from_rfc3339(value.as_str().unwrap()).unwrap();
        match (a, b) {
            (Value::Null, _) | (_, Value::Null) => a.is_null().cmp(&b.is_null()),
            _ if field == "t" => time(a).cmp(&time(b)),
            _ if field == "f" => a.as_f64().partial_cmp(&b.as_f64()).unwrap(),
            _ => (a.as_i64(), a.as_str(), a.as_bool()).cmp(&(b.as_i64(), b.as_str(), b.as_bool())),
        }
    }

    #[test]
    #[ignore = "tests/run adds this: it needs PostgreSQL"]
    fn pages_under_every_sort_skip_and_repeat_no_row() {
        for server in servers() {
            let rng = &mut StdRng::seed_from_u64(9);
            (0..60).for_each(|_| drop(server.post("/v1/things", new_row(rng)).send()));
            let mut rows = server.all("/v1/things?limit=100");
            assert!(rows.len() > 25);
            let single: Vec<_> =
                SORTS.iter().flat_map(|field| [(*field, false), (*field, true)]).collect();
            let several: Vec<Vec<_>> =
                (0..40).map(|n| single.sample(rng, 2 + n % 2).copied().collect()).collect();
            for keys in single.iter().map(|key| vec![*key]).chain(several) {
                rows.sort_by(|a, b| {
                    let by = |&(field, down): &(&str, bool)| {
                        if down {
                            compare(field, &b[field], &a[field])
                        } else {
                            compare(field, &a[field], &b[field])
                        }
                    };
                    keys.iter()
                        .chain(&[("id", false)])
                        .map(by)
                        .find(|order| order.is_ne())
                        .unwrap_or(Ordering::Equal)
                });
                let sort: Vec<_> = keys
                    .iter()
                    .map(|(field, down)| format!("{}{field}", if *down { "-" } else { "" }))
                    .collect();
                let paged = server.all(&format!(
                    "/v1/things?fields=id&limit={}&sort={}",
                    rng.random_range(1..6),
                    sort.join(",")
                ));
                assert_eq!(column(&paged.into(), "id"), column(&json!(rows), "id"), "{sort:?}");
            }
        }
    }
}

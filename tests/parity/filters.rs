//! Seeded random filters, includes and counts, which both databases must answer as the model does.

use rand::prelude::*;

use super::model::{Comparison, Filter, Model};
use crate::support::*;

const FIELDS: [&str; 4] = ["s", "c", "i", "e"];
const TEXTS: [&str; 22] = [
    "", "a", "A", "ab", "aB", "a,b", "a%b", "a_b", "%", "\\", "*", "[a]", "é", "É", "Éa", "e",
    "ΟΔΟΣ", "οδος", "σ", "ß", "SS", "🦀b",
];

fn relations_after(relation: &str) -> &'static [&'static str] {
    if relation == "tags" { &["things"] } else { &["up", "down", "tags"] }
}

/// Every field that is at most `depth` relations on from `relation`.
fn paths(relation: &str, depth: usize) -> Vec<String> {
    let mut all = FIELDS.map(String::from).to_vec();
    for next in relations_after(relation).iter().filter(|_| depth > 0) {
        all.extend(paths(next, depth - 1).iter().map(|path| format!("{next}.{path}")));
    }
    all
}

fn serve(postgres: bool) -> Server {
    let id =
        "id: { type: integer, primary: true, required: true }\ndeleted_at: { type: timestamp }";
    let shared = format!(
        "{id}\ns: {{ type: string }}\nc: {{ type: string, ignore_case: true }}
         i: {{ type: integer }}\ne: {{ type: enum, values: [low, High] }}"
    );
    let things = resource("things", &format!("{shared}\np: {{ type: integer, ref: things.id }}"))
        + "relations:
  up: { resource: things, type: belongs_to, key: p }
  down: { resource: things, type: has_many, foreign_key: p }
  tags: { resource: tags, type: many_to_many, through: links, key: thing_id, foreign_key: tag_id }";
    let tags = resource("tags", &shared)
        + "relations:
  things: { resource: things, type: many_to_many, through: links, key: tag_id, foreign_key: thing_id }";
    let ends =
        "thing_id: { type: integer, ref: things.id }\ntag_id: { type: integer, ref: tags.id }";
    let links = resource("links", &format!("{id}\n{ends}"));

    let list = format!("list: {{ sort: [id], filters: [{}],", paths("things", 3).join(", "));
    [things.replace("list: {", &list), tags, links]
        .iter()
        .map(|yaml| yaml.replace("delete: {", "delete: { soft_delete: true,"))
        .fold(App::on(postgres), App::resource)
        .serve()
}

fn value(field: &str, rng: &mut StdRng) -> Value {
    match field {
        "i" => json!(rng.random_range(-2..3)),
        "e" => json!(["low", "High"].choose(rng)),
        _ => json!(TEXTS.choose(rng)),
    }
}

/// Fills a resource on each server. Gives the rows to keep, and the paths of those to delete.
fn fill(servers: &[Server], name: &str, count: u64, rng: &mut StdRng) -> (Vec<Value>, Vec<String>) {
    let mut kept = Vec::new();
    let mut doomed = Vec::new();
    for id in 1..=count {
        let mut row = json!({"id": id});
        let mut set = |field: &str, value, rng: &mut StdRng| {
            row[field] = if rng.random_bool(0.85) { value } else { Value::Null };
        };
        if name == "links" {
            set("thing_id", json!(rng.random_range(1..=40)), rng);
            set("tag_id", json!(rng.random_range(1..=12)), rng);
        } else {
            FIELDS.iter().for_each(|field| set(field, value(field, rng), rng));
        }
        if name == "things" {
            set("p", json!((id > 1).then(|| rng.random_range(1..id))), rng);
        }

        let [first, second] =
            [0, 1].map(|index| servers[index].post(&format!("/v1/{name}"), row.clone()).data(201));
        assert_eq!(first, second);
        if rng.random_bool(0.15) {
            doomed.push(at(name, &row));
        } else {
            kept.push(first);
        }
    }
    (kept, doomed)
}

fn comparison(field: &'static str, rng: &mut StdRng) -> Comparison {
    let mut ops = vec!["eq", "ne", "in", "not_in", "null"];
    if field != "c" {
        ops.extend(["gt", "gte", "lt", "lte"]);
    }
    if field != "i" {
        ops.extend(["contains", "starts_with", "ends_with"]);
    }

    let op = *ops.choose(rng).unwrap();
    let operand = match op {
        "null" => json!(rng.random_bool(0.5)),
        "in" | "not_in" => (0..rng.random_range(1..5)).map(|_| value(field, rng)).collect(),
        "contains" | "starts_with" | "ends_with" if field == "e" => {
            json!(["H", "L", "ow"].choose(rng))
        }
        _ => value(field, rng),
    };
    Comparison { field, op, operand }
}

/// A filter that is never empty, through at most `depth` relations, with `or` at most `levels` deep.
fn filter(from: &str, depth: usize, levels: usize, rng: &mut StdRng) -> Filter {
    let mut made = Filter::default();
    for &relation in relations_after(from) {
        if depth > 0 && rng.random_bool(if from == "tags" { 0.4 } else { 0.2 }) {
            made.related.push((relation, filter(relation, depth - 1, 0, rng)));
        }
    }
    if levels > 0 && rng.random_bool(0.4) {
        made.or =
            (0..rng.random_range(1..4)).map(|_| filter(from, depth, levels - 1, rng)).collect();
    }

    let least = usize::from(made.related.is_empty() && made.or.is_empty());
    let count = least + usize::from(rng.random_bool(0.3));
    let fields: Vec<_> = FIELDS.sample(rng, count).collect();
    made.comparisons = fields.iter().map(|field| comparison(field, rng)).collect();
    made
}

fn parameters(filter: &Filter, group: &str, path: &str) -> Vec<String> {
    let text = |value: &Value| escape(&value.as_str().map_or(value.to_string(), String::from));
    let mut all = Vec::new();
    for Comparison { field, op, operand } in &filter.comparisons {
        let name = format!("{group}[{path}{field}][{op}]");
        match operand.as_array() {
            Some(items) => all.extend(items.iter().map(|item| format!("{name}[]={}", text(item)))),
            None => all.push(format!("{name}={}", text(operand))),
        }
    }

    for (relation, inner) in &filter.related {
        all.extend(parameters(inner, group, &format!("{path}{relation}.")));
    }
    for (number, branch) in filter.or.iter().enumerate() {
        all.extend(parameters(branch, &format!("{group}[or][{number}]"), path));
    }
    all
}

/// Up to three relations, each leading on from the last.
fn chain(rng: &mut StdRng) -> Vec<&'static str> {
    let mut chain: Vec<&str> = Vec::new();
    for _ in 0..rng.random_range(0..4) {
        chain.push(*relations_after(chain.last().unwrap_or(&"things")).choose(rng).unwrap());
    }
    chain
}

mod once {
    use super::*;

    #[test]
    #[ignore = "tests/run adds this: it needs PostgreSQL"]
    fn both_databases_filter_include_and_count_as_a_plain_model_does() {
        let servers = [false, true].map(serve);
        let rng = &mut StdRng::seed_from_u64(17);
        let mut model = Model::default();
        let mut doomed = Vec::new();
        for (name, count, rows) in [
            ("things", 40, &mut model.things),
            ("tags", 12, &mut model.tags),
            ("links", 100, &mut model.links),
        ] {
            let (kept, paths) = fill(&servers, name, count, rng);
            *rows = kept;
            doomed.extend(paths);
        }
        for server in &servers {
            doomed.iter().for_each(|path| drop(server.delete(path).expect(204)));
        }

        let mut narrowed = 0;
        for _ in 0..120 {
            let filter = filter("things", 3, 2, rng);
            let chain = chain(rng);
            let counts = chain.last() != Some(&"up") && rng.random_bool(0.5);
            let mut query = parameters(&filter, "filter", "");
            query.shuffle(rng);
            if !chain.is_empty() {
                query.push(format!(
                    "{}={}",
                    if counts { "count" } else { "include" },
                    chain.join(".")
                ));
            }

            let met = model.things.iter().filter(|row| model.meets(row, &filter));
            let expected: Value = met.map(|row| model.expand(row, &chain, counts)).collect();
            let total = expected.as_array().unwrap().len();
            narrowed += usize::from(0 < total && total < model.things.len());

            let path = format!("/v1/things?sort=id&offset=0&limit=100&{}", query.join("&"));
            let [sqlite, postgres] = [0, 1].map(|index| servers[index].get(&path).expect(200));
            for (name, page) in [("SQLite", &sqlite.body), ("PostgreSQL", &postgres.body)] {
                assert_eq!(column(&page["data"], "id"), column(&expected, "id"), "{name} {path}");
                assert_eq!(page["meta"]["total"], total, "{name} {path}");
                assert!(page["data"] == expected, "{name} {path}\n{}\n{expected}", page["data"]);
            }
            assert_eq!(sqlite.text(), postgres.text(), "{path}");
        }
        assert!(narrowed > 60, "only {narrowed} filters told rows apart");
    }
}

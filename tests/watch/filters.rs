//! A watch applies filters in memory, and a list in SQL. The two must agree.

use super::*;

const OPERATORS: &str = "eq ne gt gte lt lte in not_in contains starts_with ends_with";

/// Each field's rules, and the values that it is given and compared with.
fn fields() -> Vec<(&'static str, &'static str, Value)> {
    let texts =
        json!(["", "Tea", "tea", "é", "É%", "a_b", "ΟΔΟΣ", "οδος", "ß", "İ", "\u{ff5e}", "😀"]);
    let times = json!([
        "2030-01-01T00:00:00Z",
        "2030-01-01T00:00:00.5Z",
        "2030-01-01T00:00:00.000001Z",
        "2030-01-01T02:00:00+02:00",
        "1969-12-31T23:59:59Z"
    ]);
    vec![
        ("text", "type: string", texts.clone()),
        ("caseless", "type: string, ignore_case: true", texts),
        ("state", "type: enum, values: [open, Done, closed]", json!(["open", "Done", "closed"])),
        ("whole", "type: integer", json!([-1, 0, 9, 10, i64::MAX - 1, i64::MAX])),
        ("real", "type: number", json!([-0.0, 0, 0.1, 2, 2.5, 10, 1e300])),
        (
            "price",
            "type: decimal",
            json!(["-1", "1.5", "1.50", "9", "10", "10.000000000000000001"]),
        ),
        ("flag", "type: boolean", json!([true, false])),
        ("token", "type: uuid", json!([uuid(9), uuid(10), uuid(11).to_uppercase()])),
        ("moment", "type: timestamp", times),
        ("day", "type: date", json!(["0999-12-31", "2030-01-31", "2030-02-01"])),
        ("tags", "type: array, items: string", json!([[], ["a"], ["A", "b"], ["ab"]])),
        ("sizes", "type: array, items: number", json!([[], [1], [1.5, 10]])),
    ]
}

/// Each operator on one field, with a third of these values, as what follows `filter`.
fn filters(field: &str, values: &[Value]) -> Vec<String> {
    let items = |value: &Value| value.as_array().cloned().unwrap_or(vec![value.clone()]);
    let text = |value: Value| escape(&value.as_str().map_or(value.to_string(), String::from));
    let texts: Vec<_> = values.iter().flat_map(items).map(text).collect();

    let mut filters = ["true", "false"].map(|is| format!("[{field}][null]={is}")).to_vec();
    for (place, operator) in OPERATORS.split(' ').enumerate() {
        let some = texts.iter().skip(place % 3).step_by(3);
        filters.extend(some.map(|text| format!("[{field}][{operator}]={text}")));
    }
    for operator in ["in", "not_in"] {
        filters.push(format!("[{field}][{operator}]={}", texts[1..].join(",")));
    }
    filters
}

#[test]
fn every_operator_on_every_type_picks_the_rows_that_a_list_does() {
    let fields = fields();
    let schema: String =
        fields.iter().map(|(name, rules, _)| format!("{name}: {{ {rules} }}\n")).collect();
    let names: Vec<_> = fields.iter().map(|(name, ..)| *name).collect();
    let yaml = things(&format!("{schema}title: {{ type: string }}"));
    let yaml = listed_by(&yaml, &format!("title, {}", names.join(", ")))
        .replace(", tags, sizes] }", "] }");
    let server = App::new().resource(yaml + "  watch: { auth: public }").serve();

    let start = server.get("/v1/things/watch").events().last_id;
    for place in 0..13 {
        let row = fields.iter().map(|(name, _, values)| (*name, values[place].clone())).collect();
        server.post("/v1/things", row).expect(201);
    }
    server.post("/v1/things", json!({"title": "end"})).expect(201);

    let mut compared = 0;
    let mut differences = Vec::new();
    for (name, _, values) in &fields {
        for filter in filters(name, values.as_array().unwrap()) {
            let query = format!("filter[or][0]{filter}&filter[or][1][title]=end");
            let listed = server.get(&format!("/v1/things?{query}")).send();
            let watch = server.get(&format!("/v1/things/watch?{query}"));
            if listed.status != 200 {
                assert_eq!(watch.error(listed.status)["message"], listed.error()["message"]);
                continue;
            }

            let events = watch.resume(&start).until_end();
            let sent: Vec<_> = events.iter().map(|event| &event.body["data"]).collect();
            let rows = listed.body["data"].as_array().unwrap();
            if sent != rows.iter().filter(|row| row["title"] != "end").collect::<Vec<_>>() {
                let sent = column(&json!(sent), name);
                let rows = column(&json!(rows), name);
                differences.push(format!("{filter}: sent {sent}, listed {rows}"));
            }
            compared += 1;
        }
    }

    assert!(differences.is_empty(), "{}", differences.join("\n"));
    assert!(compared > 150, "{compared}");
}

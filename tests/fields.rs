//! Every field type: what it accepts, how that comes back, and what it refuses.

use crate::support::*;

pub const FIELDS: &str = "uuid: { type: uuid }
    text: { type: string, min: 2, max: 4 }
    email: { type: string, format: email }
    url: { type: string, format: url }
    token: { type: string, format: uuid }
    integer: { type: bigint }
    small: { type: integer, min: 1, max: 9007199254740992 }
    number: { type: number, min: -0.5 }
    flag: { type: boolean, default: false }
    time: { type: timestamp }
    day: { type: date }
    answer: { type: enum, values: [yes, no, on, 007] }
    json: { type: json }
    tags: { type: array, items: { type: string, max: 9 }, max: 5 }
    times: { type: array, items: timestamp }
    numbers: { type: array, items: number }
    file: { type: file }";

#[test]
fn each_type_comes_back_in_one_spelling() {
    let server = App::new().resource(things(FIELDS)).serve();
    let same = |field, value: Value| (field, value.clone(), value);
    for (field, sent, returned) in [
        (
            "uuid",
            json!("0E5B1C2A-7F3D-4A61-9B8E-1234567890AB"),
            json!("0e5b1c2a-7f3d-4a61-9b8e-1234567890ab"),
        ),
        same("text", json!("é🦀é🦀")),
        same("email", json!("a+b@example.com")),
        same("url", json!("https://example.com/a?b")),
        same("integer", json!(i64::MIN)),
        same("integer", json!(i64::MAX)),
        same("integer", json!(9007199254740993i64)),
        ("integer", json!(5.0), json!(5)),
        same("number", json!(0.1 + 0.2)),
        same("number", json!(1e300)),
        ("number", json!(2), json!(2.0)),
        same("flag", json!(true)),
        ("time", json!("2030-01-01T01:30:00+02:00"), json!("2029-12-31T23:30:00Z")),
        ("time", json!("2030-01-01T00:00:00.123456789Z"), json!("2030-01-01T00:00:00.123456Z")),
        same("time", json!("0001-01-01T00:00:00Z")),
        same("day", json!("2028-02-29")),
        same("answer", json!("007")),
        same("answer", json!("no")),
        same("json", json!({"b": [1, 2.5, null, {"": u64::MAX}], "a": "\"\\"})),
        same("json", json!("123")),
        same("json", json!(123)),
        same("tags", json!(["a,b", "\"{\\}", "NULL", ""])),
        same("tags", json!([])),
        ("times", json!(["2030-01-01T00:00:00.5-01:00"]), json!(["2030-01-01T01:00:00.500Z"])),
        ("numbers", json!([1, 1e300]), json!([1.0, 1e300])),
    ] {
        let row = server.post("/v1/things", json!({field: sent})).data(201);
        assert_eq!(row[field], returned, "{field}");
        assert_eq!(server.get(&at("things", &row)).data(200), row);
    }
}

#[test]
fn each_rule_refuses_with_its_code() {
    let server = App::new().resource(things(FIELDS)).serve();
    for (field, sent, code) in [
        ("uuid", json!("0e5b"), "invalid_format"),
        ("text", json!("é"), "too_short"),
        ("text", json!("abcde"), "too_long"),
        ("text", json!(12), "invalid_type"),
        ("text", json!("a\0b"), "invalid_format"),
        ("email", json!("a@b"), "invalid_format"),
        ("url", json!("javascript:alert(1)"), "invalid_format"),
        ("token", json!("x"), "invalid_format"),
        ("integer", json!(1.5), "invalid_type"),
        ("integer", json!("1"), "invalid_type"),
        ("integer", json!(u64::MAX), "too_large"),
        ("small", json!(0), "too_small"),
        ("small", json!(9007199254740993i64), "too_large"),
        ("number", json!(-0.6), "too_small"),
        ("flag", json!(1), "invalid_type"),
        ("flag", json!(null), "invalid_type"),
        ("time", json!("0000-01-01T00:00:00Z"), "invalid_format"),
        ("day", json!("2030-02-30"), "invalid_format"),
        ("day", json!("01/02/2030"), "invalid_format"),
        ("answer", json!("7"), "invalid_enum"),
        ("json", json!({"a\0": 1}), "invalid_format"),
        ("tags", json!(vec!["a"; 6]), "too_long"),
        ("file", json!("someone/elses.png"), "invalid_type"),
        ("id", json!("0e5b1c2a-7f3d-4a61-9b8e-1234567890ab"), "unknown_field"),
    ] {
        assert_eq!(
            server.post("/v1/things", json!({field: sent})).invalid(),
            [format!("{field}:{code}")]
        );
    }
    let error = server.post("/v1/things", json!({"time": "2030-01-01T00:00:00"})).error(422);
    assert_has(error["details"][0]["message"].as_str().unwrap(), "no UTC offset");
    assert!(server.all("/v1/things").is_empty());
}

#[test]
fn all_bad_fields_are_reported_at_once() {
    let server = App::new()
        .resource(things(&format!("{FIELDS}\nname: {{ type: string, required: true }}")))
        .serve();
    assert_eq!(
        server
            .post(
                "/v1/things",
                json!({"text": "a", "tags": ["a", null, "far too long"], "what": 1})
            )
            .invalid(),
        [
            "text:too_short",
            "tags[1]:invalid_type",
            "tags[2]:too_long",
            "what:unknown_field",
            "name:required"
        ]
    );
}

#[test]
fn a_generated_field_that_the_host_cannot_make_starts_empty() {
    let fields = ["string", "integer", "boolean"]
        .map(|kind| format!("{kind}: {{ type: {kind}, generated: true }}\n"))
        .concat();
    let yaml = things(&format!("{fields}key: {{ type: string, generated: true, unique: true }}"))
        .replace("get: {", "get: { path: '/things/{id}',");
    let server = App::new().resource(yaml).serve();
    let row = server.get(&at("things", &server.post("/v1/things", json!({})).data(201))).data(200);
    assert_eq!(
        json!([row["string"], row["integer"], row["boolean"], row["key"].as_str().unwrap().len()]),
        json!(["", 0, false, 36])
    );
}

#[test]
fn an_email_address_is_checked_strictly_but_a_row_that_holds_a_bad_one_still_works() {
    let server = App::notes()
        .resource(
            NOTES.replace("slug:       { type: string,", "slug: { type: string, format: email,"),
        )
        .serve();
    let create = |email: &str| server.post("/v1/notes", json!({"title": "t", "slug": email}));
    for email in [
        "a,b@c.d", "a..b@c.d", ".a@c.d", "a@-b.c", "a@b-.c", "<a@b.c>", "a@b_c.d", "a@b@c.d",
        "a(x)@b.c",
    ] {
        assert_eq!(create(email).invalid(), ["slug:invalid_format"], "{email}");
    }
    for email in ["o'neil+tag@sub.example.co", "用户@例子.中国", "\"a,b\"@c.d"] {
        create(email).data(201);
    }

    let path = at("notes", &create("a@b.c").data(201));
    server.app.sql("UPDATE notes SET slug = 'a..b@c.d' WHERE slug = 'a@b.c'");
    assert_eq!(server.patch(&path, json!({"title": "new"})).data(200)["slug"], "a..b@c.d");
    server.patch(&path, json!({})).before(json!([["copy", "/existing", "/input"]])).data(200);
}

//! The `decimal` type.

use crate::support::*;

const LONG: &str = "12345678901234567890.123456789012345678901";

fn server(fields: &str) -> Server {
    let yaml = listed_by(&things(fields), "d").replace(
        "create: { auth: public",
        "create: { auth: public, controller: { before: 'wasm:./guest.wasm' }",
    );
    App::new()
        .resource(yaml + "  bulk_create: { auth: public }\n")
        .file("guest.wasm", guest("rust"))
        .settings("read: [things]")
        .serve()
}

/// A create whose body is this very text.
fn post(server: &Server, body: &str) -> Call {
    server.call("POST", "/v1/things").bytes("application/json", body)
}

#[test]
fn a_decimal_is_read_from_its_digits_and_comes_back_as_text() {
    let server = server(
        "d: { type: decimal }\nlist: { type: array, items: decimal }\nextra: { type: json }",
    );
    for (sent, stored) in
        [(LONG, LONG), ("\"-1.50\"", "-1.50"), ("1e3", "1000"), ("7", "7"), ("-0.0", "0.0")]
    {
        let row =
            post(&server, &format!(r#"{{"d": {sent}, "list": [{sent}], "extra": {{"d": 0.5}}}}"#))
                .data(201);
        assert_eq!(
            (&row["d"], &row["list"], &row["extra"]),
            (&json!(stored), &json!([stored]), &json!({"d": 0.5}))
        );
    }
    let bulk = server
        .call("POST", "/v1/things/bulk")
        .bytes("application/json", format!(r#"[{{"d": {LONG}}}]"#));
    assert_eq!(bulk.data(200)[0]["d"], LONG);

    for bad in ["\"1,5\"", "\"\"", "\"NaN\"", "\"1e999999999\"", "\"1e999\"", "true"] {
        post(&server, &format!(r#"{{"d": {bad}}}"#)).error(422);
    }
}

#[test]
fn a_scale_pads_and_refuses_and_bounds_are_exact() {
    let server = server(
        "d: { type: decimal, scale: 2, min: 0.1, max: 99999999999999999999.98, default: 1.1 }",
    );
    assert_eq!(post(&server, "{}").data(201)["d"], "1.10");
    assert_eq!(
        post(&server, r#"{"d": 99999999999999999999.980}"#).data(201)["d"],
        "99999999999999999999.98"
    );
    assert_eq!(post(&server, r#"{"d": 1.005}"#).invalid(), ["d:invalid_format"]);
    assert_eq!(post(&server, r#"{"d": 0.09}"#).invalid(), ["d:too_small"]);
    assert_eq!(post(&server, r#"{"d": 99999999999999999999.99}"#).invalid(), ["d:too_large"]);
}

#[test]
fn decimals_filter_sort_page_and_are_unique_by_value() {
    let server = server("d: { type: decimal, unique: true }");
    let rising = ["-10", "-9.5", "-0.01", "0", "0.1", "0.10000000000000000001", "2", "10.0", LONG];
    for index in [4, 8, 0, 6, 2, 7, 1, 5, 3] {
        server.post("/v1/things", json!({"d": rising[index]})).data(201);
    }
    assert_has(
        &server.post("/v1/things", json!({"d": "2.00"})).error(409).to_string(),
        "with this d",
    );

    let listed =
        |query: &str| column(&server.all(&format!("/v1/things?limit=2&{query}")).into(), "d");
    assert_eq!(listed("sort=d"), json!(rising));
    assert_eq!(
        listed("sort=-d&filter[d][gt]=0.1&filter[d][lte]=10"),
        json!(["10.0", "2", "0.10000000000000000001"])
    );
    assert_eq!(listed("sort=d&filter[d][in]=10,-9.50,0.100"), json!(["-9.5", "0.1", "10.0"]));
    server.get("/v1/things?filter[d]=ten").error(400);

    let found = json!([["find", "things", {"filter": {"d": {"gt": 10.5}}}, "/session/rows"], ["copy", "/session/rows/0/d", "/input/d"]]);
    server.post("/v1/things", json!({})).before(found).error(409);
}

#[test]
fn a_number_is_converted_to_a_decimal_only_with_consent() {
    let server = server("d: { type: number }");
    server.post("/v1/things", json!({"d": 0.1})).data(201);
    let app = server.app.clone().resource(things("d: { type: decimal, scale: 2 }"));
    drop(server);

    assert_has(&app.refusal(), "convert things.d to decimal");
    app.stdout(&["migrate", "--allow-destructive"]);
    assert_eq!(app.serve().all("/v1/things")[0]["d"], "0.10");
}

//! Keys of several fields, and keys, references, tenants and owners of any type.

use crate::support::*;

const LINES: &str = r#"
resource: lines
version: 1
schema:
  order_id: { type: integer, primary: true, required: true }
  sku:      { type: string, primary: true, required: true, ref: products.sku }
  note:     { type: string, search: true }
endpoints:
  list:   { auth: public, sort: [note, sku] }
  get:    { auth: public, controller: { after: "wasm:./guest.wasm" } }
  create: { auth: public }
  update: { auth: public }
  delete: { auth: public }
  bulk_delete: { auth: public }
relations:
  product: { resource: products, type: belongs_to, key: sku }
"#;

fn shop() -> Server {
    let products = resource(
        "products",
        "id: { type: integer, primary: true, generated: true }\nsku: { type: string, unique: true }",
    ) + "relations: { lines: { resource: lines, type: has_many, foreign_key: sku } }";
    let server = App::new()
        .resource(LINES)
        .resource(products)
        .file("guest.wasm", guest("rust"))
        .settings("write: [lines]")
        .serve();
    for sku in ["b", "a/1"] {
        server.post("/v1/products", json!({"sku": sku})).data(201);
        for order in [2, 1] {
            server
                .post(
                    "/v1/lines",
                    json!({"order_id": order, "sku": sku, "note": format!("note {order}")}),
                )
                .data(201);
        }
    }
    server
}

#[track_caller]
fn keys(server: &Server, query: &str) -> String {
    let key = |row: &Value| format!("{}{}", row["order_id"], row["sku"].as_str().unwrap());
    server.all(&format!("/v1/lines?limit=1&{query}")).iter().map(key).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_key_of_several_fields_names_one_row() {
    let server = shop();
    server.post("/v1/lines", json!({"order_id": 1, "sku": "b"})).error(409);
    server.get("/v1/lines/x/b").error(400);
    server.get("/v1/lines/3/b").error(404);
    assert_eq!(
        server.patch("/v1/lines/1/a%2F1", json!({"note": "changed"})).data(200)["sku"],
        "a/1"
    );

    assert_eq!(keys(&server, ""), "1a/1 1b 2a/1 2b");
    assert_eq!(keys(&server, "sort=-sku"), "1b 2b 1a/1 2a/1");
    assert_eq!(keys(&server, "search=note"), "1b 2a/1 2b");
    server.patch("/v1/lines/2/b", json!({"note": "a".repeat(2000)})).data(200);
    assert_eq!(keys(&server, "sort=note"), "2b 1a/1 1b 2a/1");

    let bulk = |ids| server.call("DELETE", "/v1/lines/bulk").json(ids);
    assert_eq!(
        bulk(json!([[1], 1, [1, "b"]])).invalid(),
        ["[0].id:invalid_format", "[1].id:invalid_format"]
    );
    bulk(json!([[1, "b"], [2, "a/1"]])).data(200);
    server.delete("/v1/lines/2/b").expect(204);
    assert_eq!(keys(&server, ""), "1a/1");

    let document = server.get("/openapi.json").expect(200).body;
    assert_eq!(
        document["paths"]["/v1/lines/{order_id}/{sku}"]["get"]["parameters"][0]["schema"]["type"],
        "integer"
    );
}

#[test]
fn a_hook_names_such_a_row_with_a_json_array() {
    let server = shop();
    let steps = json!([
        ["update", "lines", r#"[2,"b"]"#, {"note": "hooked"}, "/data/other"],
        ["delete", "lines", r#"[2,"a/1"]"#],
        ["try", ["get", "lines", "2", "/data/none"], "/data/error"],
    ]);
    let row = server.get("/v1/lines/1/b").after(steps).data(200);
    assert_eq!(
        (&row["other"]["note"], &row["error"]["code"]),
        (&json!("hooked"), &json!("NOT_FOUND"))
    );
    assert_eq!(keys(&server, ""), "1a/1 1b 2b");
}

#[test]
fn a_reference_may_be_to_a_unique_field_of_any_type() {
    let server = shop();
    assert_eq!(
        server.post("/v1/lines", json!({"order_id": 1, "sku": "c"})).invalid(),
        ["sku:invalid_reference"]
    );
    server.delete("/v1/products/1").error(409);
    assert_eq!(server.get("/v1/lines/1/b?include=product").data(200)["product"]["id"], 1);
    assert_eq!(
        column(&server.get("/v1/products/1?include=lines").data(200)["lines"], "order_id"),
        json!([1, 2])
    );

    // On PostgreSQL the foreign key hangs on an index that is made anew with the field's name.
    assert!(server.reload(|app| {
        let products = app
            .read("resources/products.yaml")
            .replace("sku: { type: string,", "code: { type: string, renamed_from: sku,");
        app.write("resources/products.yaml", products);
        app.write("resources/lines.yaml", LINES.replace("products.sku", "products.code"));
    }));
    let orphan = format!(
        "{}INSERT INTO lines VALUES (9, 'c', '')",
        either("PRAGMA foreign_keys = ON; ", "")
    );
    assert!(server.app.try_sql(&orphan).is_err());
    assert_eq!(server.app.run(&["migrate"]).stdout, "the database is up to date\n");
}

#[test]
fn a_key_that_no_url_would_reach_is_refused() {
    let yaml = resource("t", "id: { type: string, primary: true, required: true }")
        + "  bulk_delete: { auth: public }";
    let server = App::new().resource(yaml).serve();
    server.post("/v1/t", json!({"id": "t"})).data(201);
    for id in ["", ".", "..", "bulk", &"/".repeat(30_000)] {
        assert_eq!(server.post("/v1/t", json!({"id": id})).invalid(), ["id:invalid_format"]);
        assert_eq!(server.patch("/v1/t/t", json!({"id": id})).invalid(), ["id:invalid_format"]);
    }
    for id in ["a/b", "?#%", " ", "...", "v1"] {
        server.post("/v1/t", json!({"id": id})).data(201);
        server.delete(&format!("/v1/t/{}", escape(id).replace('+', "%20"))).expect(204);
    }
}

#[test]
fn tenants_and_owners_may_be_integers_or_strings_from_claims_of_either_kind() {
    for (kind, own, stored) in [
        ("integer", json!("7"), json!(7)),
        ("integer", json!(7), json!(7)),
        ("string", json!(7), json!("7")),
    ] {
        let yaml = things(&format!("org: {{ type: {kind} }}\ncreated_by: {{ type: {kind} }}"))
            .replace("auth: public", "auth: [owner]")
            .replace("schema:", "tenant_key: org\nschema:");
        let server = App::new().resource(yaml).serve();
        let caller = |sub: &Value, tenant: &Value| {
            server.claiming(
                json!({"sub": sub, "role": "member", "tenant_id": tenant, "exp": 4_000_000_000u64}),
            )
        };

        let row = caller(&own, &own).post("/v1/things", json!({})).data(201);
        assert_eq!((&row["org"], &row["created_by"]), (&stored, &stored));
        assert_eq!(caller(&stored, &stored).all("/v1/things").len(), 1);
        caller(&own, &json!(8)).get(&at("things", &row)).error(404);
        caller(&json!(8), &own).get(&at("things", &row)).error(403);
        caller(&own, &json!(8)).post("/v1/things", json!({"org": stored})).error(403);
        caller(&own, &json!(if kind == "integer" { "acme" } else { "" }))
            .get("/v1/things")
            .error(403);
    }
}

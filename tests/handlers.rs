//! Custom endpoints.

use crate::support::*;

fn server() -> Server {
    let endpoints = "  act: { method: POST, path: /notes/:id/act/:how, auth: public, handler: 'wasm:guest.wasm', controller: *hooks }
  stats: { method: GET, path: /notes/stats, auth: public, handler: 'wasm:guest.wasm' }
  strict: { method: PUT, path: /strict, auth: public, input: [views], handler: 'wasm:guest.wasm' }";
    App::notes().resource(format!("{NOTES}{endpoints}")).settings("write: [notes]").serve()
}

#[test]
fn a_handler_gets_the_row_and_any_body_and_gives_the_data_and_status() {
    let server = server();
    let note = server.post("/v1/notes", json!({"title": "t"})).data(201);
    let act = server.post(&format!("{}/act/fast", at("notes", &note)), json!({"why": 1}));
    let steps = json!([
        ["copy", "/input", "/data/input"],
        ["copy", "/existing", "/data/row"],
        ["copy", "/path_params/how", "/data/how"],
        ["set", "/status", 202]
    ]);
    let data =
        act.clone().script("handler", steps).after(json!([["set", "/data/late", true]])).data(202);
    assert_eq!(data, json!({"input": {"why": 1}, "row": note, "how": "fast", "late": true}));
    assert!(
        act.clone()
            .script("handler", json!([["set", "/status", 204]]))
            .expect(204)
            .bytes
            .is_empty()
    );
    act.script("handler", json!([["delete", "notes", note["id"]], ["set", "/status", 404]]))
        .error(500);
    assert_eq!(
        server
            .get("/v1/notes/stats")
            .script("handler", json!([["count", "notes", {}, "/data"]]))
            .data(200),
        1
    );
    server.call("POST", &format!("/v1/notes/{}/act/fast", uuid(1))).error(404);
    assert_eq!(
        server.call("PUT", "/v1/strict").json(json!({"views": "x", "why": 1})).invalid(),
        ["views:invalid_type", "why:unknown_field"]
    );
}

#[test]
fn the_routes_command_lists_routes_with_their_hooks() {
    let listed = App::new().resource(NOTES).run(&["routes"]).stdout;
    assert_has(
        &listed,
        "PATCH  /v1/notes/:id  public\n         before  guest.wasm#before\n         after   guest.wasm#after\n",
    );
}

const QUOTE: &str = "  quote:
    method: POST
    path: /quotes
    auth: public
    handler: wasm:guest.wasm
    input:
      email: { type: string, format: email, required: true }
      price: { type: decimal }
      rush:  { type: boolean, default: false }
      note:  { type: string, nullable: true }
      lines:
        type: array
        items: { type: object, fields: { sku: { type: string, required: true }, count: { type: integer, min: 1, default: 1 } } }
    query:
      days: { type: integer, max: 30, default: 7 }
      tags: { type: array, items: string }
      dry:  { type: boolean }
    output:
      token: { type: string, required: true }
      buyer: { type: object, fields: { name: { type: string } } }
      seen:  { type: json }
";

/// The notes have a transient `token` and a sensitive `pin`. Each handler here is at `GET /v1/NAME`.
fn declaring(outputs: &[(&str, &str)]) -> App {
    let fields = "  token: { type: string, transient: true }\n  pin: { type: string, sensitive: true }\n  slug:";
    let handler = |(name, keys): &(&str, &str)| {
        format!(
            "  {name}: {{ method: GET, path: /{name}, auth: public, handler: 'wasm:guest.wasm', {keys} }}\n"
        )
    };
    let yaml =
        NOTES.replace("  slug:", fields) + QUOTE + &String::from_iter(outputs.iter().map(handler));
    App::notes().resource(yaml).settings("write: [notes], sensitive: [notes.pin]")
}

fn showing(pointer: &str) -> Value {
    json!([["set", "/data/token", "t"], ["copy", pointer, "/data/seen"]])
}

#[test]
fn a_declared_input_is_checked_at_every_depth_and_given_its_defaults() {
    let server = declaring(&[]).serve();
    let quote = server.call("POST", "/v1/quotes").script("handler", showing("/input"));

    let body = r#"{"email": "a@b.example", "price": 12345678901234567890.25, "note": null, "lines": [{"sku": "x"}]}"#;
    let expected = json!({
        "email": "a@b.example", "price": "12345678901234567890.25", "note": null,
        "lines": [{"sku": "x", "count": 1}], "rush": false,
    });
    assert_eq!(quote.clone().bytes("application/json", body).data(200)["seen"], expected);

    let bad = json!({"email": "a", "rush": "on", "title": "t", "lines": [{"sku": "x"}, {"count": 0, "why": 1}]});
    let faults = [
        "email:invalid_format",
        "rush:invalid_type",
        "title:unknown_field",
        "lines[1].count:too_small",
        "lines[1].why:unknown_field",
        "lines[1].sku:required",
    ];
    assert_eq!(quote.clone().json(bad).invalid(), faults);
    assert_eq!(quote.clone().json(json!([])).invalid(), ["body:invalid_type"]);
    assert_eq!(quote.clone().json(json!({"email": null})).invalid(), ["email:required"]);
    assert_eq!(quote.invalid(), ["email:required"]);
}

#[test]
fn a_declared_query_is_typed_and_other_parameters_stay_text() {
    let server = declaring(&[]).serve();
    let quote = |query: &str| {
        let call = server.post(&format!("/v1/quotes?{query}"), json!({"email": "a@b.example"}));
        call.script("handler", showing("/query"))
    };

    assert_eq!(quote("").data(200)["seen"], json!({"days": 7}));
    assert_eq!(
        quote("days=30&tags=1&tags[]=b&dry=true&utm=5").data(200)["seen"],
        json!({"days": 30, "tags": ["1", "b"], "dry": true, "utm": "5"})
    );
    assert_eq!(quote("days=31&dry=perhaps").invalid(), ["days:too_large", "dry:invalid_type"]);
    quote("days=1&days=2").error(400);
}

#[test]
fn a_declared_output_keeps_its_own_token_and_drops_what_it_does_not_declare() {
    let server = declaring(&[]).serve();
    let quote = |data: Value| {
        let steps =
            json!([["create", "notes", {"title": "t"}, "/session/row"], ["set", "/data", data]]);
        server.post("/v1/quotes", json!({"email": "a@b.example"})).script("handler", steps)
    };

    let data = json!({"token": "t", "pin": "1", "buyer": {"name": "Kim", "card": "4242"}});
    assert_eq!(quote(data).data(200), json!({"token": "t", "buyer": {"name": "Kim"}}));

    for unfit in
        [json!({}), json!({"token": 1}), json!({"token": "t", "buyer": []}), json!([]), Value::Null]
    {
        assert_has(&server.cause(&quote(unfit).error(500)), "does not fit `output`");
    }
    assert_eq!(server.all("/v1/notes").len(), 1);
}

#[test]
fn data_that_is_a_row_loses_its_hidden_fields_and_a_list_may_be_of_scalars() {
    let outputs = [
        ("one", "output: notes"),
        ("many", "output: [notes]"),
        ("unsaid", "status: 200"),
        ("words", "output: [{ type: string }]"),
    ];
    let server = declaring(&outputs).serve();
    let get = |name: &str, step: Value| {
        server.get(&format!("/v1/{name}")).script("handler", json!([step]))
    };

    let note =
        get("one", json!(["create", "notes", {"title": "t", "pin": "1"}, "/data"])).data(200);
    assert_eq!(server.all("/v1/notes"), std::slice::from_ref(&note));
    for name in ["many", "unsaid"] {
        assert_eq!(get(name, json!(["find", "notes", {}, "/data"])).data(200), json!([note]));
    }
    get("one", json!(["find", "notes", {}, "/data"])).error(500);
    get("many", json!(["set", "/data", [{"title": "t"}]])).error(500);

    assert_eq!(get("words", json!(["set", "/data", ["a"]])).data(200), json!(["a"]));
    get("words", json!(["set", "/data", ["a", 1]])).error(500);
}

/// `schema`, or what it refers to.
fn resolved<'a>(document: &'a Value, schema: &'a Value) -> &'a Value {
    schema["$ref"].as_str().map_or(schema, |target| document.pointer(&target[1..]).unwrap())
}

#[test]
fn what_a_handler_declares_is_in_openapi() {
    let document: Value = declaring(&[]).stdout(&["openapi"]).parse().unwrap();
    let operation = &document["paths"]["/v1/quotes"]["post"];

    let body = &operation["requestBody"];
    let input = resolved(&document, &body["content"]["application/json"]["schema"]);
    assert_eq!((&body["required"], &input["required"]), (&json!(true), &json!(["email"])));
    assert_eq!(input["properties"]["lines"]["items"]["properties"]["count"]["minimum"], 1);

    let parameters = operation["parameters"].as_array().unwrap();
    let days = parameters.iter().find(|parameter| parameter["name"] == "days").unwrap();
    assert_eq!(
        json!([
            days["in"],
            days["schema"]["type"],
            days["schema"]["maximum"],
            days["schema"]["default"]
        ]),
        json!(["query", "integer", 30, 7])
    );

    let success = &operation["responses"]["200"]["content"]["application/json"]["schema"];
    let output = resolved(&document, &resolved(&document, success)["properties"]["data"]);
    assert_eq!(output["required"], json!(["token"]));
    assert_eq!(output["properties"]["token"]["type"], "string");
    assert!(operation["responses"]["422"].is_object());
}

#[test]
fn what_a_handler_declares_is_in_the_types_of_each_language() {
    let app = declaring(&[]);

    for language in ["rust", "typescript", "python", "go", "php", "lua"] {
        let types = app.stdout(&["types", "--lang", language]);
        for part in ["NotesQuoteInput", "NotesQuoteQuery", "NotesQuoteOutput", "sku", "buyer"] {
            assert_has(&types, part);
        }
    }

    app.stdout(&["types", "--lang", "ruby", "--out", "app.rbs"]);
    assert_has(&app.read("app.rbs"), "type notes_quote_output_shape");

    let types = app.stdout(&["types", "--lang", "typescript"]);
    for member in
        [" email: string;", " rush: boolean;", " days: number | bigint;", " token: string;"]
    {
        assert_has(&types, member);
    }
}

#[test]
fn a_handler_holds_no_lock_until_it_writes_and_its_reads_are_then_checked() {
    let (peer, gate) = stub::Stub::gated();
    let act =
        "  act: { method: POST, path: /notes/:id/act, auth: public, handler: 'wasm:guest.wasm' }";
    let grants = format!("write: [notes], http: ['{}'], timeout_ms: 60000", peer.url);
    let server = App::notes().resource(format!("{NOTES}{act}")).settings(&grants).serve();
    let note = server.post("/v1/notes", json!({"title": "t"})).data(201);
    let path = at("notes", &note);

    let count = json!(["count", "notes", {}, "/data"]);
    let wait = json!(["send", "GET", peer.url, {}, "", "/session/sent"]);
    let write = json!(["update", "notes", note["id"], {"title": "stale"}, "/session/row"]);
    let scripts = [json!([count, wait]), json!([wait, write])];

    let statuses = std::thread::scope(|scope| {
        let closed = gate.write().unwrap();
        let acts = scripts.map(|steps| {
            let call = server.call("POST", &format!("{path}/act")).script("handler", steps);
            scope.spawn(|| call.send().status)
        });

        peer.await_requests(2);
        server.patch(&path, json!({"title": "new"})).data(200);
        drop(closed);
        acts.map(|act| act.join().unwrap())
    });
    assert_eq!((statuses, peer.count()), ([200, 409], 2));
    assert_eq!(server.get(&path).data(200)["title"], "new");
}

#[test]
fn handlers_that_read_and_then_write_lose_no_update_and_keep_a_quota() {
    let server = server();
    let note = server.post("/v1/notes", json!({"title": "t"})).data(201);
    let act = server.call("POST", &format!("{}/act/fast", at("notes", &note)));
    let race = |steps: Value| {
        let mut statuses =
            in_parallel(24, |_| act.clone().script("handler", steps.clone()).send().status);
        statuses.sort();
        statuses
    };

    let increment = json!([
        ["add", "/existing/views", 1, "/session/views"],
        ["busy", 2],
        ["update", "notes", note["id"], {"views": {"$": "/session/views"}}, "/data"],
    ]);
    assert_eq!(race(increment), [200; 24]);
    assert_eq!(server.get(&at("notes", &note)).data(200)["views"], 24);

    let quota = json!([
        ["count", "notes", {}, "/session/count"],
        ["below", "/session/count", 6],
        ["create", "notes", {"title": "t"}, "/data"],
    ]);
    assert_eq!(race(quota), [&[200; 5][..], &[409; 19]].concat());
    assert_eq!(server.all("/v1/notes").len(), 6);
}

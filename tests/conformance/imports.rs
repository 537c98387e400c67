use super::notes;
use crate::support::*;

pub fn records_are_read_and_written_in_the_requests_transaction(language: &str) {
    let config = "modules: { guest.wasm: { write: [notes], queries: [views] } }\n\
                  queries: { views: 'SELECT slug, views + $2 AS views FROM notes WHERE slug = $1' }";
    let server = notes(language).config(config).serve();
    let one = uuid(1);
    let two = uuid(2);
    let big = 9007199254740993i64;
    let steps = json!([
        ["create", "notes", {"id": one, "title": "é🦀", "slug": "one", "views": big}, "/data/created"],
        ["create", "notes", {"id": two, "title": "two"}, "/session/two"],
        ["try", ["create", "notes", {"title": "t", "slug": "one"}, "/data/no"], "/data/conflict"],
        ["try", ["create", "notes", {"title": 1}, "/data/no"], "/data/invalid"],
        ["update", "notes", two, {"slug": "two", "extra": {"a": null}}, "/data/updated"],
        ["get", "notes", one, "/data/got"],
        ["find", "notes", {"filter": {"views": {"gte": 0}}, "sort": ["-slug"], "limit": 2, "offset": 0}, "/data/found"],
        ["query", "views", ["one", 2], "/data/queried"],
        ["delete", "notes", two],
        ["try", ["get", "notes", two, "/data/no"], "/data/gone"],
        ["count", "notes", {"filter": {"views": big}}, "/data/count"],
    ]);
    let call = server.get("/v1/notes").before(json!([]));
    let script = |more: Value| {
        json!(
            [vec![json!(["set", "/data", {}])], steps.as_array().unwrap().clone(), vec![more]]
                .concat()
        )
    };
    call.clone().after(script(json!(["fail", "conflict", "undo"]))).error(409);
    assert!(server.all("/v1/notes").is_empty());

    let seen = call.after(script(json!(["remove", "/data/no"]))).data(200);
    assert_eq!(server.all("/v1/notes"), [seen["created"].clone()]);
    assert_eq!(
        (&seen["created"]["views"], &seen["created"]["title"], &seen["got"]),
        (&json!(big), &json!("é🦀"), &seen["created"])
    );
    assert_eq!(
        (&seen["found"], &seen["updated"]["extra"]),
        (&json!([seen["updated"], seen["created"]]), &json!({"a": null}))
    );
    assert_eq!(
        (&seen["queried"], &seen["count"]),
        (&json!([{"slug": "one", "views": big + 2}]), &json!(1))
    );
    assert_eq!(
        seen["conflict"],
        json!({"code": "CONFLICT", "message": "notes already has a record with this slug", "details": null})
    );
    assert_eq!(
        seen["invalid"]["details"],
        json!([{"field": "title", "message": "must be a string", "code": "invalid_type"}])
    );
    assert_eq!(seen["gone"]["code"], "NOT_FOUND");
}

pub fn a_hook_queues_a_job_that_calls_out_and_then_writes(language: &str) {
    let peer = stub::Stub::start(|request| {
        ("202 Accepted\r\nx-answer: yes".into(), request.rsplit("\r\n").next().unwrap().repeat(2))
    });
    let config = format!(
        "modules: {{ guest.wasm: {{ jobs: [job], write: [notes], http: ['{}'] }} }}",
        peer.url
    );
    let server = notes(language).config(config).serve();
    let send = |to| json!(["send", "PUT", format!("{}/a?b=c", peer.url), {"x-question": "well?"}, "é🦀", to]);
    let script = json!([send("/session/sent"), ["create", "notes", {"title": "from the job"}, "/session/row"]]).to_string();
    let steps = json!([["set", "/data", {}], send("/data/sent"), ["enqueue", "job", {"script": script}, "/data/job"]]);
    let seen = server.get("/v1/notes").after(steps).data(200);
    let sent = &seen["sent"];
    assert_eq!(
        (&sent["status"], &sent["headers"]["x-answer"], &sent["body"]),
        (&json!(202), &json!("yes"), &json!("é🦀é🦀"))
    );
    server.logged(&[seen["job"].as_str().unwrap(), "the job is done"]);
    assert_eq!(
        (column(&server.all("/v1/notes").into(), "title"), peer.count()),
        (json!(["from the job"]), 2)
    );
    let request = peer.requests.lock().unwrap()[0].clone();
    ["PUT /a?b=c HTTP/1.1", "x-question: well?"].iter().for_each(|part| assert_has(&request, part));
}

pub fn a_recorded_call_replays_to_the_same_result(language: &str) {
    let server = notes(language).settings("write: [notes]").serve_with(&["--record", "all"]);
    let steps = |hook| json!([["random", format!("/session/{hook}")], ["clock", "/session/at"], ["create", "notes", {"title": "é"}, "/session/row"]]);
    server
        .post("/v1/notes", json!({"title": "t"}))
        .before(steps("before"))
        .after(steps("after"))
        .data(201);
    assert!(server.app.stdout(&["replay"]).ends_with("2 passed, 0 failed"));
}

pub fn decimals_and_composite_keys_pass_through_exactly(language: &str) {
    let long = "12345678901234567890.123456789012345678901";
    let fields = "n: { type: integer, primary: true, required: true }\nprice: { type: decimal, primary: true, required: true }";
    let server =
        notes(language).resource(resource("prices", fields)).settings("write: [prices]").serve();
    let steps = json!([
        ["create", "prices", {"n": i64::MAX, "price": long}, "/session/made"],
        ["get", "prices", json!([i64::MAX, long]).to_string(), "/data/got"],
        ["count", "prices", {"filter": {"price": {"gte": long}}}, "/data/count"],
    ]);
    let note = server.post("/v1/notes", json!({"title": "t"})).after(steps).data(201);
    assert_eq!((&note["got"], &note["count"]), (&json!({"n": i64::MAX, "price": long}), &json!(1)));
}

pub fn a_find_takes_or_groups_includes_and_counts(language: &str) {
    let fields = "id: { type: integer, primary: true, required: true }
                  name: { type: string }\nparent_id: { type: integer, ref: nodes.id }";
    let relations = "relations:
  parent: { resource: nodes, type: belongs_to, key: parent_id }
  children: { resource: nodes, type: has_many, foreign_key: parent_id }";
    let nodes = resource("nodes", fields) + relations;
    let server = notes(language).resource(nodes).settings("read: [nodes]").serve();
    let [root, branch, _] =
        [(1, "Root", None), (2, "Été", Some(1)), (3, "a,b", Some(2))].map(|(id, name, parent)| {
            server.post("/v1/nodes", json!({"id": id, "name": name, "parent_id": parent})).data(201)
        });

    let filter =
        json!({"or": [{"parent_id": {"null": true}}, {"parent.name": {"starts_with": "éT"}}]});
    let steps = json!([
        ["set", "/data", {}],
        ["find", "nodes", {"filter": filter, "sort": ["id"], "include": ["parent.parent"], "count": ["children"]}, "/data/found"],
        ["count", "nodes", {"filter": {"name": {"not_in": ["a,b"]}}}, "/data/count"],
    ]);
    let seen = server.get("/v1/notes").after(steps).data(200);

    let mut parent = branch;
    parent["parent"] = root;
    assert_eq!(column(&seen["found"], "parent"), json!([null, parent]));
    assert_eq!(column(&seen["found"], "children_count"), json!([1, 0]));
    assert_eq!(seen["count"], 2);
}

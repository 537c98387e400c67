//! The shape of bodies: `wrap`, `status`, a list's defaults, and `errors.bodies`.

use crate::support::tools::{assert_valid, python_tool};
use crate::support::*;

const POSTS: &str = r#"
resource: posts
version: 1
schema:
  id:    { type: integer, primary: true, generated: true }
  title: { type: string, required: true, unique: true, min: 2 }
  rank:  { type: integer, default: 0 }
errors: { CLOSED: { status: 423, message: It is closed } }
endpoints:
  list:        { auth: public, filters: [rank], sort: [title] }
  get:         { auth: public }
  create:      { auth: public, controller: { before: "wasm:guest.wasm", after: "wasm:guest.wasm" } }
  update:      { auth: public }
  delete:      { auth: public }
  bulk_create: { auth: public }
  bulk_delete: { auth: public }
  act:         { auth: public, method: POST, path: /act, handler: "wasm:guest.wasm" }
"#;

const NAMED: &str = "api: { wrap: { input: post, one: post, many: posts, total: count } }";
const BARE: &str = "api: { wrap: none }";

/// `POSTS`, with more keys on some endpoints.
fn posts(more: &[(&str, &str)]) -> String {
    more.iter().fold(POSTS.into(), |yaml, (name, keys)| {
        let (head, rest) = yaml.split_once(&format!("\n  {name}:")).unwrap();
        format!("{head}\n  {name}:{}", rest.replacen("{ ", &format!("{{ {keys}, "), 1))
    })
}

/// A server with the posts `p1` to `pCOUNT`, whose ranks are 1, 0, 1 and so on.
fn serve(config: &str, yaml: &str, count: usize) -> Server {
    let server = App::notes().resource(yaml).config(config).serve();
    let rows: Vec<_> = (1..=count).map(|n| format!("('p{n}', {})", n % 2)).collect();
    server.app.sql(&format!("INSERT INTO posts (title, rank) VALUES {}", rows.join(", ")));
    server
}

fn post(id: u64) -> Value {
    json!({"id": id, "title": format!("p{id}"), "rank": id % 2})
}

/// The body of each page, by following `Link`.
fn pages(server: &Server, path: &str) -> Vec<Value> {
    let page = server.get(path).expect(200);
    let next = page.header("link").map(|link| link[1..].strip_suffix(">; rel=\"next\"").unwrap());
    let rest = next.map(|next| pages(server, next)).unwrap_or_default();
    [vec![page.body], rest].concat()
}

#[test]
fn every_action_takes_and_gives_the_named_members() {
    let server = serve(NAMED, POSTS, 1);
    let created = server.post("/v1/posts", json!({"post": {"title": "p2"}}));
    assert_eq!(created.expect(201).body, json!({"post": post(2)}));
    assert_eq!(server.get("/v1/posts/2").expect(200).body, json!({"post": post(2)}));
    assert_eq!(pages(&server, "/v1/posts"), [json!({"posts": [post(1), post(2)], "count": 2})]);

    let changed = server.patch("/v1/posts/2", json!({"post": {"rank": 5}}));
    assert_eq!(changed.expect(200).body["post"]["rank"], 5);

    let many = server.post("/v1/posts/bulk", json!({"post": [{"title": "p3", "rank": 1}]}));
    assert_eq!(many.expect(200).body, json!({"posts": [post(3)], "count": 1}));
    let gone = server.delete("/v1/posts/bulk").json(json!([3]));
    assert_eq!(gone.expect(200).body, json!({"posts": [post(3)], "count": 1}));
}

#[test]
fn a_body_that_is_not_wrapped_as_declared_is_refused() {
    let server = serve(NAMED, POSTS, 1);
    let refusal = |body| server.patch("/v1/posts/1", body).invalid();

    assert!(refusal(json!({"title": "bare"})).contains(&"post:required".into()));
    assert_eq!(refusal(json!({"post": {}, "rank": 5})), ["rank:unknown_field"]);
    assert_eq!(refusal(json!({"post": {"title": "x"}})), ["title:too_short"]);
    for body in [json!({"post": null}), json!({"post": []}), json!({"post": "x"}), json!([])] {
        assert_eq!(refusal(body).len(), 1);
    }
    assert_eq!(server.get("/v1/posts/1").expect(200).body["post"], post(1));
}

#[test]
fn hooks_see_the_input_and_the_data_unwrapped() {
    let server = serve(NAMED, POSTS, 1);
    let call = server.post("/v1/posts", json!({"post": {"title": "p2"}}));
    let call = call.before(json!([["measure", "/input/title", "/input/rank"]]));
    let body = call.after(json!([["copy", "/data/id", "/response_extras/seen"]])).expect(201).body;
    assert_eq!(body, json!({"post": {"id": 2, "title": "p2", "rank": 2, "seen": 2}}));

    let echo = server.post("/v1/act", json!({"post": {"a": 1}}));
    let echo = echo.script("handler", json!([["copy", "/input", "/data"]]));
    assert_eq!(echo.expect(200).body, json!({"post": {"a": 1}}));
}

#[test]
fn the_narrower_level_wins_key_by_key() {
    let yaml = posts(&[
        ("list", "wrap: { total: none }"),
        ("update", "wrap: { input: none, one: changed }"),
        ("bulk_create", "wrap: none"),
        ("act", "wrap: { many: tags }"),
    ]);
    let server = serve(NAMED, &format!("{yaml}wrap: {{ one: entry }}"), 1);

    assert_eq!(server.get("/v1/notes").expect(200).body, json!({"posts": [], "count": 0}));
    assert_eq!(server.get("/v1/posts/1").expect(200).body, json!({"entry": post(1)}));
    assert_eq!(
        server.patch("/v1/posts/1", json!({})).expect(200).body,
        json!({"changed": post(1)})
    );
    assert_eq!(
        server.get("/v1/posts").expect(200).body,
        json!({"posts": [post(1)], "meta": {"cursor": null, "has_more": false}})
    );

    let bulk = server.post("/v1/posts/bulk", json!([{"title": "p2"}]));
    assert_eq!(bulk.expect(200).body, json!([post(2)]));
    let act = server.post("/v1/act", json!({"post": {}}));
    let act = act.script("handler", json!([["set", "/data", ["a"]]]));
    assert_eq!(act.expect(200).body, json!({"tags": ["a"]}));
}

#[test]
fn a_bare_list_links_to_its_next_page_and_keeps_the_query() {
    let server = serve(BARE, POSTS, 6);
    assert_eq!(server.get("/v1/posts/1").expect(200).body, post(1));
    server.get("/v1/posts/9").error(404);

    for paging in ["", "&offset=0"] {
        let path = format!("/v1/posts?filter[rank]=1&sort=-title&fields=id&limit=2{paging}");
        assert_eq!(pages(&server, &path), [json!([{"id": 5}, {"id": 3}]), json!([{"id": 1}])]);
    }
    assert_eq!(pages(&server, "/v1/posts?limit=3&offset=3").len(), 1);
}

#[test]
fn a_total_counts_every_match_on_every_page() {
    let server = serve(NAMED, POSTS, 6);
    let last = json!({"posts": [post(5)], "count": 3});

    assert_eq!(
        pages(&server, "/v1/posts?filter[rank]=1&limit=2"),
        [json!({"posts": [post(1), post(3)], "count": 3}), last.clone()]
    );
    assert_eq!(pages(&server, "/v1/posts?filter[rank]=1&offset=2"), [last]);
    assert_eq!(pages(&server, "/v1/posts?offset=50"), [json!({"posts": [], "count": 6})]);
}

const STATUSES: &[(&str, &str)] = &[
    ("create", "status: 200"),
    ("update", "status: 204"),
    ("delete", "status: 200"),
    ("act", "status: 202"),
];

#[test]
fn a_status_replaces_the_usual_one_unless_a_hook_sets_its_own() {
    let server = serve("", &posts(STATUSES), 1);
    assert_eq!(server.post("/v1/posts", json!({"title": "p2"})).data(200), post(2));
    assert_eq!(server.patch("/v1/posts/1", json!({})).expect(204).text(), "");
    assert_eq!(server.delete("/v1/posts/1").data(200), post(1));

    let act = server.post("/v1/act", json!({}));
    act.clone().expect(202);
    act.script("handler", json!([["set", "/status", 201]])).expect(201);
}

#[test]
fn a_default_sort_and_limit_hold_until_the_client_gives_its_own() {
    let server = serve("", &posts(&[("list", "default_sort: [-rank, -id], default_limit: 2")]), 5);
    let ids = |query: &str| column(&server.get(&format!("/v1/posts?{query}")).data(200), "id");

    assert_eq!(column(&server.all("/v1/posts").into(), "id"), json!([5, 3, 1, 4, 2]));
    assert_eq!(ids(""), json!([5, 3]));
    assert_eq!(ids("offset=2"), json!([1, 4]));
    assert_eq!(ids("sort=title&limit=3"), json!([1, 2, 3]));
    assert_eq!(server.get("/v1/posts?sort=rank").invalid(), ["sort:unknown_field"]);
}

#[test]
fn a_default_limit_over_a_hundred_raises_the_cap() {
    let server = serve("", &posts(&[("list", "default_limit: 120")]), 130);
    for path in ["/v1/posts", "/v1/posts?limit=500"] {
        assert_eq!(server.get(path).data(200).as_array().unwrap().len(), 120);
    }
}

const BODIES: &str = r#"errors:
  bodies:
    validation: { errors: "{fields}" }
    closed: { closed: true, why: "{message}" }
    default: { errors: { body: "{messages}" } }"#;

fn closed(server: &Server, body: Value) -> Call {
    let error = json!({"code": "CLOSED", "message": "", "details": null});
    server.post("/v1/posts", body).before(json!([["fail", "declared", error]]))
}

#[test]
fn an_error_has_the_body_of_its_slug_or_else_the_default() {
    let server = serve(BODIES, POSTS, 1);
    let create = |body| server.post("/v1/posts", body);
    let said = |message| json!({"errors": {"body": [message]}});

    assert_eq!(
        create(json!({"title": "x", "rank": "y"})).expect(422).body,
        json!({"errors": {"title": ["must be at least 2 characters"], "rank": ["must be an integer"]}})
    );
    assert_eq!(create(json!({"title": "p1"})).expect(409).body, said("title is already taken"));
    assert_eq!(server.get("/nowhere").expect(404).body, said("Resource not found"));
    assert_eq!(
        closed(&server, json!({"title": "p2"})).expect(423).body,
        json!({"closed": true, "why": "It is closed"})
    );

    let crash = create(json!({"title": "p2"})).before(json!([["throw", "a secret"]]));
    assert_eq!(crash.expect(500).body, said("Internal server error"));
    let problem = server.get("/nowhere").header("accept", "application/problem+json");
    assert_eq!(problem.expect(404).body["status"], 404);
}

mod once {
    use super::*;

    #[test]
    fn check_refuses_a_shape_that_cannot_be_served() {
        for (config, keys) in [
            ("", "status: 302"),
            ("", "default_limit: 0"),
            ("", "default_limit: 1001"),
            ("", "default_sort: [nothing]"),
            ("", "wrap: posts"),
            ("", "wrap: { all: posts }"),
            ("errors: { bodies: { not_fuond: { a: 1 } } }", "status: 200"),
            ("api: { wrap: { total: posts } }", "wrap: { many: posts }"),
        ] {
            let app = App::notes().resource(posts(&[("list", keys)])).config(config);
            assert_eq!(app.run(&["check"]).code, 1, "{config} {keys}");
        }
    }

    #[test]
    fn openapi_has_a_lists_default_limit_and_its_link() {
        let app = App::notes().resource(posts(&[("list", "default_limit: 120")])).config(BARE);
        let document: Value = app.stdout(&["openapi"]).parse().unwrap();
        let list = &document["paths"]["/v1/posts"]["get"];

        let parameters = list["parameters"].as_array().unwrap();
        let limit = parameters.iter().find(|parameter| parameter["name"] == "limit").unwrap();
        assert_eq!(limit["schema"]["default"], 120);
        assert!(list["responses"]["200"]["headers"]["Link"].is_object());
    }

    /// A case for the validator: `body` fits the schema of this request or response, and `{}` does not.
    fn case(document: &Value, label: &str, part: &Value, body: &Value) -> Value {
        let schema = &part["content"]["application/json"]["schema"];
        assert!(schema.is_object(), "{label} is not described");

        let pair =
            json!({"prefixItems": [schema, {"not": schema}], "components": document["components"]});
        json!([label, pair, [body, {}]])
    }

    #[test]
    #[ignore = "tests/run adds this: it needs Python tools"]
    fn openapi_describes_the_bodies_and_statuses_that_are_sent() {
        for config in [NAMED, BARE] {
            let server = serve(&format!("{config}\n{BODIES}"), &posts(STATUSES), 2);
            let document = server.get("/openapi.json").expect(200).body;
            let wrap = |body| if config == NAMED { json!({"post": body}) } else { body };
            let new = wrap(json!({"title": "p3"}));
            let news = wrap(json!([{"title": "p4"}]));

            let mut cases = Vec::new();
            for (path, body) in [("/v1/posts", &new), ("/v1/posts/bulk", &news)] {
                cases.push(case(
                    &document,
                    path,
                    &document["paths"][path]["post"]["requestBody"],
                    body,
                ));
            }
            for (path, method, status, call) in [
                ("/v1/posts", "get", 200, server.get("/v1/posts?limit=1")),
                ("/v1/posts", "post", 423, closed(&server, new.clone())),
                ("/v1/posts", "post", 200, server.post("/v1/posts", new.clone())),
                ("/v1/posts", "post", 409, server.post("/v1/posts", new.clone())),
                ("/v1/posts", "post", 422, server.post("/v1/posts", json!({}))),
                ("/v1/posts/bulk", "post", 200, server.post("/v1/posts/bulk", news.clone())),
                ("/v1/posts/{id}", "delete", 200, server.delete("/v1/posts/1")),
                ("/v1/posts/{id}", "get", 404, server.get("/v1/posts/1")),
            ] {
                let described = &document["paths"][path][method]["responses"][status.to_string()];
                let label = format!("{method} {path} {status}");
                cases.push(case(&document, &label, described, &call.expect(status).body));
            }
            assert_valid(&server.app, cases);
            assert!(document["paths"]["/v1/posts"]["post"]["responses"]["201"].is_null());

            server.app.write("openapi.json", document.to_string());
            let mut validator = python_tool(&server.app, "openapi-spec-validator");
            validator.arg("openapi.json");
            output(validator);
        }
    }
}

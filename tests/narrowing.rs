//! `/filter`: a before hook narrows a list, and every relation that leads to its resource.

use crate::support::*;

const AUTHORS: &str = r#"
resource: authors
version: 1
schema:
  id:   { type: integer, primary: true, generated: true }
  name: { type: string }
  pin:  { type: string, sensitive: true }
endpoints:
  list: { auth: public, filters: [posts.title] }
  get:  { auth: public }
relations:
  posts: { resource: posts, type: has_many, foreign_key: author_id }
  liked: { resource: posts, type: many_to_many, through: likes, key: author_id, foreign_key: post_id }
"#;

const POSTS: &str = r#"
resource: posts
version: 1
schema:
  id:        { type: integer, primary: true, generated: true }
  author_id: { type: integer, ref: authors.id }
  title:     { type: string }
  draft:     { type: boolean, sensitive: true }
endpoints:
  list:
    auth: public
    filters: [title, author_id]
    sort: [title]
    search: [title]
    controller: { before: ["wasm:guest.wasm", "wasm:guest.wasm#second"], after: "wasm:guest.wasm" }
relations:
  author: { resource: authors, type: belongs_to, key: author_id }
"#;

const LIKES: &str = r#"
resource: likes
version: 1
schema:
  id:        { type: integer, primary: true, generated: true }
  author_id: { type: integer, ref: authors.id }
  post_id:   { type: integer, ref: posts.id }
endpoints:
  list:    { auth: public }
  of_post: { auth: public, action: list, path: /posts/:post_id/likes }
relations:
  post: { resource: posts, type: belongs_to, key: post_id }
"#;

/// Kim wrote posts 1 to 3, and Ada 4 and 5. The even ones are drafts. Kim likes 4 and 5.
const ROWS: &str = "
INSERT INTO authors (name, pin) VALUES ('Kim', '11'), ('Ada', '22');
INSERT INTO posts (author_id, title, draft) VALUES
  (1, 'tea', false), (1, 'jam', true), (1, 'egg', false), (2, 'tea', true), (2, 'ham', false);
INSERT INTO likes (author_id, post_id) VALUES (1, 4), (1, 5);";

/// Posts have no `get`, or have this one.
const GETS: [&str; 2] = ["", "get: { auth: public }"];

fn blog(endpoint: &str, grants: &str) -> Server {
    let posts = POSTS.replace("endpoints:", &format!("endpoints:\n  {endpoint}"));
    let app = App::notes().resource(AUTHORS).resource(posts).resource(LIKES);
    let server = app.settings(grants).serve();
    server.app.sql(ROWS);
    server
}

fn narrowed(server: &Server, filter: Value) -> Client {
    server.with("x-before", &json!([["set", "/filter", filter]]).to_string())
}

fn published(server: &Server) -> Client {
    narrowed(server, json!({"draft": false}))
}

#[track_caller]
fn ids(call: Call) -> Value {
    column(&call.data(200), "id")
}

#[test]
fn pages_totals_and_searches_have_only_what_the_filter_lets_through() {
    let server = blog("", "");
    let reader = published(&server);
    assert_eq!(column(&reader.all("/v1/posts?limit=1&sort=title").into(), "id"), json!([3, 5, 1]));
    assert_eq!(ids(reader.get("/v1/posts?search=tea")), json!([1]));

    let page = reader.get("/v1/posts?limit=2&offset=1&fields=id").expect(200).body;
    assert_eq!(page["data"], json!([{"id": 3}, {"id": 5}]));
    assert_eq!(page["meta"]["total"], 3);
    assert_eq!(ids(server.get("/v1/posts")), json!([1, 2, 3, 4, 5]));
}

#[test]
fn a_wrapped_total_is_narrowed_too() {
    let all = "all: { auth: public, action: list, path: /all, wrap: { total: n }, controller: { before: 'wasm:guest.wasm' } }";
    let server = blog(all, "");
    let page = published(&server).get("/v1/all?limit=1&fields=id").expect(200).body;
    assert_eq!(page, json!({"data": [{"id": 1}], "n": 3}));
}

#[test]
fn a_cursor_from_a_wider_list_does_not_widen_it() {
    let server = blog("", "");
    let meta = server.get("/v1/posts?limit=1").expect(200).body["meta"].take();
    let rest = format!("/v1/posts?after={}", meta["cursor"].as_str().unwrap());
    assert_eq!(ids(published(&server).get(&rest)), json!([3, 5]));
}

#[test]
fn the_clients_or_and_the_hooks_or_must_both_hold() {
    let server = blog("", "");
    let either = "/v1/posts?filter[or][0][title]=tea&filter[or][1][author_id]=2";
    assert_eq!(ids(published(&server).get(either)), json!([1, 5]));

    let reader = narrowed(&server, json!({"or": [{"draft": true}, {"title": "egg"}]}));
    assert_eq!(ids(reader.get("/v1/posts")), json!([2, 3, 4]));
    assert_eq!(ids(reader.get(either)), json!([4]));

    let same_field = narrowed(&server, json!({"author_id": 1}));
    assert_eq!(ids(same_field.get("/v1/posts?filter[author_id]=2")), json!([]));
}

#[test]
fn an_empty_choice_lets_nothing_through_and_an_empty_filter_everything() {
    let server = blog("", "");
    for (filter, expected) in [
        (json!({"author_id": {"in": []}}), json!([])),
        (json!({"or": []}), json!([])),
        (json!({"author_id": null}), json!([])),
        (json!({}), json!([1, 2, 3, 4, 5])),
        (json!(null), json!([1, 2, 3, 4, 5])),
    ] {
        assert_eq!(ids(narrowed(&server, filter.clone()).get("/v1/posts")), expected, "{filter}");
    }
}

#[test]
#[ignore = "tests/run adds this: it needs the Rust guest built from source"]
fn a_second_hook_adds_to_what_the_first_has_left() {
    let server = blog("", "");
    let call = published(&server).get("/v1/posts");
    assert_eq!(ids(call.script("second", json!([["narrow", {"author_id": 1}]]))), json!([1, 3]));
}

#[test]
fn includes_counts_relation_filters_and_parents_are_narrowed() {
    for get in GETS {
        let server = blog(get, "");
        let reader = published(&server);

        let kim = reader.get("/v1/authors/1?include=posts,liked&count=posts,liked").data(200);
        assert_eq!(column(&kim["posts"], "id"), json!([1, 3]));
        assert_eq!(column(&kim["liked"], "id"), json!([5]));
        assert_eq!((&kim["posts_count"], &kim["liked_count"]), (&json!(2), &json!(1)));

        let likes = reader.get("/v1/likes?include=post.author.posts").data(200);
        assert_eq!(likes[0]["post"], Value::Null);
        assert_eq!(column(&likes[1]["post"]["author"]["posts"], "id"), json!([5]));

        assert_eq!(ids(reader.get("/v1/authors?filter[posts.title]=tea")), json!([1]));
        assert_eq!(ids(reader.get("/v1/authors?filter[or][0][posts.title]=jam")), json!([]));

        reader.get("/v1/posts/4/likes").error(404);
        assert_eq!(ids(reader.get("/v1/posts/5/likes")), json!([2]));
    }
}

#[test]
fn for_a_relation_the_hooks_run_once_and_with_no_query() {
    let runs = r#"tenter_hook_calls_total{module="guest.wasm",hook="before"}"#;
    for get in GETS {
        let server = blog(get, "");
        let call = server
            .get("/v1/authors?include=posts,liked&count=posts&filter[posts.title]=tea&title=jam");
        let authors = call.before(json!([["copy", "/query", "/filter"]])).data(200);

        assert_eq!(column(&authors, "posts_count"), json!([3, 2]));
        assert_eq!(server.metric(runs), 1.0, "{get}");
    }
}

#[test]
fn a_lists_refusal_hides_related_rows_unless_there_is_a_get() {
    for (get, expected) in GETS.into_iter().zip([0, 3]) {
        let server = blog(get, "");
        let call = server.get("/v1/authors/1?count=posts");

        let refused = call.clone().before(json!([["fail", "forbidden", null]]));
        assert_eq!(refused.data(200)["posts_count"], expected);
        call.before(json!([["throw", "x"]])).error(500);
    }
}

#[test]
fn a_get_is_not_narrowed_by_its_list() {
    assert_eq!(published(&blog(GETS[1], "")).get("/v1/posts/2").data(200)["title"], "jam");
}

#[test]
fn a_filter_through_a_relation_needs_the_grants() {
    let list = |server: &Server, filter| narrowed(server, filter).get("/v1/posts");
    let by_name = json!({"author.name": "Ada"});
    let by_pin = json!({"or": [{"author.pin": "22"}]});

    let server = blog("", "");
    assert_has(&server.cause(&list(&server, by_name.clone()).error(500)), "read");

    let server = blog("", "read: [authors]");
    assert_eq!(ids(list(&server, by_name)), json!([4, 5]));
    assert_has(&server.cause(&list(&server, by_pin.clone()).error(500)), "sensitive");

    let server = blog("", "read: [authors], sensitive: [authors.pin]");
    assert_eq!(ids(list(&server, by_pin)), json!([4, 5]));
}

#[test]
fn a_filter_that_cannot_be_read_is_a_500_and_never_the_whole_list() {
    let server = blog("", "");
    for filter in [
        json!({"nothing": 1}),
        json!({"title": {"like": "t"}}),
        json!({"or": {"title": "tea"}}),
        json!([{"title": "tea"}]),
        json!("draft"),
        json!(false),
    ] {
        for path in ["/v1/posts", "/v1/authors?count=posts"] {
            let response = narrowed(&server, filter.clone()).get(path).send();
            assert_eq!(response.status, 500, "{filter} {path}: {}", response.text());
        }
    }
}

#[test]
fn a_value_of_the_wrong_type_is_a_422_as_in_a_hooks_own_query() {
    let server = blog("", "");
    let list = narrowed(&server, json!({"author_id": "Kim"})).get("/v1/posts");
    assert_eq!(list.invalid(), ["author_id:invalid_type"]);
}

#[test]
fn a_filter_that_would_do_nothing_is_a_500() {
    let server = blog("", "");
    let note = at("notes", &server.post("/v1/notes", json!({"title": "t"})).data(201));
    let client = narrowed(&server, json!({"title": "other"}));

    for call in [
        client.get(&note),
        client.patch(&note, json!({"title": "changed"})),
        client.delete(&note),
        client.post("/v1/notes", json!({"title": "t"})),
        server.get("/v1/notes").after(json!([["set", "/filter", {"title": "other"}]])),
    ] {
        assert_has(&server.cause(&call.error(500)), "/filter");
    }
    assert_eq!(server.app.sql("SELECT title FROM notes"), "t");
}

//! Rows and parents that a path names by something other than their key.

use super::*;

const ARTICLES: &str = r#"
resource: articles
version: 1
schema:
  id:         { type: integer, primary: true, generated: true }
  slug:       { type: string, required: true, unique: true, ignore_case: true, ignore_deleted: true }
  title:      { type: string }
  deleted_at: { type: timestamp, nullable: true }
endpoints:
  create: { auth: public }
  get:    { auth: public, path: /articles/:slug }
  update: { auth: public, path: /articles/:slug }
  delete: { auth: public, path: /articles/:slug, soft_delete: true }
  feed:   { auth: public, action: list, path: /articles/feed }
  like:   { auth: public, method: POST, path: /articles/:name/like, params: { name: slug }, handler: "wasm:guest.wasm" }
  ping:   { auth: public, method: POST, path: /articles/:slug/ping, handler: "wasm:guest.wasm" }
"#;

const COMMENTS: &str = r#"
resource: comments
version: 1
schema:
  id:         { type: integer, primary: true, generated: true }
  article_id: { type: integer, required: true, ref: articles.id }
  number:     { type: integer }
endpoints:
  list:        { auth: public, path: /articles/:slug/comments, params: &in { slug: article.slug } }
  create:      { auth: public, path: /articles/:slug/comments, params: *in }
  bulk_create: { auth: public, path: /articles/:slug/comments/bulk, params: *in }
  delete:      { auth: public, path: /articles/:slug/comments/:id, params: *in }
  get:         { auth: public, path: /articles/:slug/numbered/:number, params: *in }
  update:      { auth: public, path: /articles/:slug/numbered/:number, params: *in }
  tally:       { auth: public, method: GET, path: /articles/:slug/tally, params: *in, handler: "wasm:guest.wasm" }
relations:
  article: { resource: articles, type: belongs_to, key: article_id }
indexes:
  - { fields: [article_id, number], unique: true }
"#;

/// Article 1 is `tea`, and article 2 is `toast`.
fn blog() -> Server {
    let server = App::notes().resource(ARTICLES).resource(COMMENTS).serve();
    for slug in ["tea", "toast"] {
        server.post("/v1/articles", json!({"slug": slug})).data(201);
    }
    server
}

#[test]
fn a_unique_field_names_the_row_in_any_case_and_the_body_may_change_it() {
    let server = blog();
    assert_eq!(server.get("/v1/articles/TOAST").data(200)["id"], 2);
    server.get("/v1/articles/2").error(404);

    assert_eq!(server.patch("/v1/articles/tea", json!({"slug": "Café"})).data(200)["id"], 1);
    server.get("/v1/articles/tea").error(404);
    assert_eq!(server.get("/v1/articles/CAF%C3%89").data(200)["slug"], "Café");
    server.patch("/v1/articles/toast", json!({"slug": "café"})).error(409);
}

#[test]
fn a_slug_that_a_soft_delete_has_freed_names_the_new_row() {
    let server = blog();
    server.post("/v1/articles/tea/comments", json!({})).data(201);
    server.delete("/v1/articles/tea").expect(204);
    server.delete("/v1/articles/tea").error(404);
    server.get("/v1/articles/tea/comments").error(404);

    server.post("/v1/articles", json!({"slug": "tea"})).data(201);
    assert_eq!(server.get("/v1/articles/tea").data(200)["id"], 3);
    assert_eq!(ids(server.get("/v1/articles/tea/comments")), json!([]));
}

#[test]
fn a_slug_is_decoded_once_and_is_never_a_pattern() {
    let server = blog();
    for (slug, path) in
        [("a/b", "a%2Fb"), ("a b", "a%20b"), ("a+b", "a+b"), ("%41", "%2541"), ("it's", "it's")]
    {
        server.post("/v1/articles", json!({"slug": slug})).data(201);
        assert_eq!(server.get(&format!("/v1/articles/{path}")).data(200)["slug"], slug);
    }

    for path in ["t%25", "te_", "tea%20"] {
        server.get(&format!("/v1/articles/{path}")).error(404);
    }
    for path in ["tea%00", "tea%00/comments"] {
        server.get(&format!("/v1/articles/{path}")).error(400);
    }
}

#[test]
fn a_fixed_word_wins_over_a_slug() {
    assert_eq!(ids(blog().get("/v1/articles/feed")), json!([1, 2]));
}

#[test]
fn a_row_that_is_named_by_its_slug_has_an_etag() {
    let server = blog();
    let tag = server.get("/v1/articles/tea").expect(200).header("etag").unwrap().to_owned();
    let change =
        || server.patch("/v1/articles/tea", json!({"title": "Tea"})).header("if-match", &tag);

    server.get("/v1/articles/tea").header("if-none-match", &tag).expect(304);
    change().data(200);
    change().error(412);
}

#[test]
fn of_many_who_rename_one_slug_at_once_one_finds_it() {
    let server = blog();
    let rename =
        |n| server.patch("/v1/articles/tea", json!({"slug": format!("tea-{n}")})).send().status;

    let mut statuses = in_parallel(6, rename);
    statuses.sort();
    assert_eq!(statuses, [200, 404, 404, 404, 404, 404]);
}

#[test]
fn a_handler_is_given_its_row_only_if_params_asks_for_it() {
    let server = blog();
    let call = |path: &str, pointer: &str| {
        server.post(path, json!({})).script("handler", json!([["copy", pointer, "/data"]]))
    };

    assert_eq!(call("/v1/articles/toast/like", "/existing/id").data(200), 2);
    call("/v1/articles/none/like", "/existing/id").error(404);
    assert_eq!(call("/v1/articles/none/ping", "/path_params").data(200), json!({"slug": "none"}));
}

#[test]
fn a_parameter_leads_through_a_relation_to_the_parent() {
    let server = blog();
    assert_eq!(server.post("/v1/articles/TOAST/comments", json!({})).data(201)["article_id"], 2);
    server.post("/v1/articles/tea/comments/bulk", json!([{}, {}])).expect(200);
    assert_eq!(ids(server.get("/v1/articles/tea/comments")), json!([2, 3]));

    let elsewhere = server.post("/v1/articles/tea/comments", json!({"article_id": 2}));
    assert_eq!(elsewhere.invalid(), ["article_id:path_mismatch"]);
    server.post("/v1/articles/none/comments", json!({})).error(404);

    server.get("/v1/articles/tea/tally").expect(200);
    server.get("/v1/articles/none/tally").error(404);

    server.delete("/v1/articles/tea/comments/1").error(404);
    server.delete("/v1/articles/toast/comments/1").expect(204);
}

#[test]
fn a_parent_and_a_field_name_a_row_together() {
    let server = blog();
    for slug in ["tea", "toast"] {
        server.post(&format!("/v1/articles/{slug}/comments"), json!({"number": 7})).data(201);
    }
    assert_eq!(server.get("/v1/articles/toast/numbered/7").data(200)["id"], 2);

    let change = |body| server.patch("/v1/articles/toast/numbered/7", body);
    assert_eq!(change(json!({"article_id": 1})).invalid(), ["article_id:path_mismatch"]);
    assert_eq!(change(json!({"number": 8})).data(200)["id"], 2);
    server.get("/v1/articles/toast/numbered/7").error(404);
    assert_eq!(server.get("/v1/articles/tea/numbered/7").data(200)["id"], 1);
}

//! `many_to_many`, and the includes, counts and filters that follow relations.

use crate::support::*;

const OPEN: &str = "list: { auth: public }";
const HOOKED_GET: &str = "get: { auth: public, controller: { after: 'wasm:guest.wasm#second' } }";
const HOOKED_LIST: &str = "list: { auth: public, controller: { after: 'wasm:guest.wasm#second' } }";

fn table(name: &str, fields: &str, relations: &str, endpoints: &str) -> String {
    format!(
        "resource: {name}\nversion: 1
schema: {{ id: {{ type: integer, primary: true, required: true }}, {fields} }}
relations: {{ {relations} }}\nendpoints: {{ {endpoints} }}"
    )
}

/// Posts with comments and tags, which are read through these endpoints. The links have none.
fn blog(endpoints: &str) -> App {
    let posts = table(
        "posts",
        "title: { type: string }",
        "comments: { resource: comments, type: has_many, foreign_key: post_id },
         first: { resource: comments, type: has_one, foreign_key: post_id },
         tags: { resource: tags, type: many_to_many, through: links, key: post_id, foreign_key: tag_id }",
        "get: { auth: public },
         list: { auth: public, filters: [title, tags.name, comments.text, comments.stars, first.text, tags.posts.title] }",
    );
    let post_id = "post_id: { type: integer, ref: posts.id }";
    let comments = table(
        "comments",
        &format!("{post_id}, text: {{ type: string }}, stars: {{ type: integer }}"),
        "post: { resource: posts, type: belongs_to, key: post_id }",
        endpoints,
    );
    let tags = table(
        "tags",
        "name: { type: string }",
        "posts: { resource: posts, type: many_to_many, through: links, key: tag_id, foreign_key: post_id }",
        endpoints,
    );
    let links =
        table("links", &format!("{post_id}, tag_id: {{ type: integer, ref: tags.id }}"), "", "");
    [posts, comments, tags, links].iter().fold(App::notes(), App::resource)
}

/// The first post is linked to the tag "red" twice.
fn filled(app: App) -> Server {
    let server = app.serve();
    server.app.sql(
        "INSERT INTO posts (id, title) VALUES (1, 'one'), (2, 'two'), (3, 'bare');
         INSERT INTO tags (id, name) VALUES (1, 'red'), (2, 'blue'), (3, 'unused');
         INSERT INTO links (id, post_id, tag_id) VALUES (1, 1, 2), (2, 1, 1), (3, 1, 1), (4, 2, 2), (5, 3, NULL);
         INSERT INTO comments (id, post_id, text, stars) VALUES (1, 1, 'good', 1), (2, 1, 'bad', 5), (3, 2, 'good', 5), (4, NULL, 'lost', 5)",
    );
    server
}

fn posts(server: &Server, query: &str) -> Call {
    server.get(&format!("/v1/posts?{query}"))
}

/// What a guest's step gives, or the error that it is caught with.
fn ask(server: &Server, verb: &str, query: Value) -> Value {
    let steps = json!([["try", [verb, "posts", query, "/data"], "/data"]]);
    server.get("/v1/notes").after(steps).data(200)
}

#[test]
fn a_many_to_many_is_included_and_counted_from_both_ends_with_each_row_once() {
    let server = filled(blog(OPEN));
    let red = json!({"id": 1, "name": "red"});
    let blue = json!({"id": 2, "name": "blue"});
    assert_eq!(
        posts(&server, "include=tags&count=tags,comments&fields=title").data(200),
        json!([
            {"title": "one", "tags": [red, blue], "tags_count": 2, "comments_count": 2},
            {"title": "two", "tags": [blue], "tags_count": 1, "comments_count": 1},
            {"title": "bare", "tags": [], "tags_count": 0, "comments_count": 0},
        ])
    );
    assert_eq!(
        column(&server.get("/v1/tags?count=posts").data(200), "posts_count"),
        json!([1, 2, 0])
    );
    assert_eq!(
        server.get("/v1/posts/1?count=tags").data(200),
        json!({"id": 1, "title": "one", "tags_count": 2})
    );
}

#[test]
fn includes_and_counts_follow_up_to_three_relations() {
    let server = filled(blog(OPEN));
    let post = server.get("/v1/posts/2?include=comments.post.tags,comments&count=tags.posts,comments.post.comments").data(200);
    assert_eq!(post["tags"], json!([{"id": 2, "name": "blue", "posts_count": 2}]));
    assert_eq!(
        column(&post["comments"], "post"),
        json!([{"id": 2, "title": "two", "tags": [{"id": 2, "name": "blue"}], "comments_count": 1}])
    );
    assert_eq!(server.get("/v1/comments?include=post.tags").data(200)[3]["post"], Value::Null);

    for query in [
        "include=tags.posts.tags.posts",
        "include=tags.nope",
        "include=tags.",
        "include=tags.name",
        "count=nope",
        "count=tags.posts.tags.posts",
    ] {
        let parameter = query.split('=').next().unwrap();
        assert_eq!(posts(&server, query).error(422)["details"][0]["field"], parameter);
    }
}

#[test]
fn comparisons_through_one_relation_are_about_one_row_unless_they_repeat() {
    let server = filled(blog(OPEN));
    for (query, expected) in [
        ("filter[tags.name]=red", json!([1])),
        ("filter[tags.name][in]=red,blue", json!([1, 2])),
        ("filter[tags.name]=red&filter[tags.name]=blue", json!([1])),
        ("filter[tags.name][ne]=red", json!([1, 2])),
        ("filter[comments.text]=good&filter[comments.stars]=5", json!([2])),
        ("filter[comments.stars][gt]=1&filter[comments.stars][lt]=5", json!([])),
        ("filter[tags.posts.title]=two", json!([1, 2])),
        ("filter[or][0][tags.name]=red&filter[or][1][title]=bare", json!([1, 3])),
    ] {
        assert_eq!(column(&posts(&server, query).data(200), "id"), expected, "{query}");
    }
    assert_eq!(posts(&server, "filter[tags.id]=1").invalid(), ["tags.id:UNDECLARED_FILTER"]);
}

#[test]
fn a_filter_through_a_has_one_whose_key_is_not_unique_matches_any_of_its_rows() {
    let server = filled(blog(OPEN));
    assert_eq!(server.get("/v1/posts/1?include=first").data(200)["first"]["text"], "good");
    assert_eq!(column(&posts(&server, "filter[first.text]=bad").data(200), "id"), json!([1]));
}

#[test]
fn every_use_of_a_relation_needs_the_role_of_its_resource() {
    let closed = filled(blog(""));
    let guarded = filled(blog("list: { auth: [admin] }"));
    for query in [
        "include=tags",
        "count=tags",
        "count=comments",
        "filter[tags.name]=red",
        "filter[or][0][comments.text]=x",
    ] {
        posts(&closed, query).error(403);
        posts(&guarded, query).error(401);

        let path = format!("/v1/posts?{query}");
        guarded.user("member", 1, None).get(&path).error(403);
        guarded.user("admin", 1, None).get(&path).data(200);
    }
}

#[test]
fn rows_that_a_get_hook_refuses_are_not_included_counted_or_matched() {
    let server = filled(blog(HOOKED_GET));
    let seen = |query, field| {
        let call = posts(&server, query).script("second", json!([["below", "/data/id", 2]]));
        column(&call.data(200), field)
    };

    assert_eq!(seen("include=tags", "tags"), json!([[{"id": 1, "name": "red"}], [], []]));
    assert_eq!(seen("count=tags", "tags_count"), json!([1, 0, 0]));
    assert_eq!(seen("count=comments", "comments_count"), json!([1, 0, 0]));
    assert_eq!(
        seen("count=tags.posts", "tags")[0],
        json!([{"id": 1, "name": "red", "posts_count": 1}])
    );
    assert_eq!(seen("filter[tags.name]=red", "id"), json!([1]));
    assert_eq!(seen("filter[tags.name]=blue", "id"), json!([]));
    assert_eq!(seen("filter[tags.posts.title]=two", "id"), json!([]));
    assert_eq!(
        seen("filter[or][0][comments.text]=good&filter[or][1][title]=bare", "id"),
        json!([1, 3])
    );
}

#[test]
fn rows_that_a_list_hook_drops_are_not_included_counted_or_matched() {
    let server = filled(blog(HOOKED_LIST));
    let seen = |query, field| {
        let call = posts(&server, query).script("second", json!([["remove", "/data/0"]]));
        column(&call.data(200), field)
    };

    let blue = json!({"id": 2, "name": "blue"});
    assert_eq!(seen("include=tags", "tags"), json!([[blue], [blue], []]));
    assert_eq!(seen("count=tags", "tags_count"), json!([1, 1, 0]));
    assert_eq!(seen("count=comments", "comments_count"), json!([1, 1, 0]));
    assert_eq!(seen("filter[tags.name]=red", "id"), json!([]));
    assert_eq!(seen("filter[comments.text]=good", "id"), json!([2]));
}

#[test]
fn a_hook_changes_what_is_included_but_a_filter_sees_stored_values() {
    let server = filled(blog(HOOKED_GET));
    let steps = json!([["set", "/data/name", "masked"], ["remove", "/data/id"]]);
    let call = posts(&server, "filter[tags.name]=red&include=tags").script("second", steps);
    assert_eq!(column(&call.data(200), "tags"), json!([[{"name": "masked"}, {"name": "masked"}]]));

    // On an endpoint with hooks, `count` may be the app's own parameter.
    server.get("/v1/notes?count=7").data(200);
}

#[test]
fn too_many_related_rows_are_refused_but_can_be_counted() {
    let many = "WITH RECURSIVE s (n) AS (SELECT 10 UNION ALL SELECT n + 1 FROM s WHERE n < 10010)
                INSERT INTO comments (id, post_id, text) SELECT n, 3, 'many' FROM s";
    let open = filled(blog(OPEN));
    open.app.sql(many);
    open.get("/v1/posts/3?include=comments").error(400);
    assert_eq!(open.get("/v1/posts/3?count=comments").data(200)["comments_count"], 10_001);
    assert_eq!(column(&posts(&open, "filter[comments.text]=many").data(200), "id"), json!([3]));

    let hooked = filled(blog(HOOKED_LIST));
    hooked.app.sql(many);
    for query in ["count=comments", "filter[comments.text]=many"] {
        posts(&hooked, query).error(400);
    }
    assert_eq!(column(&posts(&hooked, "filter[comments.text]=bad").data(200), "id"), json!([1]));
}

#[test]
fn a_guest_follows_relations_within_its_grants() {
    let server = filled(blog("").settings("read: [posts, tags]"));
    let query = json!({"filter": {"tags.name": "red"}, "include": ["tags"], "count": ["tags", "tags.posts"]});
    assert_eq!(
        ask(&server, "find", query),
        json!([{"id": 1, "title": "one", "tags_count": 2, "tags": [
            {"id": 1, "name": "red", "posts_count": 1},
            {"id": 2, "name": "blue", "posts_count": 2},
        ]}])
    );
    assert_eq!(ask(&server, "count", json!({"filter": {"tags.name": {"contains": "E"}}})), 2);

    for (verb, query) in [
        ("find", json!({"include": ["comments"]})),
        ("find", json!({"include": ["tags.posts.comments"]})),
        ("find", json!({"count": ["comments"]})),
        ("find", json!({"filter": {"comments.text": "good"}})),
        ("count", json!({"filter": {"or": [{"tags.posts.comments.text": "good"}]}})),
    ] {
        assert_has(&ask(&server, verb, query).to_string(), "read: [comments]");
    }
}

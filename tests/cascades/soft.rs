//! Soft deletes, and real ones that meet softly deleted rows.

use super::*;

#[test]
fn a_soft_delete_cascades_softly_and_keeps_the_time_of_an_earlier_one() {
    let server = app(blog("cascade").map(softly)).serve();
    let first = || server.app.sql("SELECT deleted_at FROM comments WHERE id = 1");
    fill_blog(&server);
    server.delete("/v1/comments/1").expect(204);
    let earlier = first();

    server.delete("/v1/posts/1").expect(204);
    assert_eq!(["posts", "comments", "likes"].map(|name| ids(&server, name)), [[2], [3], [3]]);
    assert_eq!(server.app.sql("SELECT count(comment), count(deleted_at) FROM likes"), "3|2");
    assert_eq!(first(), earlier);
}

#[test]
fn a_soft_delete_obeys_restrict_and_set_null() {
    let server = app(blog("restrict").map(softly))
        .resource(table("pins", &link("post", "posts", "set_null")))
        .serve();
    fill_blog(&server);
    fill(&server, "pins", json!([{"id": 1, "post": 2}]));

    server.delete("/v1/posts/2").error(409);
    assert_eq!(server.get("/v1/pins/1").data(200)["post"], 2);

    server.delete("/v1/likes/3").expect(204);
    server.delete("/v1/posts/2").expect(204);
    assert_eq!(server.get("/v1/pins/1").data(200)["post"], json!(null));
}

#[test]
fn a_soft_delete_leaves_rows_that_have_no_on_delete_or_no_soft_delete() {
    let [posts, comments, likes] = blog("cascade");
    let pins = softly(table("pins", "post: { type: integer, ref: posts.id }"));
    let server = app([softly(posts), comments, softly(likes), pins]).serve();
    fill_blog(&server);
    fill(&server, "pins", json!([{"id": 1, "post": 1}]));

    server.delete("/v1/posts/1").expect(204);
    assert_eq!([ids(&server, "comments"), ids(&server, "likes")], [[1, 2, 3]; 2]);
    assert_eq!(server.get("/v1/pins/1").data(200)["post"], 1);
}

#[test]
fn a_real_delete_removes_or_frees_softly_deleted_rows_too() {
    let [posts, comments, likes] = blog("set_null");
    let server = app([posts, softly(comments), softly(likes)]).serve();
    fill_blog(&server);
    server.delete("/v1/likes/2").expect(204);
    server.delete("/v1/comments/2").expect(204);

    server.delete("/v1/posts/1").expect(204);
    assert_eq!(server.app.sql("SELECT id FROM comments"), "3");
    assert_eq!(server.app.sql("SELECT id, comment FROM likes ORDER BY id"), "1|\n2|\n3|3");
}

#[test]
fn a_409_says_when_only_softly_deleted_rows_hold_a_delete_back() {
    let [posts, comments, likes] = blog("restrict");
    let server = app([posts, comments, softly(likes.replace(", on_delete: restrict", ""))]).serve();
    fill_blog(&server);
    server.delete("/v1/likes/1").expect(204);

    assert_has(&refusal(server.delete("/v1/comments/1")), "only softly deleted records of likes");
    assert!(!refusal(server.delete("/v1/posts/1")).contains("softly"));

    server.delete("/v1/likes/2").expect(204);
    assert_has(&refusal(server.delete("/v1/posts/1")), "only softly deleted records of likes");
}

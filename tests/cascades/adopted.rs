//! Tables that someone else made, and other programs on Tenter's.

use super::*;

fn adopting(comments_key: &str, likes_key: &str, likes_on_delete: &str) -> Server {
    let sql = format!(
        "CREATE TABLE posts (id integer PRIMARY KEY);
         CREATE TABLE comments (id integer PRIMARY KEY, post integer {comments_key});
         CREATE TABLE likes (id integer PRIMARY KEY, comment integer {likes_key})"
    );
    let server = app(blog(likes_on_delete)).with_sql(&sql).serve();
    fill_blog(&server);
    server
}

#[test]
fn on_delete_holds_whatever_foreign_keys_an_adopted_table_has() {
    for action in ["NO ACTION", "RESTRICT", "CASCADE", "SET NULL"] {
        let key = |table| format!("REFERENCES {table} ON DELETE {action}");
        let server = adopting(&key("posts"), &key("comments"), "cascade");

        server.delete("/v1/posts/1").expect(204);
        assert_eq!([ids(&server, "comments"), ids(&server, "likes")], [[3], [3]], "{action}");
    }
}

#[test]
fn on_delete_holds_with_no_foreign_keys_and_adds_none() {
    let server = adopting("", "", "set_null");

    server.delete("/v1/posts/1").expect(204);
    assert_eq!(ids(&server, "comments"), [3]);
    assert_eq!(server.app.sql("SELECT id, comment FROM likes ORDER BY id"), "1|\n2|\n3|3");
    assert!(!server.app.schema().contains("REFERENCES"));
}

#[test]
fn restrict_holds_with_no_foreign_key_and_against_one_that_cascades() {
    for key in ["", "REFERENCES comments ON DELETE CASCADE"] {
        let server = adopting("", key, "restrict");

        server.delete("/v1/posts/1").error(409);
        assert_eq!(ids(&server, "likes"), [1, 2, 3]);
    }
}

#[test]
fn a_foreign_key_that_restricts_lets_a_whole_tree_go() {
    let sql = "CREATE TABLE nodes (id integer PRIMARY KEY, up integer REFERENCES nodes ON DELETE RESTRICT);
        INSERT INTO nodes VALUES (1, NULL), (2, 1), (3, 2), (4, NULL)";
    let server = app([table("nodes", &link("up", "nodes", "cascade"))]).with_sql(sql).serve();

    server.delete("/v1/nodes/1").expect(204);
    assert_eq!(ids(&server, "nodes"), [4]);
}

#[test]
fn a_table_that_is_not_served_can_refuse_a_cascade_which_is_then_undone() {
    let server = adopting("", "", "cascade");
    server.app.sql(
        "CREATE TABLE audits (comment integer REFERENCES comments); INSERT INTO audits VALUES (2)",
    );

    server.delete("/v1/posts/1").error(409);
    assert_eq!([ids(&server, "comments"), ids(&server, "likes")], [[1, 2, 3]; 2]);
}

//! How deep and how wide a cascade may be.

use super::*;

/// A root with the id 0, and `count` more nodes. `up` is the SQL for the parent of the node `n`.
fn tree(count: usize, up: &str) -> Server {
    let sql = format!(
        "CREATE TABLE nodes (id integer PRIMARY KEY, up integer);
         CREATE INDEX by_up ON nodes (up);
         INSERT INTO nodes VALUES (0, NULL);
         WITH RECURSIVE s(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM s WHERE n < {count})
         INSERT INTO nodes SELECT n, {up} FROM s"
    );
    app([table("nodes", &link("up", "nodes", "cascade"))]).with_sql(&sql).serve()
}

fn count(server: &Server) -> String {
    server.app.sql("SELECT count(*) FROM nodes")
}

#[test]
fn a_cascade_goes_a_thousand_levels_deep_and_no_further() {
    let server = tree(1001, "n - 1");

    assert_has(&refusal(server.delete("/v1/nodes/0")), "more than 1000 levels");
    assert_eq!(count(&server), "1002");

    server.delete("/v1/nodes/1").expect(204);
    assert_eq!(count(&server), "1");
}

#[test]
fn a_cascade_takes_a_hundred_thousand_rows_and_no_more() {
    let server = tree(100_000, "0");

    assert_has(&refusal(server.delete("/v1/nodes/0")), "more than 100000 records");
    assert_eq!(count(&server), "100001");

    server.delete("/v1/nodes/1").expect(204);
    server.delete("/v1/nodes/0").expect(204);
    assert_eq!(count(&server), "0");
}

#[test]
fn a_long_circle_of_rows_with_keys_of_two_fields_is_deleted() {
    let fields = "a: { type: integer, primary: true, required: true }
        b: { type: integer, primary: true, required: true }
        code: { type: integer, required: true, unique: true }
        next: { type: integer, required: true, ref: links.code, on_delete: cascade }";
    let server = app([resource("links", fields)]).serve();
    server.app.sql(
        "WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 1000)
         INSERT INTO links (a, b, code, next) SELECT i, i, i, (i + 1) % 1001 FROM n",
    );

    server.delete("/v1/links/0/0").expect(204);
    assert!(server.all("/v1/links").is_empty());
}

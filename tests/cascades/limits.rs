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

//! Filters, sort, search, pages and `fields`.

use crate::support::*;

fn server() -> Server {
    let fields = "name: { type: string, search: true }\nbody: { type: string, search: true }\nn: { type: integer }\nat: { type: timestamp }
                  kind: { type: enum, values: [a, b] }\ntags: { type: array, items: string }";
    let list = "list: { filters: [name, n, at, kind, tags], sort: [name, n], auth";
    let server = App::new().resource(things(fields).replace("list: { auth", list)).serve();
    for row in [
        json!({"name": "apple", "n": 2, "kind": "a", "tags": ["x", "y"], "at": "2030-01-01T00:00:00Z", "body": "ÉCLAIR, write to kim@example.com"}),
        json!({"name": "Zebra", "n": 1, "kind": "b", "tags": ["y"], "at": "2030-01-01T00:00:00.5Z", "body": "a well-known apple"}),
        json!({"name": "100%", "body": "running love🥰 50₽ cafe\u{301}"}),
    ] {
        server.post("/v1/things", row).data(201);
    }
    server
}

#[track_caller]
fn names(server: &Server, query: &str) -> String {
    server
        .all(&format!("/v1/things?{query}"))
        .iter()
        .map(|row| row["name"].as_str().unwrap())
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn each_operator_sort_and_search_picks_the_right_rows() {
    let server = server();
    for (query, expected) in [
        ("filter[n]=2", "apple"),
        ("filter%5Bn%5D%5Bne%5D=2", "Zebra 100%"),
        ("filter[n][gt]=1", "apple"),
        ("filter[n][gte]=1&filter[n][lt]=2", "Zebra"),
        ("filter[n][lte]=2&filter[kind][in]=b,a", "apple Zebra"),
        ("filter[name]=100%25", "100%"),
        ("filter[name]='+OR+1=1+--", ""),
        ("filter[name][gt]=Zebra", "apple"),
        ("filter[at][gt]=2030-01-01T01:00:00+01:00", "Zebra"),
        ("filter[at][in]=2030-01-01T00:00:00Z", "apple"),
        ("filter[tags]=x", "apple"),
        ("filter[tags][ne]=x", "Zebra 100%"),
        ("filter[tags][in]=y,z", "apple Zebra"),
        ("sort=name&limit=1", "100% Zebra apple"),
        ("sort=n&limit=1", "Zebra apple 100%"),
        ("sort=-n,name&limit=1", "100% apple Zebra"),
        ("search=APPLE", "apple Zebra"),
        ("search=apple+zebra", "Zebra"),
        ("search=%C3%A9clair", "apple"),
        ("search=eclair", ""),
        ("search=example", "apple"),
        ("search=known-well", "Zebra"),
        ("search=run", ""),
        ("search=love+50+cafe%CC%81", "100%"),
        ("search=%22apple%22+OR+*", ""),
        ("search=&unknown=1", "apple Zebra 100%"),
    ] {
        assert_eq!(names(&server, query), expected, "{query}");
    }
}

#[test]
fn search_follows_changes_and_uses_an_index() {
    let server = server();
    let rows = server.all("/v1/things");
    server.patch(&at("things", &rows[0]), json!({"name": "pear"})).data(200);
    server.delete(&at("things", &rows[1])).expect(204);
    server.app.sql("UPDATE things SET body = 'Pear' WHERE name = '100%'");
    assert_eq!(
        (names(&server, "search=apple"), names(&server, "search=pear")),
        ("".into(), "pear 100%".into())
    );
    let indexes = ["SELECT sql FROM sqlite_schema", "SELECT indexdef FROM pg_indexes"]
        [usize::from(on_postgres())];
    assert_has(&server.app.sql(indexes), if on_postgres() { "USING gin" } else { "USING fts5" });
}

#[test]
fn offset_pages_and_fields_shape_the_answer() {
    let server = server();
    let page = server.get("/v1/things?offset=1&limit=1&sort=n&fields=name,n").expect(200).body;
    assert_eq!(
        page,
        json!({"data": [{"name": "apple", "n": 2}], "meta": {"offset": 1, "limit": 1, "total": 3}})
    );
    let first = at("things", &server.all("/v1/things")[0]);
    assert_eq!(server.get(&format!("{first}?fields=kind")).data(200), json!({"kind": "a"}));
}

#[test]
fn a_bad_query_says_what_is_wrong_without_echoing_it() {
    let server = server();
    let get = |query: &str| server.get(&format!("/v1/things?{query}"));
    let cursor = get("sort=n&limit=1").expect(200).body["meta"]["cursor"].take();
    for (query, message) in [
        ("filter[n][script]=1", "unsupported filter operator"),
        ("filter[tags][gt]=a", "unsupported filter operator"),
        ("offset=1", "offset requires a limit"),
        ("filter[n]=script", "the filter on n needs a valid integer"),
        ("filter[name]=%00", "the filter on name needs a valid string"),
        (&format!("sort=-n&after={}", cursor.as_str().unwrap()), "invalid cursor"),
    ] {
        assert_eq!(get(query).error(400)["message"], message);
    }
    assert_eq!(
        get("fields=nope&include=nope&filter[body]=a&n=1&sort=body&filter[kind]=c&limit=0")
            .invalid(),
        [
            "fields:unknown_field",
            "include:unknown_field",
            "body:UNDECLARED_FILTER",
            "n:INVALID_FILTER_FORM",
            "sort:unknown_field",
            "kind:invalid_enum",
            "limit:too_small"
        ]
    );
}

mod once {
    use crate::support::*;

    #[test]
    fn sqlite_learns_that_one_tenant_has_most_rows_and_sorts_by_the_other_index() {
        let resource =
            things("org_id: { type: uuid, required: true }\nn: { type: integer, required: true }")
                .replace("auth: public", "auth: [member]");
        let app = App::on(false)
            .resource(resource + "tenant_key: org_id\nindexes: [{ fields: [n] }]")
            .resource(things("").replace("things", "few"));
        app.stdout(&["migrate"]);
        app.sql(&format!("INSERT INTO few DEFAULT VALUES; WITH RECURSIVE s (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM s WHERE n < 5000) INSERT INTO things (org_id, n) SELECT '{}', n FROM s", uuid(1)));
        let page =
            "EXPLAIN QUERY PLAN SELECT * FROM things WHERE org_id = 'x' ORDER BY n, id LIMIT 26";
        assert_has(&app.sql(page), "TEMP B-TREE");
        let server = app.serve();
        eventually("a plan with no sort", || {
            (!app.sql(page).contains("TEMP B-TREE")).then_some(())
        });
        assert_eq!(app.sql("SELECT DISTINCT tbl FROM sqlite_stat1"), "things");
        server.user("member", 1, Some(1)).post("/v1/things", json!({"n": 0})).data(201);
    }

    #[test]
    #[ignore = "tests/run adds this: it needs sqlite3"]
    fn keeping_sqlites_search_index_takes_no_walk_of_the_table_for_any_kind_of_key() {
        for kind in ["integer", "string", "number"] {
            let resource = things("text: { type: string, search: true }").replace(
                "uuid, primary: true, generated: true",
                &format!("{kind}, primary: true, required: true"),
            );
            let app = App::on(false).resource(resource);
            app.stdout(&["migrate"]);
            app.sql("WITH RECURSIVE s (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM s WHERE n < 2000) INSERT INTO things SELECT n, 'a' FROM s");
            for write in [
                "INSERT INTO things VALUES ('9999', 'b')",
                "UPDATE things SET text = 'c' WHERE id = '9999'",
                "DELETE FROM things WHERE id = '9999'",
            ] {
                let mut sqlite = app.program("sqlite3");
                sqlite.args([".tenter/data.db", ".stats vmstep", write]);
                let steps: u32 = output(sqlite).trim_start_matches("VM-steps: ").parse().unwrap();
                assert!((20..1000).contains(&steps), "{kind}: {write}: {steps} steps");
            }
        }
    }
}

#[test]
fn a_repeated_in_filter_is_the_union_of_its_values() {
    let server = App::new().resource(listed_by(&things("n: { type: integer }"), "n")).serve();
    (1..=4).for_each(|n| drop(server.post("/v1/things", json!({"n": n})).data(201)));
    let query: String = (3..200).map(|n| format!("&filter[n][in]={}", n * 2 - 2)).collect();
    assert_eq!(
        column(&server.get(&format!("/v1/things?sort=n&filter[n][in]=1,2{query}")).data(200), "n"),
        json!([1, 2, 4])
    );
}

#[test]
fn a_page_by_offset_that_is_too_large_asks_for_a_lower_limit() {
    let fields = "id: { type: integer, primary: true, generated: true }\nzeros: { type: json }";
    let server = App::new().resource(resource("things", fields)).serve();
    // In memory, an item of an array takes far more than its two bytes.
    server.post("/v1/things", json!({"zeros": vec![0; 200_000]})).expect(201);
    for _ in 0..4 {
        server.app.sql("INSERT INTO things (zeros) SELECT zeros FROM things");
    }

    let refused = server.get("/v1/things?offset=0&limit=16").error(400);
    assert_has(refused["message"].as_str().unwrap(), "lower limit");
    server.get("/v1/things?offset=0&limit=1").expect(200);
}

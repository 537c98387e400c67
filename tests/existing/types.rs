//! Columns of types that Tenter would not have chosen, and values that it would not have written.

use super::*;

fn serving(app: App, sql: &str, fields: &str, listed: &str) -> Server {
    app.with_sql(sql)
        .resource(listed_by(&resource("t", &format!("{ID}\n{fields}")), listed))
        .serve()
}

/// The ids of a list, read one to a page.
#[track_caller]
fn ids(server: &Server, query: &str) -> Value {
    column(&server.all(&format!("/v1/t?limit=1&{query}")).into(), "id")
}

#[test]
fn a_number_keeps_its_double_and_is_found_by_the_value_that_was_read() {
    let server = serving(
        App::new(),
        "CREATE TABLE t (id integer PRIMARY KEY, n numeric, r real);
         INSERT INTO t VALUES (1, 0.12345678901234567890123, 4.35), (2, 0.12345678901234567890124, 4.35)",
        "n: { type: number }\nr: { type: number }",
        "n, r",
    );
    assert_eq!(
        server.post("/v1/t", json!({"id": 3, "n": 1234567890123.456, "r": 0.1})).data(201)["n"],
        1234567890123.456
    );
    let first = server.get("/v1/t/1").data(200);
    assert_eq!(first["r"], 4.35);

    assert_eq!(ids(&server, "filter[r]=4.35"), json!([1, 2]));
    assert_eq!(ids(&server, "filter[r][in]=0.1,1e300"), json!([3]));
    assert_eq!(ids(&server, "filter[r][gte]=4.35&filter[r][lt]=4.350000001&sort=r"), json!([1, 2]));
    assert_eq!(ids(&server, &format!("filter[n]={}", first["n"])), json!([1, 2]));
    assert_eq!(ids(&server, "filter[n]=1234567890123.456"), json!([3]));
    assert_eq!(ids(&server, "sort=-n"), json!([3, 1, 2]));
}

#[test]
fn a_computed_column_is_read_only() {
    let server = serving(
        App::new(),
        "CREATE TABLE t (id integer PRIMARY KEY, n integer, twice integer GENERATED ALWAYS AS (n * 2) STORED, more integer GENERATED ALWAYS AS (n + 1) STORED)",
        "n: { type: integer }\ntwice: { type: integer, generated: true }\nmore: { type: integer }",
        "twice",
    );
    server.logged(&["computes t.more", "`generated`"]);
    assert_eq!(server.post("/v1/t", json!({"id": 1, "n": 2})).data(201)["twice"], 4);
    assert_eq!(server.patch("/v1/t/1", json!({"n": 3, "more": 3})).data(200)["twice"], 6);
    assert_eq!(server.patch("/v1/t/1", json!({"more": 9})).invalid(), ["more:unknown_field"]);
    assert_eq!(ids(&server, "filter[twice]=6"), json!([1]));
}

#[test]
fn a_decimal_that_its_column_cannot_hold_exactly_is_refused() {
    let server = serving(
        App::new(),
        "CREATE TABLE t (id integer PRIMARY KEY, price numeric(10,2)); INSERT INTO t VALUES (1, 0.99), (2, 10), (3, 2.5)",
        "price: { type: decimal }",
        "price",
    );
    for price in ["12345678901234567.89", "0.100000000000000000001"] {
        assert_eq!(
            server.post("/v1/t", json!({"id": 4, "price": price})).invalid(),
            ["price:invalid_format"]
        );
    }
    assert_eq!(
        server.post("/v1/t", json!({"id": 4, "price": "19.99"})).data(201)["price"],
        "19.99"
    );
    assert_eq!(ids(&server, "sort=price"), json!([1, 3, 2, 4]));
    assert_eq!(ids(&server, "filter[price][in]=0.990,10"), json!([1, 2]));
    assert_eq!(ids(&server, "filter[price]=0.99000000000000000001"), json!([]));
    assert_eq!(ids(&server, "filter[price][lt]=0.99000000000000000001"), json!([1]));
    assert_eq!(ids(&server, "filter[price][gt]=2.49999999999999999999"), json!([2, 3, 4]));
}

#[test]
fn an_include_joins_rows_as_a_key_that_ignores_case_does() {
    let key = either("text COLLATE NOCASE", "citext");
    let sql = format!(
        "{}CREATE TABLE t (id {key} PRIMARY KEY, up {key} REFERENCES t, j json); INSERT INTO t VALUES ('a', 'A', '\"\\u0000\"')",
        either("", "CREATE EXTENSION citext; ")
    );
    let fields = "id: { type: string, primary: true, required: true }\nup: { type: string, ref: t.id }\nj: { type: json }";
    let yaml =
        resource("t", fields) + "relations: { parent: { resource: t, type: belongs_to, key: up } }";
    let server = App::new().with_sql(&sql).resource(yaml).serve();
    assert_eq!(
        server.get("/v1/t/a?include=parent").data(200)["parent"],
        json!({"id": "a", "up": "A", "j": "\0"})
    );
    server.post("/v1/t", json!({"id": "b", "up": "A"})).data(201);
}

mod once {
    use super::*;

    #[test]
    fn sqlite_takes_columns_by_their_affinity_and_writes_as_their_other_users_do() {
        let server = serving(
            App::on(false),
            "CREATE TABLE T (ID INTEGER PRIMARY KEY, name NVARCHAR(160), at DATETIME, ms BIGINT, flag BOOLEAN, code STRING, loose);
             INSERT INTO T VALUES (1, 'a', '2021-03-04 05:06:07', 1614834367123, 't', 7, 7)",
            "name: { type: string }\nat: { type: timestamp }\nms: { type: timestamp }\nflag: { type: boolean }
             code: { type: string }\nloose: { type: string }",
            "flag, code, loose",
        );
        let at = "2021-03-04T05:06:07Z";
        let row = json!({"id": 1, "name": "a", "at": at, "ms": "2021-03-04T05:06:07.123Z", "flag": true, "code": "7", "loose": "7"});
        assert_eq!(server.get("/v1/t/1").data(200), row);
        assert_eq!(ids(&server, "filter[flag]=true&filter[code]=7&filter[loose]=7"), json!([1]));

        server.post("/v1/t", json!({"id": 2, "at": at, "ms": at, "flag": false})).data(201);
        assert_eq!(
            server.app.sql("SELECT at, ms, flag FROM T WHERE ID = 2"),
            "2021-03-04 05:06:07|1614834367000|f"
        );
        assert_eq!(
            server.post("/v1/t", json!({"id": 3, "code": "007"})).invalid(),
            ["code:invalid_format"]
        );
    }

    #[test]
    fn sqlites_times_compare_as_times_however_they_are_spelled() {
        let yaml = listed_by(&resource("t", &format!("{ID}\nat: {{ type: timestamp }}")), "at")
            + "indexes: [{ fields: [at] }]";
        for table in ["SELECT 1", "CREATE TABLE t (id integer PRIMARY KEY, at datetime)"] {
            let server = App::on(false).with_sql(table).resource(&yaml).serve();
            server.post("/v1/t", json!({"id": 2, "at": "2021-03-04T05:06:07Z"})).data(201);
            server.app.sql(
                "INSERT INTO t VALUES (1, '2021-03-04'), (3, '2021-03-04 05:06:07'), (4, '2021-03-04 05:06:07.000001'),
                                      (5, '2021-03-04T01:00:00-05:00'), (6, '2021-03-04 23:00:00'), (7, 'soon'), (8, NULL)",
            );
            assert_eq!(ids(&server, "sort=at"), json!([1, 2, 3, 4, 5, 6, 7, 8]));
            assert_eq!(ids(&server, "sort=-at"), json!([8, 7, 6, 5, 4, 2, 3, 1]));
            assert_eq!(ids(&server, "filter[at]=2021-03-04T05:06:07Z"), json!([2, 3]));
            assert_eq!(
                ids(&server, "filter[at][in]=2021-03-04T06:00:00Z,2021-03-04T00:00:00Z"),
                json!([1, 5])
            );
            assert_eq!(
                ids(
                    &server,
                    "filter[at][gt]=2021-03-04T05:06:07Z&filter[at][lt]=2022-01-01T00:00:00Z"
                ),
                json!([4, 5, 6])
            );
            assert_eq!(server.app.sql("PRAGMA integrity_check"), "ok");
        }
    }

    #[test]
    fn sqlite_reads_early_milliseconds_mixed_booleans_and_dates_with_a_time() {
        let server = serving(
            App::on(false),
            "CREATE TABLE t (id integer PRIMARY KEY, born datetime, flag boolean, day date);
             INSERT INTO t VALUES (1, 31536000000, 1, '2020-01-02 00:00:00'), (2, 631152000000, 'f', '2020-01-03'), (3, -86400000, 'True', NULL)",
            "born: { type: timestamp }\nflag: { type: boolean }\nday: { type: date }",
            "born, flag, day",
        );
        assert_eq!(
            server.get("/v1/t/1").data(200),
            json!({"id": 1, "born": "1971-01-01T00:00:00Z", "flag": true, "day": "2020-01-02"})
        );
        server.post("/v1/t", json!({"id": 4, "born": "1970-01-02T00:00:00Z", "flag": false, "day": "2020-01-02"})).data(201);
        assert_eq!(
            server.app.sql("SELECT born, day FROM t WHERE id = 4"),
            "86400000|2020-01-02 00:00:00"
        );

        assert_eq!(ids(&server, "sort=born"), json!([3, 4, 1, 2]));
        assert_eq!(ids(&server, "filter[flag]=true"), json!([1, 3]));
        assert_eq!(ids(&server, "filter[day][lte]=2020-01-02&sort=flag"), json!([4, 1]));
    }

    #[test]
    fn sqlite_pages_through_cells_of_any_class() {
        let server = serving(
            App::on(false),
            "CREATE TABLE t (id integer PRIMARY KEY, n integer);
             INSERT INTO t VALUES (1, -9e999), (2, 1), (3, 1.5), (4, 9e999), (5, 'x'), (6, CAST(x'e9' AS TEXT)), (7, x'00'), (8, x'ff')",
            "n: { type: integer }",
            "n",
        );
        assert_eq!(server.get("/v1/t/4").data(200)["n"], "Inf");
        assert_eq!(ids(&server, "sort=n"), json!([1, 2, 3, 4, 5, 6, 7, 8]));
        assert_eq!(ids(&server, "sort=-n"), json!([8, 7, 6, 5, 4, 3, 2, 1]));
    }

    #[test]
    #[ignore = "tests/run adds this: it needs PostgreSQL"]
    fn a_value_that_json_lacks_comes_back_as_its_text_and_pages() {
        let server = serving(
            App::on(true),
            "CREATE TABLE t (id integer PRIMARY KEY, at timestamptz, day date, f float8, d numeric);
             INSERT INTO t VALUES (1, '-infinity', '-infinity', '-Infinity', '-Infinity'), (2, '0044-03-15 12:00 BC', '0044-03-15 BC', 1, 1),
                                  (3, '20000-01-01', '20000-01-01', 'Infinity', 'Infinity'), (4, 'infinity', 'infinity', 'NaN', 'NaN'),
                                  (5, 'infinity', 'infinity', 'NaN', 'NaN')",
            "at: { type: timestamp }\nday: { type: date }\nf: { type: number }\nd: { type: decimal }",
            "at, day, f, d",
        );
        assert_eq!(
            server.get("/v1/t/4").data(200),
            json!({"id": 4, "at": "infinity", "day": "infinity", "f": "NaN", "d": "NaN"})
        );
        assert_eq!(server.get("/v1/t/2").data(200)["at"], "0044-03-15 12:00:00+00 BC");
        for field in ["at", "day", "f", "d"] {
            assert_eq!(ids(&server, &format!("sort={field}")), json!([1, 2, 3, 4, 5]));
        }
    }

    #[test]
    #[ignore = "tests/run adds this: it needs PostgreSQL"]
    fn postgresqls_own_types_work_as_they_are() {
        let app = App::on(true)
            .with_sql(
                "CREATE EXTENSION citext; CREATE TYPE \"Mood\" AS ENUM ('sad', 'happy'); CREATE DOMAIN feeling AS \"Mood\" DEFAULT 'sad';
                 CREATE TABLE t (id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY, mood feeling, moods \"Mood\"[], email citext UNIQUE,
                                 code char(3), grid integer[][] DEFAULT '{{1,2},{3,NULL}}', opens time)",
            )
            .resource(listed_by(
                &resource(
                    "t",
                    "id: { type: integer, primary: true, generated: true }\nmood: { type: enum, values: [sad, happy, odd], search: true }
                     moods: { type: array, items: string }\nemail: { type: string, unique: true }\ncode: { type: string }
                     grid: { type: array, items: integer }\nopens: { type: string }",
                ),
                "mood, moods, email, code, opens",
            ));
        let before = app.schema();
        let server = app.serve();

        let row = server
            .post(
                "/v1/t",
                json!({"moods": ["happy"], "email": "Kim@a.b", "code": "ab", "opens": "09:30"}),
            )
            .data(201);
        let grid = json!([[1, 2], [3, null]]);
        assert_eq!(
            row,
            json!({"id": 1, "mood": "sad", "moods": ["happy"], "email": "Kim@a.b", "code": "ab", "grid": grid, "opens": "09:30:00"})
        );
        server.post("/v1/t", json!({"mood": "happy"})).data(201);
        server.post("/v1/t", json!({"email": "KIM@a.b"})).error(409);
        server.post("/v1/t", json!({"opens": "noon"})).error(422);
        assert_eq!(
            server.patch("/v1/t/1", json!({"mood": "odd", "code": "abcd"})).invalid(),
            ["mood:invalid_enum", "code:too_long"]
        );

        assert_eq!(
            ids(
                &server,
                "filter[mood]=sad&filter[moods]=happy&filter[email]=kim@A.B&filter[code]=ab&search=sad"
            ),
            json!([1])
        );
        assert_eq!(ids(&server, "filter[mood][in]=odd,happy&filter[opens][ne]=x"), json!([2]));
        assert_eq!(ids(&server, "sort=mood"), json!([2, 1]));
        assert_eq!(app.schema(), before);
    }
}

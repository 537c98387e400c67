//! An app that only reads, on a database that cannot be written.

use super::*;

pub const TABLE: &str =
    "CREATE TABLE t (id integer PRIMARY KEY, name text); INSERT INTO t VALUES (1, 'a')";
pub const READER: &str = "resource: t\nversion: 1
schema: { id: { type: integer, primary: true, required: true }, name: { type: string } }
endpoints: { list: { auth: public }, get: { auth: public } }
indexes: [{ fields: [name] }]
";

/// `app` must have `READER`, and a database with `TABLE`.
#[track_caller]
pub fn assert_serves_reads(app: &App) {
    let server = app.serve();
    assert_eq!(server.all("/v1/t"), [json!({"id": 1, "name": "a"})]);
    assert_eq!(server.get("/v1/t/1").data(200)["name"], "a");
    server.get("/ready").expect(200);
    server.logged(&["read-only, so Tenter cannot index t by name"]);

    assert!(!server.reload(|app| app.write("resources/t.yaml", resource("t", ID))));
    assert_has(&app.refusal(), "the database is read-only");
    assert_has(&app.refusal(), "the endpoint `create` of `t` writes");
    app.write("resources/t.yaml", READER);
}

mod once {
    use super::*;

    #[test]
    fn a_read_only_file_is_served_and_not_touched() {
        let app = App::on(false).with_sql(TABLE).resource(READER);
        let file = app.path(".tenter/data.db");
        let before = std::fs::read(&file).unwrap();
        assert_serves_reads(&app.clone().env("DATABASE_URL", "sqlite:.tenter/data.db?mode=ro"));

        let mut permissions = file.metadata().unwrap().permissions();
        permissions.set_readonly(true);
        std::fs::set_permissions(&file, permissions).unwrap();
        assert_serves_reads(&app);
        assert!(std::fs::read(&file).unwrap() == before);
    }

    #[test]
    #[ignore = "tests/run adds this: it needs PostgreSQL"]
    fn a_read_only_role_or_server_is_served_and_gains_no_table() {
        let app = App::on(true).with_sql(TABLE).resource(READER);
        let role = format!("reader_{}", app.sql("SELECT current_database()"));
        app.sql(&format!("CREATE ROLE {role} LOGIN; GRANT SELECT ON t TO {role}"));
        let as_reader = app
            .clone()
            .env("DATABASE_URL", app.database_url().replace("tenter@", &format!("{role}@")));
        let read_only =
            format!("{}&options=-c%20default_transaction_read_only=on", app.database_url());

        assert_serves_reads(&as_reader);
        assert_serves_reads(&app.clone().env("DATABASE_URL", read_only));
        assert_eq!(app.sql("SELECT count(*) FROM pg_class WHERE relname LIKE '_tenter%'"), "0");

        // Tenter's tables may be there, and closed to this role.
        app.write("resources/t.yaml", resource("t", ID));
        migrate_destructively(&app);
        app.write("resources/t.yaml", READER);
        assert_serves_reads(&as_reader);
    }
}

//! PgBouncer. `tests/run` also sends a part of the suite through it, and `tests/soak` all of it.

mod once {
    use crate::support::database::Pooler;
    use crate::support::*;

    fn behind(pooler: &Pooler) -> App {
        let fields = "made_for: { type: string }";
        let app = App::on(true)
            .resource(things(fields))
            .resource(things(fields).replace("things", "others"));
        app.clone().env("DATABASE_URL", pooler.in_place_of(app.database_url()))
    }

    #[test]
    #[ignore = "tests/run adds this: it needs PostgreSQL"]
    fn rows_go_to_their_own_table_in_transaction_mode_and_in_session_mode() {
        for (mode, connections) in [("transaction", "10"), ("session", "4")] {
            let pooler = Pooler::start(mode);
            let server = behind(&pooler).serve_with(&["--database-connections", connections]);
            in_parallel(12, |client| {
                for round in 0..10 {
                    let name = ["things", "others"][(client + round) % 2];
                    let row =
                        server.post(&format!("/v1/{name}"), json!({"made_for": name})).data(201);
                    assert_eq!(server.get(&at(name, &row)).data(200), row);
                }
            });
            for name in ["things", "others"] {
                assert_eq!(
                    server.app.sql(&format!("SELECT made_for, count(*) FROM {name} GROUP BY 1")),
                    format!("{name}|60")
                );
            }
        }
    }

    #[test]
    #[ignore = "tests/run adds this: it needs PostgreSQL"]
    fn no_setting_or_statement_is_left_for_the_poolers_other_clients() {
        let pooler = Pooler::start("transaction");
        let app = behind(&pooler);
        let url = pooler.in_place_of(app.database_url());
        let server = app.env("DATABASE_URL", format!("{url}&pgbouncer=true")).serve();
        server.post("/v1/things", json!({})).data(201);

        let left =
            "SELECT current_setting('statement_timeout'), count(*) FROM pg_prepared_statements";
        assert_eq!(output(database::psql(&url, left)), "0|0");
    }

    #[test]
    #[ignore = "tests/run adds this: it needs PostgreSQL"]
    fn statement_mode_is_refused_by_name() {
        assert_has(&behind(&Pooler::start("statement")).refusal(), "not statement mode");
    }
}

//! A database that is demoted or goes silent, and a Redis that does.

mod once {
    use crate::support::database::Cluster;
    use crate::support::proxy::{Proxy, port_of};
    use crate::support::service::{Service, free_port};
    use crate::support::*;

    fn create(server: &Server) -> u16 {
        server.post("/v1/things", json!({})).send().status
    }

    #[test]
    #[ignore = "tests/run adds this: it needs PostgreSQL"]
    fn writes_are_503s_on_a_standby_and_resume_on_the_new_primary() {
        let folders = [0, 1].map(|_| tempfile::tempdir().unwrap());
        let primary = Cluster::start(folders[0].path());
        let proxy = Proxy::to(port_of(&primary.url));
        let server = App::on(false)
            .resource(things(""))
            .env("DATABASE_URL", proxy.in_place_of(&primary.url))
            .serve();
        let standby = primary.standby(folders[1].path());
        assert_eq!(in_parallel(8, |_| create(&server)), [201; 8]);

        // A real standby, with new connections.
        proxy.point_at(port_of(&standby.url));
        primary.sql("SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE application_name = 'tenter'");
        eventually("reads from the standby", || {
            (server.get("/v1/things").send().status == 200).then_some(())
        });
        assert_eq!(in_parallel(8, |_| create(&server)), [503; 8]);
        assert_has(&server.get("/ready").error(503).to_string(), "read-only");
        proxy.point_at(port_of(&primary.url));
        eventually("readiness", || (server.get("/ready").send().status == 200).then_some(()));
        assert_eq!(in_parallel(8, |_| create(&server)), [201; 8]);

        // A primary that is demoted under the connections that it has.
        primary.hand_over_to(&standby);
        assert_eq!(in_parallel(8, |_| create(&server)), [503; 8]);
        server.get("/ready").error(503);
        proxy.point_at(port_of(&standby.url));
        eventually("a write", || (create(&server) == 201).then_some(()));
        assert_eq!(standby.sql("SELECT count(*) FROM things"), "17");
    }

    #[test]
    #[ignore = "tests/run adds this: it needs PostgreSQL"]
    fn an_app_that_only_reads_is_served_from_a_replica() {
        let folders = [0, 1].map(|_| tempfile::tempdir().unwrap());
        let primary = Cluster::start(folders[0].path());
        primary.sql(crate::existing::read_only::TABLE);
        let replica = primary.standby(folders[1].path());
        let app = App::on(false)
            .resource(crate::existing::read_only::READER)
            .env("DATABASE_URL", &replica.url);
        crate::existing::read_only::assert_serves_reads(&app);
    }

    #[test]
    #[ignore = "tests/run adds this: it needs PostgreSQL"]
    fn connections_that_go_silent_are_replaced() {
        let app = App::on(true).resource(things(""));
        let proxy = Proxy::to(port_of(app.database_url()));
        let url = proxy.in_place_of(app.database_url());
        let server = app.env("DATABASE_URL", url).serve_with(&["--database-connections", "4"]);

        // Idle ones cost no request anything.
        assert_eq!(in_parallel(8, |_| create(&server)), [201; 8]);
        proxy.swallow();
        std::thread::sleep(std::time::Duration::from_millis(150));
        assert_eq!(create(&server), 201);

        // One that has only just answered is trusted, and may cost one.
        assert_eq!(in_parallel(8, |_| create(&server)), [201; 8]);
        proxy.swallow();
        assert!([201, 503].contains(&create(&server)));
        assert_eq!(in_parallel(8, |_| create(&server)), [201; 8]);
    }

    #[test]
    #[ignore = "tests/run adds this: it needs Redis"]
    fn a_redis_connection_that_goes_silent_is_replaced() {
        let port = free_port();
        let app = App::on(false)
            .resource(things(""))
            .config("rate_limit: { max_requests: 100000, window_secs: 60 }");
        let options = ["--port", &port.to_string(), "--bind", "127.0.0.1", "--save", ""];
        let _redis = Service::start(app.program("redis-server").args(options), port);
        let proxy = Proxy::to(port);
        let server = app.env("REDIS_URL", format!("redis://127.0.0.1:{}", proxy.port)).serve();
        let is_down = || create(&server) == 201 && server.metric("tenter_redis_down") == 1.0;

        eventually("Redis in use", || (!is_down()).then_some(()));
        proxy.swallow();
        assert!(is_down());
        eventually("Redis in use again", || (!is_down()).then_some(()));
    }
}

//! Rate limits.

mod once {
    use std::io::{Read, Write};

    use crate::support::service::{Service, free_port};
    use crate::support::*;

    fn app(config: &str) -> App {
        let limited = things("").replace(
            "list: { auth",
            "list: { rate_limit: { max_requests: 4, window_secs: 600 }, auth",
        );
        App::new().resource(limited).config(config)
    }

    fn passed(calls: impl IntoIterator<Item = Call>) -> usize {
        calls.into_iter().map(|call| call.send().status).filter(|status| *status != 429).count()
    }

    #[test]
    fn each_caller_has_a_count_and_is_told_when_to_return() {
        let server = app("errors: { format: flat }").serve();
        let callers = [server.with("a", "b"), server.user("a", 1, None), server.user("a", 2, None)];
        assert_eq!(callers.map(|client| passed(vec![client.get("/v1/things"); 6])), [4, 4, 4]);
        let refusal = server.get("/v1/things").header("x-forwarded-for", "192.0.2.1").expect(429);
        let wait: u32 = refusal.header("retry-after").unwrap().parse().unwrap();
        assert!((1..=600).contains(&wait));
        assert_eq!(
            refusal.body["details"],
            json!({"limit": 4, "window_seconds": 600, "retry_after": wait})
        );
    }

    #[test]
    fn a_forwarded_address_counts_only_as_far_as_the_proxies_are_trusted() {
        let server = app("trusted_proxies: [127.0.0.0/8, 192.0.2.9]").serve();
        let from = |hops: String| server.get("/v1/things").header("x-forwarded-for", &hops);
        assert_eq!(passed((1..=6).map(|n| from(format!("198.51.100.{n}, 192.0.2.9")))), 6);
        assert_eq!(passed((1..=6).map(|n| from(format!("198.51.100.{n}, 203.0.113.1")))), 4);
        // What a client puts in front need not be ASCII, and must not hide what the proxy added.
        let mut stream = server.connect();
        let mut answer = [0; 12];
        let request =
            "GET /v1/things HTTP/1.1\r\nhost: t\r\nx-forwarded-for: é, 203.0.113.1\r\n\r\n";
        stream.write_all(request.as_bytes()).unwrap();
        stream.read_exact(&mut answer).unwrap();
        assert_eq!(&answer, b"HTTP/1.1 429");
    }

    #[test]
    fn the_apps_limit_covers_writes_alone_and_its_window_ends() {
        let server = app("rate_limit: { max_requests: 1, window_secs: 1 }").serve();
        let create = server.post("/v1/things", json!({}));
        eventually("a refusal", || (create.clone().send().status == 429).then_some(()));
        let row = eventually("a new window", || {
            Some(create.clone().send()).filter(|response| response.status == 201)
        });
        assert_eq!(passed(vec![server.get(&at("things", &row.body["data"])); 5]), 5);
    }

    #[test]
    #[ignore = "tests/run adds this: it needs Redis"]
    fn two_hosts_share_one_limit_and_fall_back_to_their_own_without_redis() {
        let port = free_port();
        let app = app("");
        let start = || {
            Service::start(
                app.program("redis-server").args([
                    "--port",
                    &port.to_string(),
                    "--bind",
                    "127.0.0.1",
                    "--save",
                    "",
                ]),
                port,
            )
        };
        let redis = start();
        let hosts = [0, 1]
            .map(|_| app.clone().env("REDIS_URL", format!("redis://127.0.0.1:{port}")).serve());
        let across =
            |user| passed((0..12).map(|n| hosts[n % 2].user("a", user, None).get("/v1/things")));
        assert_eq!(across(1), 4);
        drop(redis);
        assert_eq!(across(2), 8);
        hosts.iter().for_each(|host| drop(host.logged(&["fall back to this host's own count"])));
        let _redis = start();
        for host in &hosts {
            eventually("Redis in use again", || {
                (host.get("/v1/things").send().status > 0
                    && host.metric("tenter_redis_down") == 0.0)
                    .then_some(())
            });
        }
        assert_eq!(across(3), 4);
    }
}

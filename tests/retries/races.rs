//! Copies of a request that arrive together, and hosts that die under them.

use super::*;

const CLIENTS: usize = 50;

#[track_caller]
fn assert_one_row_and_one_job(app: &App) {
    assert_eq!([rows(app, "orders"), rows(app, "_tenter_jobs")], [1, 1]);
}

#[test]
fn of_fifty_clients_that_update_with_one_etag_one_succeeds() {
    let peer = Stub::gated().0;
    for peer in [None, Some(&peer)] {
        let app = orders(peer);
        let hosts = [app.serve(), app.serve()];
        let path = at("orders", &order(&hosts[0]).data(201));
        let held = tag(hosts[0].get(&path), 200);

        let statuses = in_parallel(CLIENTS, |n| {
            let change = json!({"title": n.to_string()});
            hosts[n % 2].patch(&path, change).header("if-match", &held).send().status
        });

        let count = |wanted| statuses.iter().filter(|&&status| status == wanted).count();
        assert_eq!([count(200), count(412)], [1, CLIENTS - 1], "{statuses:?}");
        let winner = statuses.iter().position(|&status| status == 200).unwrap();
        assert_eq!(hosts[1].get(&path).data(200)["title"], winner.to_string());
    }
}

#[test]
fn fifty_clients_that_send_one_key_to_two_hosts_one_of_them_killed_leave_one_row_and_one_job() {
    // The host dies either inside its transaction, or just after its commit.
    for dies_before_commit in [true, false] {
        let app = orders(None).env("RUST_LOG", "info");
        let doomed = app.serve();
        let survivor = app.serve();
        let send = |host: &Server| order(host).header("idempotency-key", "k");
        let begin = json!([["log", "info", "key claimed"]]);
        let stall = json!([["busy", if dies_before_commit { 15_000 } else { 50 }]]);
        let doomed_call = send(&doomed).before(begin).after(stall);

        let responses = in_parallel(CLIENTS, |n| {
            if n % 2 == 1 {
                doomed.logged(&["key claimed"]);
            }
            if n == 1 {
                eventually("a row", || {
                    (dies_before_commit || rows(&app, "orders") == 1).then_some(())
                });
                doomed.signal("KILL");
            }

            let answer = (n % 2 == 0).then(|| doomed_call.clone().attempt().ok());
            answer.flatten().unwrap_or_else(|| send(&survivor).send())
        });

        let stored = survivor.all("/v1/orders").remove(0);
        for response in &responses {
            assert_eq!((response.status, &response.body["data"]), (201, &stored));
        }
        let firsts = responses.iter().filter(|one| one.header("idempotent-replayed").is_none());
        assert!((usize::from(dies_before_commit)..=1).contains(&firsts.count()));
        assert_one_row_and_one_job(&app);
    }
}

#[test]
fn copies_wait_for_the_one_that_is_calling_another_service() {
    let (peer, gate) = Stub::gated();
    let app = orders(Some(&peer));
    let hosts = [app.serve(), app.serve()].map(|host| (host.with("idempotency-key", "k"), host));

    let responses = std::thread::scope(|scope| {
        let closed = gate.write().unwrap();
        let send = |n: usize| order(&hosts[n % 2].0).before(calling(&peer)).expect(201);
        let copies = scope.spawn(move || in_parallel(CLIENTS, send));
        peer.await_requests(1);

        let other = hosts[1].0.post("/v1/orders", json!({"title": "other"}));
        assert_eq!(other.invalid(), ["Idempotency-Key:key_reused"]);
        drop(closed);
        copies.join().unwrap()
    });

    let firsts = responses.iter().filter(|one| one.header("idempotent-replayed").is_none());
    assert_eq!([firsts.count(), peer.count()], [1, 1]);
    assert!(responses.iter().all(|response| response.bytes == responses[0].bytes));
    assert_one_row_and_one_job(&app);
}

#[test]
fn different_requests_that_race_for_one_key_have_one_winner() {
    let server = orders(None).serve();
    let client = server.with("idempotency-key", "k");

    let mut statuses = in_parallel(20, |n| {
        client.post("/v1/orders", json!({"title": n.to_string()})).send().status
    });

    statuses.sort();
    assert_eq!(statuses, [vec![201], vec![422; 19]].concat());
    assert_one_row_and_one_job(&server.app);
}

/// An app whose host was killed while a hook, under the key `k`, waited for `peer`.
fn abandoned(peer: &Stub, gate: &std::sync::RwLock<()>) -> Server {
    let server = orders(Some(peer)).serve();
    let _closed = gate.write().unwrap();
    let call = order(&server).header("idempotency-key", "k").before(calling(peer));
    let first = std::thread::spawn(|| call.attempt().is_err());

    peer.await_requests(1);
    let server = server.restart();
    assert!(first.join().unwrap());
    server
}

#[test]
fn the_claim_of_a_killed_host_lapses() {
    let (peer, gate) = Stub::gated();
    let server = abandoned(&peer, &gate);
    assert_eq!([rows(&server.app, "_tenter_requests"), rows(&server.app, "orders")], [1, 0]);

    server.app.sql("UPDATE _tenter_requests SET due = due - 120000");
    order(&server).header("idempotency-key", "k").before(calling(&peer)).expect(201);
    assert_eq!(peer.count(), 2);
    assert_one_row_and_one_job(&server.app);
}

mod once {
    use super::*;

    #[test]
    fn a_copy_that_waits_in_vain_is_told_to_try_again() {
        let (peer, gate) = Stub::gated();
        let server = abandoned(&peer, &gate);
        server.app.sql("UPDATE _tenter_requests SET due = due + 600000");

        let response = order(&server).header("idempotency-key", "k").expect(409);
        assert_has(response.error()["message"].as_str().unwrap(), "still in progress");
        assert_eq!(response.header("retry-after"), Some("1"));
    }
}

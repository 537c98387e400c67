//! The `http` import, against servers that each test starts.

use crate::support::stub::Stub;
use crate::support::*;

fn peer() -> Stub {
    Stub::start(|request| match request.split(' ').nth(1).unwrap_or_default() {
        "/moved" => ("302 Found\r\nlocation: /".into(), String::new()),
        "/large" => ("200 OK".into(), "x".repeat((4 << 20) + 1)),
        "/slow" => {
            std::thread::sleep(std::time::Duration::from_secs(100));
            ("200 OK".into(), String::new())
        }
        _ => ("200 OK".into(), "fine".into()),
    })
}

fn send(url: &str) -> Value {
    json!(["send", "GET", url, {}, "", "/response_extras/got"])
}

fn create(server: &Server, steps: Value) -> Call {
    server.post("/v1/notes", json!({"title": "t"})).before(steps)
}

#[test]
fn only_a_granted_origin_is_called_and_no_redirect_or_proxy_is_followed() {
    let granted = peer();
    let other = peer();
    let by_name = granted.url.replace("127.0.0.1", "localhost");
    let server = App::notes()
        .settings(&format!("http: ['{by_name}']"))
        .env("HTTP_PROXY", &other.url)
        .env("NO_PROXY", "")
        .serve();
    assert_eq!(create(&server, json!([send(&by_name)])).data(201)["got"]["body"], "fine");
    assert_eq!(
        create(&server, json!([send(&format!("{by_name}/moved"))])).data(201)["got"]["status"],
        302
    );
    let disguised = format!("{by_name}@{}", &other.url["http://".len()..]);
    for url in [&granted.url, &other.url, &disguised, &by_name.replace("http", "https")] {
        assert_has(&server.cause(&create(&server, json!([send(url)])).error(500)), "lacks a grant");
    }
    create(&server, json!([["send", "GET", by_name, {"Host": "elsewhere"}, "", "/session/a"]]))
        .error(500);
    create(&server, json!([["send", "GET", by_name, {"a": "b\r\nc: d"}, "", "/session/a"]]))
        .error(500);
    assert_eq!((granted.count(), other.count()), (2, 0));
}

#[test]
fn a_call_is_held_to_its_size_its_deadline_and_no_open_transaction() {
    let peer = peer();
    let app = App::notes().settings(&format!("http: ['{}'], write: [notes]", peer.url));
    let server = app.serve();
    let large = send(&format!("{}/large", peer.url));
    let count = json!(["count", "notes", {}, "/session/n"]);
    for (call, reason) in [
        (create(&server, json!([large])), "over the limit of 4 MiB"),
        (create(&server, json!([send(&format!("{}/slow", peer.url))])), "time limit"),
        (create(&server, json!([count, send(&peer.url)])), "write transaction is open"),
        (create(&server, json!([])).after(json!([send(&peer.url)])), "write transaction is open"),
    ] {
        assert_has(&server.cause(&call.error(500)), reason);
    }
    server.get("/v1/notes").after(json!([count, send(&peer.url)])).data(200);
    let roomy = app
        .settings(&format!("http: ['{}'], http_response_mb: 5, timeout_ms: 60000", peer.url))
        .serve();
    create(&roomy, json!([large])).data(201);
}

#[test]
fn hooks_that_have_called_out_are_not_run_again_and_their_rule_still_holds() {
    let peer = peer();
    let server = App::notes()
        .settings(&format!("http: ['{}'], read: [notes], timeout_ms: 60000", peer.url))
        .serve();
    let steps =
        json!([send(&peer.url), ["count", "notes", {}, "/session/n"], ["below", "/session/n", 20]]);
    let statuses = in_parallel(40, |_| create(&server, steps.clone()).send().status);
    assert_eq!(
        (
            [201, 409].map(|wanted| statuses.iter().filter(|status| **status == wanted).count()),
            peer.count()
        ),
        ([20, 20], 40)
    );
}

#[test]
fn an_empty_body_has_its_length_and_plain_http_needs_no_certificates() {
    let peer = peer();
    let app = App::notes()
        .settings(&format!("http: ['{}']", peer.url))
        .file("no-certificates/none.pem", "");
    let app = app
        .clone()
        .env("SSL_CERT_FILE", "no-certificates/none.pem")
        .env("SSL_CERT_DIR", "no-certificates");
    let server = app.serve();

    for method in ["PUT", "POST"] {
        create(&server, json!([["send", method, peer.url, {}, "", "/session/got"]])).data(201);
        assert_has(peer.requests.lock().unwrap().last().unwrap(), "content-length: 0\r\n");
    }
    server.logged(&["no CA certificates"]);
}

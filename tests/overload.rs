//! More load than the host can serve, clients that dawdle, and input past each limit.

use std::io::{Read, Write};

use crate::support::*;

/// A server that is killed if it maps more than this much memory to write to. The instance pool does
/// not fit under such a cap, so instances are allocated on demand.
fn capped(app: &App, mebibytes: u32) -> Server {
    let mut command = app.program("bash");
    command.args([
        "-c",
        &format!("ulimit -d {}; exec \"$0\" serve --listen 127.0.0.1:0", mebibytes << 10),
        &binary(),
    ]);
    app.start(command)
}

#[test]
fn ten_times_the_requests_that_fit_get_503_for_the_excess_and_then_all_is_well() {
    let server = App::notes().config("limits: { in_flight: 40 }").serve();
    let call = server.post("/v1/notes", json!({"title": "t"})).after(json!([["busy", 5]]));
    let wave = || in_parallel(400, |_| [0; 3].map(|_| call.clone().send().status)).concat();
    let first = wave();
    let settled = server.memory("VmHWM");
    let statuses = [first, wave(), wave()].concat();
    let [stored, refused] =
        [201, 503].map(|wanted| statuses.iter().filter(|status| **status == wanted).count());
    println!(
        "{stored} stored, {refused} refused; peak kB {settled} after one wave, {} after three",
        server.memory("VmHWM")
    );
    assert!(
        stored > 0
            && refused > 0
            && stored + refused == statuses.len()
            && server.memory("VmHWM") < settled + (48 << 10)
    );
    in_parallel(40, |_| call.clone().data(201));
    assert_eq!(server.app.sql("SELECT count(*) FROM notes"), (stored + 40).to_string());
}

#[test]
fn clients_that_dawdle_over_large_bodies_are_bounded_and_do_not_shut_others_out() {
    let server = App::new()
        .resource(things("text: { type: string }"))
        .config("limits: { buffers_mb: 16 }")
        .serve();
    let large = server.post("/v1/things", json!({"text": "x".repeat(1_000_000)}));
    (0..7).for_each(|_| drop(large.clone().data(201)));
    let before = server.memory("VmRSS");
    let writer = format!(
        "POST /v1/things HTTP/1.1\r\nhost: t\r\ncontent-type: application/json\r\ncontent-length: 1000000\r\n\r\n{}",
        " ".repeat(900_000)
    );
    for request in [&*writer, "GET /v1/things HTTP/1.1\r\nhost: t\r\n\r\n"] {
        let refused = server.metric("tenter_errors_total");
        let stalled: Vec<_> = (0..200)
            .map(|_| server.connect())
            .inspect(|mut stream| drop(stream.write_all(request.as_bytes())))
            .collect();
        eventually("the excess refused", || {
            (server.metric("tenter_errors_total") >= refused + 180.0).then_some(())
        });
        server.post("/v1/things", json!({})).data(201);
        println!(
            "200 stalled clients: {before} kB before, {} kB with them",
            server.memory("VmRSS")
        );
        assert!(server.memory("VmRSS") < before + (150 << 10));
        drop(stalled);
        eventually("room again", || (server.get("/v1/things").send().status == 200).then_some(()));
    }
    large.data(201);
}

#[test]
fn input_past_each_limit_is_refused_under_a_cap_on_memory() {
    let server = capped(
        &App::new().resource(things("v: { type: json }") + "  bulk_create: { auth: public }"),
        1024,
    );
    let post = |path, body: String| server.call("POST", path).bytes("application/json", body);
    post("/v1/things", format!("{{\"v\":{}", "[".repeat(1_000_000))).error(400);
    post("/v1/things/bulk", format!("[{}{{}}]", "{},".repeat(300_000))).error(413);
    let unknown: Value = (0..80_000).map(|n| (format!("k{n}"), 0)).collect();
    assert_eq!(server.post("/v1/things", unknown).invalid().len(), 1000);
    let item: Value = (0..90).map(|n| (format!("k{n}"), 0)).collect();
    // The first twelve items fill the limit, and the rest have one error each.
    assert_eq!(server.post("/v1/things/bulk", json!(vec![item; 1000])).invalid().len(), 1000 + 988);
    in_parallel(12, |_| {
        post("/v1/things", format!("{{\"v\":[{}0]}}", "0,".repeat(100_000))).expect(201)
    });
    // A body with no end, and headers with none.
    for (head, piece, status) in [
        (
            "POST /v1/things HTTP/1.1\r\nhost: t\r\ncontent-type: application/json\r\ncontent-length: 99999999999\r\n\r\n",
            " ",
            "413",
        ),
        ("GET /v1/things HTTP/1.1\r\nx: ", "y", "431"),
    ] {
        let mut stream = server.connect();
        let mut answer = [0; 12];
        let mut sender = stream.try_clone().unwrap();
        let sending = std::thread::spawn(move || {
            [head.into()]
                .into_iter()
                .chain(vec![piece.repeat(1 << 16); 64])
                .try_for_each(|part: String| sender.write_all(part.as_bytes()))
        });
        stream.read_exact(&mut answer).unwrap();
        assert_eq!(&answer[9..], status.as_bytes());
        stream.shutdown(std::net::Shutdown::Both).ok();
        sending.join().unwrap().ok();
    }
    server.post("/v1/things", json!({})).data(201);
}

#[test]
fn rows_that_are_huge_in_memory_end_a_page_early_and_are_refused_elsewhere() {
    let server = App::new()
        .resource(things("v: { type: json }") + "  bulk_delete: { auth: public }")
        .serve();
    let ids: Vec<_> = (0..6)
        .map(|_| server.post("/v1/things", json!({"v": vec![0; 500_000]})).data(201)["id"].take())
        .collect();
    assert_eq!(server.get("/v1/things?fields=id").data(200).as_array().unwrap().len(), 4);
    server.delete("/v1/things/bulk").json(json!(ids)).error(413);
    assert_eq!(column(&server.all("/v1/things?fields=id").into(), "id"), json!(ids));
}

#[test]
fn a_guest_cannot_fill_the_hosts_memory_through_reads_or_extras() {
    let server = App::notes().settings("write: [notes], timeout_ms: 60000").serve();
    (0..100).for_each(|_| drop(server.post("/v1/notes", json!({"title": "t"})).data(201)));
    let large = json!([
        ["set", "/session/a", ["x".repeat(1000)]],
        ["repeat", 9, ["copy", "/session/a", "/session/a/-"]]
    ]);
    let error = server
        .get("/v1/notes?limit=100")
        .before(large)
        .after(json!([["copy", "/session/a", "/response_extras/a"]]))
        .error(500);
    assert_has(&server.cause(&error), "too large to add");
    // Past what can be kept of its reads, a hook that then writes is run again instead.
    let read = json!(["count", "notes", {"filter": {"title": "x".repeat(20_000)}}, "/session/n"]);
    server
        .get("/v1/notes")
        .after(
            json!([["repeat", 60, read], ["create", "notes", {"title": "once"}, "/session/row"]]),
        )
        .data(200);
    assert_eq!(
        server.metric(r#"tenter_hook_calls_total{module="guest.wasm",hook="after"}"#),
        103.0
    );
    assert_eq!(server.app.sql("SELECT count(*) FROM notes WHERE title = 'once'"), "1");
}

mod once {
    use super::*;

    #[test]
    fn a_bulk_request_cannot_hold_its_transaction_for_ever() {
        let server =
            App::notes().resource(format!("{NOTES}  bulk_create: {{ auth: public }}")).serve();
        let error = server
            .post("/v1/notes/bulk", json!(vec![json!({"title": "t"}); 1000]))
            .after(json!([["busy", 200]]))
            .error(500);
        assert_has(&server.cause(&error), "the transaction passed its time limit of 22 s");
        assert!(server.all("/v1/notes").is_empty());
    }
}

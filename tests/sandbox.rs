//! Each limit, proven by a guest that passes it.

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::support::wat::{core, sleeper};
use crate::support::*;

/// Why a create fails under this guest. Nothing may be stored, and the server must live.
#[track_caller]
fn cause(app: App, steps: Value) -> String {
    let server = app.resource(things("")).serve();
    let error = server.post("/v1/notes", json!({"title": "t"})).after(steps).error(500);
    server.post("/v1/things", json!({})).data(201);
    server.cause(&error)
}

fn with(module: Vec<u8>) -> App {
    App::notes().file("guest.wasm", module)
}

#[test]
fn each_limit_has_its_default_and_can_be_set_for_a_module() {
    let doubling = json!([
        ["set", "/session/a", ["x".repeat(1000)]],
        ["repeat", 14, ["copy", "/session/a", "/session/a/-"]]
    ]);
    let calls =
        json!([["repeat", 1001, ["try", ["count", "notes", {}, "/session/n"], "/session/e"]]]);
    for (steps, setting, usual, set) in [
        (json!([["spin"]]), "timeout_ms: 200", "time limit of 1000 ms", "time limit of 200 ms"),
        (json!([["grow"]]), "memory_mb: 8", "memory limit of 128 MiB", "memory limit of 8 MiB"),
        (doubling, "context_mb: 1", "context size limit of 8 MiB", "context size limit of 1 MiB"),
        (calls, "max_calls: 3", "limit of 1000 calls", "limit of 3 calls"),
    ] {
        // Only the time limit's own case is to end by time, however busy the machine.
        let patient = if setting.starts_with("timeout") { "" } else { "timeout_ms: 60000, " };
        assert_has(&cause(App::notes().settings(patient), steps.clone()), usual);
        assert_has(&cause(App::notes().settings(&format!("{patient}{setting}")), steps), set);
    }
    let padded = core(&format!("(data \"{}\")", "x".repeat(1 << 20)), "");
    assert_has(&with(padded).settings("file_mb: 1").refusal(), "larger than 1 MiB");
    assert_has(&with(vec![0; (64 << 20) + 1]).refusal(), "larger than 64 MiB");
}

#[test]
fn a_sleeping_guest_is_stopped_and_frees_the_write_lock() {
    let app =
        with(sleeper(3_600_000)).resource(NOTES.replace("before: \"wasm:./guest.wasm\", ", ""));
    assert_has(&cause(app, json!([])), "time limit of 1000 ms");
    with(sleeper(20)).serve().get("/v1/notes").data(200);
}

#[test]
fn recursion_ends_in_a_trap() {
    assert_has(
        &cause(with(core("(func $again (call $again))", "(call $again)")), json!([])),
        "call stack exhausted",
    );
}

#[test]
fn memories_are_summed_and_tables_are_capped() {
    let two = core(
        "(memory $other 1)",
        "(drop (memory.grow $other (i32.const 1200))) (drop (memory.grow $main (i32.const 1200)))",
    );
    assert_has(&cause(with(two), json!([])), "memory limit of 128 MiB");
    let table = core(
        "(table $t 1 funcref)",
        "(loop (drop (table.grow $t (ref.null func) (i32.const 30000))) (br 0))",
    );
    assert_has(&cause(with(table), json!([])), "table limit");
}

#[test]
fn handles_are_capped() {
    let import = r#"(import "wasi:clocks/monotonic-clock@0.2.12" "subscribe-duration" (func $new (param i64) (result i32)))
                    (import "wasi_snapshot_preview1" "sched_yield" (func (result i32)))"#;
    assert_has(
        &cause(with(core(import, "(loop (drop (call $new (i64.const 9))) (br 0))")), json!([])),
        "resource table",
    );
}

#[test]
fn bad_pointers_and_bad_text_are_traps() {
    let set = |at: u32, length: u32| {
        format!(
            "(call $set (i32.const {at}) (i32.const {length}) (i32.const 0) (i32.const 0) (i32.const 0) (i32.const 128))"
        )
    };
    let conflict = |text: &str| {
        format!(
            r#"(data (i32.const 128) "\01\00\00\00\04\00\00\00{text}") (data (i32.const 256) "\ff\fe")"#
        )
    };
    for (items, body, reason) in [
        (String::new(), "(return (i32.const 0x7ffffff0))".into(), "out of bounds"),
        (String::new(), "(i32.store8 (i32.const 128) (i32.const 9))".into(), "discriminant"),
        (String::new(), set(0x7fff_0000, 8), "out of bounds"),
        (r#"(data (i32.const 256) "/\ff")"#.into(), set(256, 2), "utf-8"),
        (conflict(r"\00\01\00\00\02\00\00\00"), String::new(), "utf-8"),
        (conflict(r"\00\00\00\70\02\00\00\00"), String::new(), "out of bounds"),
    ] {
        assert_has(&cause(with(core(&items, &body)), json!([])).to_lowercase(), reason);
    }
}

#[test]
fn a_flood_of_log_is_cut_and_the_guest_goes_on() {
    let printer = core(
        r#"(import "wasi_snapshot_preview1" "fd_write" (func $write (param i32 i32 i32 i32) (result i32)))
           (global $n (mut i32) (i32.const 0)) (data (i32.const 256) "\00\02\00\00\00\04\00\00")"#,
        "(memory.fill (i32.const 512) (i32.const 120) (i32.const 1024))
         (loop (if (call $write (i32.const 2) (i32.const 256) (i32.const 1) (i32.const 300)) (then unreachable))
               (global.set $n (i32.add (global.get $n) (i32.const 1))) (br_if 0 (i32.lt_u (global.get $n) (i32.const 500))))",
    );
    let logger = json!([["repeat", 500, ["log", "info", "x".repeat(1024)]]]);
    for (app, kibibytes) in
        [(App::notes(), 64), (with(printer), 64), (App::notes().settings("log_kb: 2"), 2)]
    {
        let server = app.serve();
        server.get("/v1/notes").before(logger.clone()).data(200);
        server.logged(&[&format!("cut at {kibibytes} KiB")]);
        assert!(server.log().matches(&"x".repeat(16)).count() * 16 <= (kibibytes + 1) << 10);
    }
}

#[test]
fn there_are_no_files_environment_or_sockets() {
    let items = r#"(import "wasi_snapshot_preview1" "environ_sizes_get" (func $environ (param i32 i32) (result i32)))
        (import "wasi_snapshot_preview1" "fd_prestat_get" (func $preopen (param i32 i32) (result i32)))
        (import "wasi_snapshot_preview1" "path_open" (func $open (param i32 i32 i32 i32 i32 i64 i64 i32 i32) (result i32)))
        (data (i32.const 512) "guest.wasm")"#;
    let body = "(drop (call $environ (i32.const 256) (i32.const 260))) (if (i32.load (i32.const 256)) (then unreachable))
        (if (i32.eqz (call $preopen (i32.const 3) (i32.const 256))) (then unreachable))
        (if (i32.eqz (call $open (i32.const 3) (i32.const 0) (i32.const 512) (i32.const 10) (i32.const 0)
                                 (i64.const 2) (i64.const 0) (i32.const 0) (i32.const 256))) (then unreachable))";
    with(core(items, body)).env("A_SECRET", "1").serve().get("/v1/notes").data(200);

    let wit = "package test:sockets; world w { import wasi:sockets/tcp-create-socket@0.2.0; import wasi:sockets/udp-create-socket@0.2.0; }
        package wasi:sockets@0.2.0 {
          interface network { enum ip-address-family { ipv4, ipv6 }
            enum error-code { unknown, access-denied, not-supported, invalid-argument, out-of-memory, timeout, concurrency-conflict,
              not-in-progress, would-block, invalid-state, new-socket-limit, address-not-bindable, address-in-use, remote-unreachable,
              connection-refused, connection-reset, connection-aborted, datagram-too-large, name-unresolvable,
              temporary-resolver-failure, permanent-resolver-failure } }
          interface tcp { resource tcp-socket; }
          interface udp { resource udp-socket; }
          interface tcp-create-socket { use network.{ip-address-family, error-code}; use tcp.{tcp-socket};
            create-tcp-socket: func(address-family: ip-address-family) -> result<tcp-socket, error-code>; }
          interface udp-create-socket { use network.{ip-address-family, error-code}; use udp.{udp-socket};
            create-udp-socket: func(address-family: ip-address-family) -> result<udp-socket, error-code>; } }";
    let items = ["tcp", "udp"].map(|p| format!(r#"(import "wasi:sockets/{p}-create-socket@0.2.0" "create-{p}-socket" (func ${p} (param i32 i32)))"#));
    let body = ["tcp", "udp"].map(|p| format!("(call ${p} (i32.const 0) (i32.const 256)) (if (i32.eqz (i32.load8_u (i32.const 256))) (then unreachable))"));
    with(wat::described(core(&items.concat(), &body.concat()), wit))
        .serve()
        .get("/v1/notes")
        .data(200);
}

#[test]
fn an_import_that_the_host_lacks_stops_the_start() {
    assert_has(
        &with(core(r#"(import "env" "system" (func))"#, "")).refusal(),
        "[TN023] guest.wasm has an import that the host cannot supply: `env.system`",
    );
}

#[test]
fn eight_guests_that_spin_do_not_stall_other_requests() {
    let server = App::notes().settings("timeout_ms: 600000").serve();
    let finished = std::sync::Arc::new(AtomicUsize::new(0));
    for _ in 0..8 {
        let call = Client::new(&server.url).post("/v1/notes", json!({})).before(json!([["spin"]]));
        let finished = finished.clone();
        std::thread::spawn(move || {
            call.attempt().map(|_| finished.fetch_add(1, Ordering::Relaxed))
        });
    }
    eventually("the guests spinning", || (server.metric("tenter_instances") >= 8.0).then_some(()));
    for _ in 0..10 {
        Client::new(&server.url).post("/v1/notes", json!({"title": "t"})).data(201);
    }
    assert_eq!(finished.load(Ordering::Relaxed), 0);
}

#[test]
fn a_module_with_no_slot_left_gets_503_and_others_go_on() {
    let slow = things("").replace(
        "list: { auth: public",
        "list: { controller: { after: 'wasm:slow.wasm' }, auth: public",
    );
    let app = App::notes().resource(slow).file("slow.wasm", sleeper(3_600_000));
    let server = app.config("modules: { slow.wasm: { instances: 1, timeout_ms: 600000 } }").serve();
    let holder = server.get("/v1/things");
    std::thread::spawn(move || holder.attempt());
    eventually("the slot taken", || (server.metric("tenter_instances") == 1.0).then_some(()));
    server.get("/v1/notes").data(200);
    let response = server.get("/v1/things").expect(503);
    assert_eq!(
        (&response.error()["code"], response.header("retry-after")),
        (&json!("UNAVAILABLE"), Some("1"))
    );
}

#[test]
fn more_requests_than_slots_wait_their_turn() {
    let server = App::notes().serve();
    in_parallel(200, |_| server.post("/v1/notes", json!({"title": "t"})).data(201));
}

#[test]
fn with_no_room_for_the_pool_it_serves_and_says_so() {
    let app = App::notes();
    let mut command = app.program("bash");
    command.args(["-c", "ulimit -v 16777216; exec \"$0\" serve --listen 127.0.0.1:0", &binary()]);
    let server = app.start(command);
    server.logged(&["fell back"]);
    in_parallel(32, |_| server.post("/v1/notes", json!({"title": "t"})).data(201));
}

#[test]
fn a_module_reads_its_own_config_and_the_headers_that_it_is_granted() {
    let settings = "headers: [Cookie], config: { key: '${KEY}', size: 3, code: 007, mode: '${MODE:fast}', raw: '$${KEY}' }";
    let server = App::notes()
        .settings(settings)
        .file(".env", "\u{feff}# keys\r\nexport KEY='pa$s #1' # note\r\n")
        .serve();
    let seen = server
        .get("/v1/notes")
        .header("cookie", "a=b")
        .header("x-api-key", "k")
        .after(json!([["copy", "", "/data"]]))
        .data(200);
    assert_eq!(
        seen["config"],
        json!({"key": "pa$s #1", "size": 3, "code": "007", "mode": "fast", "raw": "${KEY}"})
    );
    assert_eq!(
        (&seen["headers"]["cookie"], seen["headers"].get("x-api-key")),
        (&json!("a=b"), None)
    );
}

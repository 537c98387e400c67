//! Jobs and events.

use std::time::Duration;

use crate::support::*;

/// A note's `script` is what its job does. Jobs write to `things`.
fn app(job: &str, more: &str) -> App {
    let notes = NOTES
        .replace("  slug:", "  script: { type: string }\n  slug:")
        .replace("input: [title,", "jobs: [mail], input: [script, title,");
    let config = format!(
        "jobs: {{ mail: {{ handler: 'wasm:guest.wasm#job', {job} }} }}\nmodules: {{ guest.wasm: {{ write: [things], jobs: [mail] }} }}\n{more}"
    );
    App::notes()
        .resource(notes)
        .resource(things("seen: { type: json }\nn: { type: integer }\njob: { type: string }"))
        .config(config)
}

fn queue(client: &Client, steps: Value) -> Call {
    client.post("/v1/notes", json!({"title": "t", "script": steps.to_string()}))
}

fn record(pointer: &str) -> Value {
    json!(["create", "things", {"seen": {"$": pointer}}, "/session/row"])
}

fn status(app: &App, id: Option<&str>) -> Value {
    app.run(&[&["jobs:status", "--json"], id.as_slice()].concat()).stdout.parse().unwrap()
}

#[track_caller]
fn reach(app: &App, state: &str, count: u64) -> Value {
    eventually(&format!("{count} {state}"), || {
        Some(status(app, None)).filter(|status| status[state] == count)
    })
}

#[test]
fn a_job_runs_after_the_commit_with_the_row_and_its_requests_caller_and_id() {
    let server = app("", "").serve();
    let call =
        queue(&server.user("member", 1, Some(2)), json!([record(""), ["log", "info", "posting"]]))
            .header("x-request-id", "r-7");
    let note = call.after(json!([["set", "/data/title", "only shown"]])).data(201);
    reach(&server.app, "done", 1);
    let seen = server.all("/v1/things").remove(0)["seen"].take();
    assert_eq!(
        (&seen["input"]["id"], &seen["input"]["title"], &seen["phase"]),
        (&note["id"], &json!("t"), &json!("job"))
    );
    assert_eq!(
        (&seen["job"]["name"], &seen["job"]["attempt"], &seen["tenant_id"]),
        (&json!("mail"), &json!(1), &json!(uuid(2)))
    );
    server.logged(&["r-7", "posting"]);
    assert_eq!(server.metric(r#"tenter_jobs_total{name="mail",result="done"}"#), 1.0);
}

#[test]
fn a_request_that_rolls_back_queues_nothing() {
    let server = app("", "").serve();
    queue(&server, json!([]))
        .before(json!([["enqueue", "mail", {}, "/session/id"]]))
        .after(json!([["fail", "conflict", "no"]]))
        .error(409);
    assert_eq!(server.app.sql("SELECT count(*) FROM _tenter_jobs"), "0");
}

#[test]
fn a_failing_job_is_retried_three_times_then_dead_with_its_errors_until_it_is_revived() {
    let server = app("", "").serve();
    let until_the_fifth = json!([record("/job/attempt"), ["set", "/session/n", 4], ["below", "/session/n", {"$": "/job/attempt"}]]);
    queue(&server, until_the_fifth).data(201);
    let dead = reach(&server.app, "dead", 1)["recent_failures"][0].take();
    ["in 2 s", "in 4 s", "in 8 s", "the job is dead"]
        .iter()
        .for_each(|part| drop(server.logged(&[part])));
    let id = dead["id"].as_str().unwrap();
    assert_eq!(
        (column(&dead["errors"], "attempt"), server.all("/v1/things").len()),
        (json!([1, 2, 3, 4]), 0)
    );
    assert_has(&server.app.run(&["jobs:status", id]).stdout, "over the limit");
    assert_eq!(server.app.run(&["jobs:retry", id]).code, 0);
    reach(&server.app, "done", 1);
    assert_eq!(column(&server.all("/v1/things").into(), "seen"), json!([5]));
    assert_eq!(
        [&["jobs:retry", id], &["jobs:status", "nothing"]].map(|args| server.app.run(args).code),
        [1, 1]
    );
}

#[test]
fn finished_jobs_are_pruned_and_dead_ones_kept() {
    let server = app("retries: 0", "limits: { finished_jobs_secs: 0 }").serve();
    queue(&server, json!([record("/job")])).data(201);
    queue(&server, json!([["throw", "x"]])).data(201);
    eventually("only the dead job", || {
        (server.app.sql("SELECT state FROM _tenter_jobs") == "dead").then_some(())
    });
    assert_eq!(server.all("/v1/things").len(), 1);
}

#[test]
fn a_job_has_long_to_run_but_not_with_the_write_lock() {
    let server = app("retries: []", "").serve();
    queue(
        &server,
        json!([["count", "things", {}, "/session/n"], ["busy", 1500], record("/session/n")]),
    )
    .data(201);
    reach(&server.app, "done", 1);
    queue(&server, json!([record("/job"), ["spin"]])).data(201);
    let error = reach(&server.app, "dead", 1)["recent_failures"][0]["errors"][0]["error"].take();
    assert!(
        error.as_str().unwrap().contains("time limit of 1") && server.all("/v1/things").len() == 1,
        "{error}"
    );
}

#[test]
fn jobs_that_read_and_then_write_lose_no_update() {
    let server = app("", "").serve();
    let counter = server.post("/v1/things", json!({"n": 0})).data(201);
    let id = &counter["id"];
    let steps = json!([["get", "things", id, "/session/row"], ["add", "/session/row/n", 1, "/session/n"], ["update", "things", id, {"n": {"$": "/session/n"}}, "/session/row"]]);
    server.get("/v1/notes").before(json!([["repeat", 50, ["enqueue", "mail", {"script": steps.to_string()}, "/session/id"]]])).data(200);
    reach(&server.app, "done", 50);
    assert_eq!(server.get(&at("things", &counter)).data(200)["n"], 50);
}

#[test]
fn events_reach_the_subscribers_whose_patterns_match() {
    let subscribers = ["notes.*", "'*.deleted'", "'*'", "edited", "things.created"]
        .iter()
        .enumerate()
        .map(|(n, event)| (n, format!("{{ event: {event}, handler: s{n} }}")));
    let (handlers, subscribers): (String, Vec<_>) = subscribers
        .map(|(n, text)| (format!("s{n}: {{ handler: 'wasm:guest.wasm#job' }}, "), text))
        .unzip();
    let notes = NOTES.replace(
        "update: { auth",
        &format!(
            "update: {{ events: [edited, notes.updated], subscribers: [{}], auth",
            subscribers[3]
        ),
    );
    let config = format!(
        "jobs: {{ {handlers} }}\nevents: {{ subscribers: [{}, {}] }}",
        subscribers[..3].join(", "),
        subscribers[4]
    );
    let server = App::notes().resource(notes).config(config).serve();
    let path = at("notes", &server.post("/v1/notes", json!({"title": "t"})).data(201));
    server.patch(&path, json!({})).data(200);
    server.get(&path).data(200);
    server.delete(&path).expect(204);
    reach(&server.app, "done", 9);
    let heard = server.app.sql("SELECT name, origin FROM _tenter_jobs ORDER BY id");
    let heard: Vec<_> = heard
        .lines()
        .map(|line| {
            format!(
                "{} {}",
                &line[..2],
                line[3..].parse::<Value>().unwrap()["event"].as_str().unwrap()
            )
        })
        .collect();
    assert_eq!(
        heard.join(", "),
        "s0 notes.created, s2 notes.created, s0 notes.updated, s2 notes.updated, s2 edited, s3 edited, s0 notes.deleted, s1 notes.deleted, s2 notes.deleted"
    );
}

#[test]
fn a_bare_job_name_means_the_resources_module_and_sigterm_lets_it_finish() {
    let notes = NOTES
        .replace("  slug:", "  script: { type: string }\n  slug:")
        .replace("input: [title,", "jobs: [job], input: [script, title,");
    let app = App::notes().resource(notes);
    assert_has(&app.refusal(), "resources/notes.controller.wasm");
    let mut server = app.file("resources/notes.controller.wasm", guest("rust")).serve();
    queue(&server, json!([["busy", 1500]])).data(201);
    eventually("the job running", || (status(&server.app, None)["queued"] == 0).then_some(()));
    server.signal("TERM");
    assert_eq!(
        (server.exit_code(), status(&server.app, None)["done"].clone()),
        (Some(0), json!(1))
    );
}

/// Three hosts on PostgreSQL, and one on SQLite.
#[test]
fn hosts_that_start_together_and_are_killed_do_each_of_five_thousand_jobs_once() {
    let app = app("", "");
    let mut hosts = in_parallel(if on_postgres() { 3 } else { 1 }, |_| app.serve());
    hosts.iter().for_each(|host| drop(host.get("/v1/things").data(200)));
    hosts.iter().for_each(|host| drop(host.logged(&["answered"])));
    assert_eq!(
        hosts.iter().filter(|host| host.log().contains("create the table notes")).count(),
        1
    );
    let script =
        json!([["create", "things", {"job": {"$": "/job/id"}}, "/session/row"]]).to_string();
    for _ in 0..10 {
        hosts[0]
            .get("/v1/notes")
            .before(
                json!([["repeat", 500, ["enqueue", "mail", {"script": script}, "/session/id"]]]),
            )
            .data(200);
    }
    let left = || {
        app.sql("SELECT count(*) FROM _tenter_jobs WHERE state <> 'done'").parse::<u32>().unwrap()
    };
    for kill in (0..12).take_while(|_| left() > 0) {
        std::thread::sleep(Duration::from_millis(100 + kill * 37 % 200));
        let victim = hosts.remove(0);
        hosts.push(victim.restart());
    }
    let mut last = left();
    while last > 0 {
        last = eventually("progress", || Some(left()).filter(|now| *now < last));
        std::thread::sleep(Duration::from_millis(500));
    }
    assert_eq!(
        app.sql(
            "SELECT count(*), count(DISTINCT job) FROM things JOIN _tenter_jobs AS j ON j.id = job"
        ),
        "5000|5000"
    );
    assert_ne!(
        app.sql("SELECT count(*) FROM _tenter_jobs WHERE attempts > 1"),
        "0",
        "no kill met a running job"
    );
}

#[test]
fn a_subscriber_gets_a_sensitive_field_only_with_a_grant() {
    for (grant, pin) in [("", json!(null)), ("notes.pin", json!("1234"))] {
        let app = app("", "events: [{ event: notes.updated, handler: mail }]");
        let app = app.clone().resource(
            app.read("resources/notes.yaml")
                .replace("  slug:", "  pin: { type: string, sensitive: true }\n  slug:"),
        );
        let server = app
            .clone()
            .config(
                app.read("tenter.yaml").replace("write:", &format!("sensitive: [{grant}], write:")),
            )
            .serve();
        let path = at("notes", &queue(&server, json!([])).data(201));
        server
            .patch(&path, json!({"pin": "1234", "script": json!([record("/input")]).to_string()}))
            .data(200);
        assert_eq!(
            eventually("the subscriber's row", || server.all("/v1/things").pop())["seen"]["pin"],
            pin
        );
    }
}

#[test]
fn a_job_completes_though_a_vacuum_moves_its_row() {
    let server = app("retries: 0", "").serve();
    queue(&server, json!([])).data(201);
    reach(&server.app, "done", 1);
    queue(&server, json!([["busy", 1500], record("/job/attempt")])).data(201);
    eventually("the job starting", || (status(&server.app, None)["queued"] == 0).then_some(()));
    server.app.sql(if on_postgres() { "VACUUM FULL _tenter_jobs" } else { "VACUUM" });
    reach(&server.app, "done", 2);
}

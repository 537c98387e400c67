//! Jobs that run by themselves.

use crate::support::stub::Stub;
use crate::support::*;

const HOUR_MS: i64 = 3_600_000;

/// A scripted job for each name and its settings. Jobs write to `things`.
fn config(jobs: &[(&str, &str)]) -> String {
    let line = |(name, more): &(&str, &str)| {
        format!("  {name}: {{ handler: 'wasm:guest.wasm#job', {more} }}\n")
    };
    let grants = "read: [notes], write: [things], http: ['${STUB:https://example.com}']";
    format!(
        "modules: {{ guest.wasm: {{ {grants} }} }}\njobs:\n{}",
        jobs.iter().map(line).collect::<String>()
    )
}

fn app(jobs: &[(&str, &str)]) -> App {
    let app = App::notes().resource(things("seen: { type: json }")).config(config(jobs));
    app.stdout(&["migrate"]);
    app
}

/// A run has no input, so the database gives each its script as it is queued.
fn script_runs(app: &App, steps: Value) {
    let payload = json!({"script": steps.to_string()});
    let update = format!("UPDATE _tenter_jobs SET payload = '{payload}' WHERE id = NEW.id");
    app.sql(&either(
        format!("CREATE TRIGGER script AFTER INSERT ON _tenter_jobs BEGIN {update}; END"),
        format!(
            "CREATE FUNCTION script() RETURNS trigger LANGUAGE plpgsql AS $body$ BEGIN {update}; RETURN NEW; END $body$;
             CREATE TRIGGER script AFTER INSERT ON _tenter_jobs FOR EACH ROW EXECUTE FUNCTION script()"
        ),
    ));
}

#[track_caller]
fn reach(app: &App, sql: &str, rows: &str) {
    eventually(&format!("{rows:?} from {sql}"), || (app.sql(sql) == rows).then_some(()));
}

#[track_caller]
fn reach_done(app: &App, count: usize) {
    reach(app, "SELECT count(*) FROM _tenter_jobs WHERE state = 'done'", &count.to_string());
}

fn runs(app: &App) -> String {
    app.sql("SELECT count(*) FROM _tenter_jobs")
}

/// When the first schedule is due, once a host has started it.
fn due(app: &App) -> i64 {
    eventually("a schedule", || app.sql("SELECT min(due) FROM _tenter_schedules").parse().ok())
}

/// Has an hourly schedule's next tick come, and waits until a host has dealt with it.
fn pass_an_hour(app: &App) {
    let next = due(app);
    app.sql(&format!("UPDATE _tenter_schedules SET due = due - {HOUR_MS}"));
    reach(app, "SELECT min(due) FROM _tenter_schedules", &next.to_string());
}

fn status(app: &App) -> Value {
    app.stdout(&["jobs:status", "--json"]).parse().unwrap()
}

#[test]
fn an_interval_and_a_cron_pattern_both_run_with_no_request() {
    let server = app(&[("often", "every: 1s"), ("cron", "schedule: '* * * * * *'")]).serve();

    for name in ["often", "cron"] {
        let series = format!(r#"tenter_jobs_total{{name="{name}",result="done"}}"#);
        eventually("two runs", || (server.metric(&series) >= 2.0).then_some(()));
    }
    server.logged(&["request_id=run-", "the job is done"]);
}

#[test]
fn three_hosts_queue_each_tick_once() {
    let names: Vec<_> = (0..20).map(|n| format!("job_{n}")).collect();
    let jobs: Vec<_> = names.iter().map(|name| (name.as_str(), "every: 1h")).collect();
    let app = app(&jobs);
    let hosts = in_parallel(either(1, 3), |_| app.serve());
    reach(&app, "SELECT count(*) FROM _tenter_schedules", "20");

    for round in 1..=2 {
        // Hosts look at least once a second, so all of them will wake for this same moment.
        let now = std::time::UNIX_EPOCH.elapsed().unwrap().as_millis();
        app.sql(&format!("UPDATE _tenter_schedules SET due = {}", now + 1100));
        reach_done(&app, 20 * round);
    }

    let each = "SELECT DISTINCT count(*) FROM _tenter_jobs GROUP BY name";
    assert_eq!(app.sql(each), "2");
    for host in hosts {
        assert!(!host.log().contains("passed over"), "{}", host.log());
    }
}

#[test]
fn a_tick_is_passed_over_while_the_last_run_goes_on() {
    let (stub, gate) = Stub::gated();
    let closed = gate.write().unwrap();
    let app = app(&[("slow", "every: 1h")]).env("STUB", &stub.url);
    script_runs(&app, json!([["send", "GET", stub.url, {}, "", "/session/answer"]]));
    let server = app.serve();

    pass_an_hour(&app);
    stub.await_requests(1);
    pass_an_hour(&app);
    server.logged(&["WARN", "passed over", "slow"]);
    assert_eq!(runs(&app), "1");

    drop(closed);
    reach_done(&app, 1);
    pass_an_hour(&app);
    assert_eq!(runs(&app), "2");
}

#[test]
fn a_run_that_awaits_a_retry_holds_the_schedule_back_and_a_dead_one_does_not() {
    let app = app(&[("patient", "every: 1h, retries: [600]"), ("rash", "every: 1h, retries: 0")]);
    script_runs(&app, json!([["fail", "conflict", "no"]]));
    let _server = app.serve();
    reach(&app, "SELECT count(*) FROM _tenter_schedules", "2");

    let jobs = "SELECT name, state, failures FROM _tenter_jobs ORDER BY name";
    pass_an_hour(&app);
    reach(&app, jobs, "patient|queued|1\nrash|dead|1");
    pass_an_hour(&app);
    reach(&app, jobs, "patient|queued|1\nrash|dead|1\nrash|dead|1");
}

#[test]
fn a_run_by_hand_does_not_let_a_tick_overlap_an_earlier_run() {
    let app = app(&[("sweep", "every: 1h, retries: [600]")]);
    script_runs(&app, json!([["below", "/job/attempt", 0]]));
    let _server = app.serve();
    pass_an_hour(&app);
    reach(&app, "SELECT state, failures FROM _tenter_jobs", "queued|1");

    app.sql(either("DROP TRIGGER script", "DROP TRIGGER script ON _tenter_jobs"));
    app.stdout(&["jobs:run", "sweep"]);
    reach_done(&app, 1);

    pass_an_hour(&app);
    assert_eq!(runs(&app), "2");
}

#[test]
fn ticks_missed_while_no_host_ran_become_one_and_the_interval_keeps_its_step() {
    let app = app(&[("sweep", "every: 1h")]);
    let server = app.serve();
    let next = due(&app);
    drop(server);
    assert_eq!(runs(&app), "0");

    app.sql(&format!("UPDATE _tenter_schedules SET due = due - {}", 50 * HOUR_MS));
    let server = app.serve();
    reach_done(&app, 1);
    assert_eq!(due(&app), next);

    let _server = server.restart();
    assert_eq!((runs(&app), due(&app)), ("1".into(), next));
}

#[test]
fn a_run_has_no_user_and_reaches_every_tenant_only_if_it_is_let() {
    let notes = resource(
        "notes",
        "id: { type: uuid, primary: true, generated: true }\norg: { type: uuid, required: true }",
    )
    .replace("schema:", "tenant_key: org\nschema:")
    .replace("create: { auth: public", "create: { jobs: [wide], auth: public")
    .replace("auth: public", "auth: [member]");
    let app = App::new()
        .file("guest.wasm", guest("rust"))
        .resource(notes)
        .resource(things("seen: { type: json }"))
        .config(config(&[("wide", "every: 1h, all_tenants: true"), ("narrow", "every: 1h")]));
    let server = app.serve();

    let seen =
        json!({"job": {"$": "/job/name"}, "user": {"$": "/user/id"}, "notes": {"$": "/session/n"}});
    let count = json!(["count", "notes", {}, "/session/n"]);
    script_runs(&app, json!([count, ["create", "things", {"seen": seen}, "/session/row"]]));
    for tenant in [1, 2] {
        server.user("member", tenant, Some(tenant)).post("/v1/notes", json!({})).data(201);
    }
    reach_done(&app, 2);
    reach(&app, "SELECT count(*) FROM _tenter_schedules", "2");
    pass_an_hour(&app);
    reach_done(&app, 4);
    app.stdout(&["jobs:run", "wide"]);
    reach_done(&app, 5);

    let mut seen: Vec<_> = server.all("/v1/things").iter().map(|row| row["seen"].clone()).collect();
    seen.sort_by_key(|seen| (seen["job"].to_string(), seen["user"].to_string()));
    assert_eq!(
        Value::from(seen),
        json!([
            {"job": "narrow", "user": null, "notes": 0},
            {"job": "wide", "user": uuid(1), "notes": 1},
            {"job": "wide", "user": uuid(2), "notes": 1},
            {"job": "wide", "user": null, "notes": 2},
            {"job": "wide", "user": null, "notes": 2},
        ])
    );
}

#[test]
fn a_reload_starts_keeps_changes_and_ends_a_schedule() {
    let app = app(&[("sweep", "")]);
    let server = app.serve();
    let declare = |jobs| assert!(server.reload(|app| app.write("tenter.yaml", config(jobs))));

    declare(&[("sweep", "every: 1h")]);
    let next = due(&app);
    declare(&[("sweep", "every: 1h, retries: 1")]);
    pass_an_hour(&app);
    reach_done(&app, 1);
    assert_eq!(due(&app), next);

    declare(&[("sweep", "every: 2h")]);
    reach(&app, "SELECT count(*) FROM _tenter_schedules WHERE rule = 'every 2h'", "1");
    assert_eq!(column(&status(&app)["schedules"], "schedule"), json!(["every 2h"]));

    declare(&[("sweep", "")]);
    app.sql("UPDATE _tenter_schedules SET due = 1");
    reach(&app, "SELECT count(*) FROM _tenter_schedules", "0");
    assert_eq!(runs(&app), "1");
}

#[test]
fn status_shows_each_next_run_in_utc_whether_or_not_a_host_has_started() {
    let app = app(&[("digest", "schedule: '0 7 1 1 *', timezone: Asia/Kolkata"), ("mail", "")]);

    let before = status(&app)["schedules"].take();
    let next = before[0]["next_run"].as_str().unwrap();
    assert_eq!(&next[4..], "-01-01T01:30:00Z");
    assert_eq!(
        before,
        json!([{"name": "digest", "schedule": "0 7 1 1 * (Asia/Kolkata)", "next_run": next}])
    );

    let _server = app.serve();
    due(&app);
    assert_has(
        &app.stdout(&["jobs:status"]),
        &format!("digest  0 7 1 1 * (Asia/Kolkata)  next run: {next}"),
    );
}

#[test]
fn jobs_run_queues_a_declared_job_and_leaves_its_next_run_alone() {
    let app = app(&[("sweep", "every: 1h"), ("mail", "")]);
    let queued: Value = app.stdout(&["jobs:run", "mail", "--json"]).parse().unwrap();
    assert_eq!(
        app.sql("SELECT id, name, state FROM _tenter_jobs"),
        format!("{}|mail|queued", queued["id"].as_str().unwrap())
    );

    let _server = app.serve();
    let next = due(&app);
    assert_has(&app.stdout(&["jobs:run", "sweep"]), " is queued");
    reach_done(&app, 2);
    assert_eq!(due(&app), next);

    let unknown = app.run(&["jobs:run", "swep"]);
    assert_eq!(unknown.code, 1);
    assert_has(&unknown.stderr, "`swep` has no handler");
}

mod once {
    use super::*;

    #[test]
    fn check_says_what_is_wrong_with_a_schedule() {
        let app = App::notes().resource(things(""));
        let check = |config: String| {
            app.write("tenter.yaml", config);
            app.run(&["check"])
        };

        for (settings, message) in [
            ("schedule: '61 * * * *'", "`61 * * * *` is not a schedule"),
            ("schedule: daily", "`daily` is not a schedule"),
            ("schedule: ''", "is not a schedule"),
            ("schedule: '0 0 30 2 *'", "no such time will come"),
            ("schedule: '@daily', timezone: Europe/Pariss", "`Europe/Paris`"),
            ("schedule: '@daily', every: 1h", "not both"),
            ("every: 30", "an interval such as 30s"),
            ("every: 0s", "an interval such as 30s"),
            ("every: [1h]", "an interval such as 30s"),
        ] {
            let checked = check(config(&[("sweep", settings)]));
            assert_eq!(checked.code, 1, "{settings}");
            assert_has(&checked.stdout, message);
            assert_has(&checked.stdout, "tenter.yaml:3:");
        }

        let idle = check(config(&[("sweep", "every: 1h, timezone: Europe/Paris")]));
        assert_has(&idle.stderr, "the job has no `schedule`");
        assert_has(&check("jobs: { sweep: { every: 1h } }".into()).stdout, "no `handler`");
    }
}

//! `tenter test`, and seeds.

use crate::support::*;

/// Sorts before its parent, and may refer to a row of its own table.
const BOOKS: &str = "id: { type: integer, primary: true, generated: true }
    title: { type: string, required: true, max: 20, unique: true }
    price: { type: decimal }
    in_print: { type: boolean, default: true }
    writer_id: { type: uuid, ref: writers.id }
    sequel_id: { type: integer, ref: books.id }
    created_at: { type: timestamp, generated: true }";
const WRITERS: &str = "id: { type: uuid, primary: true, generated: true }
    name: { type: string, required: true }";

fn library() -> App {
    App::new().resource(resource("books", BOOKS)).resource(resource("writers", WRITERS))
}

/// Runs `visit` while `tenter test` serves the app, with the secret that the command is given.
fn under_test(app: &App, flags: &[&str], visit: impl FnOnce(&Client, &str)) {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;

    let script = "echo $TENTER_URL $JWT_SECRET; cat";
    let mut command = app.command(&[&["test"], flags, &["--", "sh", "-c", script]].concat());
    command.env("RUST_LOG", "error").stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();

    let mut line = String::new();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
    let (url, secret) = line.trim().split_once(' ').expect("the command did not run");
    visit(&Client::new(url), secret);

    drop(child.stdin.take());
    assert_eq!(child.wait().unwrap().code(), Some(0));
}

#[test]
fn seeds_in_json_and_yaml_fill_empty_tables_under_dev_once() {
    let writers = format!("\u{feff}[\r\n{{\"id\": \"{}\", \"name\": \"Zoë\"}}\r\n]\r\n", uuid(1));
    let books = format!(
        "\u{feff}# Two books.\r\n- id: 7\r\n  title: 1984\r\n  price: 12345678901234567890.25\r\n  \
         writer_id: {}\r\n  sequel_id: 9\r\n- {{ id: 9, title: No, in_print: false }}\r\n",
        uuid(1)
    );
    let app = library().file("seeds/writers.json", writers).file("seeds/books.yaml", books);

    let server = app.dev();
    let book = server.get("/v1/books/7").data(200);
    assert_eq!(
        json!([book["title"], book["price"], book["in_print"], book["sequel_id"]]),
        json!(["1984", "12345678901234567890.25", true, 9])
    );
    assert!(book["created_at"].is_string());
    assert_eq!(server.get("/v1/books/9").data(200)["title"], "No");
    assert_eq!(server.all("/v1/writers"), [json!({"id": uuid(1), "name": "Zoë"})]);

    assert_eq!(server.post("/v1/books", json!({"title": "Next"})).data(201)["id"], 10);
    server.delete("/v1/books/7").expect(204);
    drop(server);

    assert_eq!(app.dev().all("/v1/books").len(), 2);
    assert_eq!(app.sql("SELECT id FROM books ORDER BY id"), "9\n10");
}

#[test]
fn each_seed_may_refer_to_the_next_and_a_chain_that_leads_nowhere_names_its_first_row() {
    let chain = |last_sequel: Value| {
        let book =
            |id: u32, sequel| json!({"id": id, "title": id.to_string(), "sequel_id": sequel});
        let books = (1..90).map(|id| book(id, json!(id + 1))).chain([book(90, last_sequel)]);
        library().file("seeds/books.json", books.collect::<Value>().to_string())
    };

    under_test(&chain(Value::Null), &[], |client, _| assert_eq!(client.all("/v1/books").len(), 90));
    assert_has(&chain(json!(91)).run(&["test", "--", "true"]).stderr, "books.json, row 1:");
}

#[test]
fn serve_loads_no_seeds() {
    let server = library().file("seeds/writers.yaml", "- name: Kim").serve();

    assert!(server.all("/v1/writers").is_empty());
}

#[test]
fn seeds_give_tenants_and_run_no_hooks_or_subscribers() {
    let yaml = things("org_id: { type: uuid, required: true }\nname: { type: string }")
        .replace("auth: public", "auth: [member]")
        .replace("create: { auth", "create: { controller: { before: 'wasm:guest.wasm' }, auth");
    let rows = json!([{"org_id": uuid(1), "name": "ours"}, {"org_id": uuid(2), "name": "theirs"}]);
    let app = App::notes()
        .resource(yaml + "tenant_key: org_id")
        .config("events: { subscribers: [{ event: '*', handler: 'wasm:guest.wasm#job' }] }")
        .file("seeds/things.json", rows.to_string());

    let server = app.dev();
    let rows = server.user("member", 5, Some(1)).all("/v1/things");
    assert_eq!(column(&rows.into(), "name"), json!(["ours"]));
    assert_eq!(server.metric("tenter_hook_calls_total"), 0.0);
    assert_eq!(app.sql("SELECT count(*) FROM _tenter_jobs"), "0");
}

#[test]
fn a_row_that_the_database_refuses_is_named_and_no_seed_is_stored() {
    for second in ["{ title: A }", "{ title: B, sequel_id: 99 }"] {
        let app = library()
            .file("seeds/writers.yaml", "- name: Kim")
            .file("seeds/books.yaml", format!("- {{ title: A }}\n- {second}"));

        let dev = app.command(&["dev", "--listen", "127.0.0.1:0"]);
        let refusal = Server::start(&app, dev).err().expect("the server started");
        assert_has(&refusal, "seeds/books.yaml, row 2");
        assert_eq!(app.sql("SELECT count(*) FROM writers"), "0");
    }
}

#[test]
fn the_command_is_served_seeded_rows_on_a_database_that_is_thrown_away() {
    let app = library().file("seeds/writers.yml", "- name: Kim");
    let real = app.serve();
    real.post("/v1/writers", json!({"name": "Real"})).data(201);

    for _ in 0..2 {
        under_test(&app, &[], |client, _| {
            assert_eq!(column(&client.all("/v1/writers").into(), "name"), json!(["Kim"]));
            client.post("/v1/writers", json!({"name": "Passing"})).data(201);
        });
    }
    assert_eq!(app.sql("SELECT name FROM writers"), "Real");
}

#[test]
fn a_database_that_is_named_is_used_and_kept() {
    let app = library().file("seeds/writers.yaml", "- name: Kim");
    std::fs::create_dir(app.path(".tenter")).unwrap();
    let url = if app.is_on_postgres() { app.database_url() } else { "sqlite:.tenter/data.db" };

    under_test(&app, &["--database-url", url], |client, _| {
        client.post("/v1/writers", json!({"name": "Lee"})).data(201);
    });
    assert_eq!(app.sql("SELECT name FROM writers ORDER BY name"), "Kim\nLee");
}

mod once {
    use super::*;

    #[test]
    fn the_exit_status_and_the_output_are_the_commands() {
        let app = library();
        let run = |script| app.run(&["test", "--", "sh", "-c", script]);

        let failed = run("echo out; echo err >&2; exit 7");
        assert_eq!((failed.code, &*failed.stdout), (7, "out\n"));
        assert_has(&failed.stderr, "err\n");
        assert_eq!(run("kill -KILL $$").code, 137);

        let missing = app.run(&["test", "--", "./absent"]);
        assert_eq!(missing.code, 1);
        assert_has(&missing.stderr, "cannot run ./absent");
        assert_eq!(app.run(&["test"]).code, 2);
    }

    #[test]
    fn only_warnings_and_errors_are_logged_unless_more_is_asked_for() {
        let log = |app: App| app.run(&["test", "--", "true"]).stderr;

        assert!(!log(App::notes()).contains("INFO"));
        assert_has(&log(App::notes().env("RUST_LOG", "info")), "INFO");
    }

    #[test]
    fn the_command_gets_a_secret_of_its_own_that_signs_tokens() {
        let app = App::new().resource(things("").replace("auth: public", "auth: [member]"));

        under_test(&app, &[], |client, secret| {
            let token =
                app.clone().env("JWT_SECRET", secret).stdout(&["token", "--role", "member"]);
            client.with("authorization", &format!("Bearer {token}")).get("/v1/things").data(200);
            client.user("member", 1, None).get("/v1/things").error(401);
        });
    }

    #[test]
    fn jobs_run_and_neither_uploads_nor_a_database_are_left_behind() {
        let keys = "jobs: [job], upload: { field: photo, storage: local }, input: [photo, title,";
        let yaml = NOTES.replace("  slug:", "  photo: { type: file }\n  slug:");
        let app = App::notes()
            .resource(yaml.replace("input: [title,", keys))
            .config("jobs: { job: { handler: 'wasm:guest.wasm#job' } }")
            .env("REDIS_URL", "not a URL");
        let scratch = tempfile::tempdir().unwrap();
        let app = app.env("TMPDIR", scratch.path().to_str().unwrap());
        let form = "--c\r\nContent-Disposition: form-data; name=\"title\"\r\n\r\nt\r\n\
                    --c\r\nContent-Disposition: form-data; name=\"photo\"; filename=\"a\"\r\n\r\nbytes\r\n--c--\r\n";

        under_test(&app, &[], |client, _| {
            let create = client.call("POST", "/v1/notes");
            let note = create.bytes("multipart/form-data; boundary=c", form).data(201);
            let photo = client.get(&format!("{}/photo", at("notes", &note))).expect(200);
            assert_eq!(photo.text(), "bytes");

            let metrics = || client.get("/metrics").expect(200).text();
            eventually("the job", || metrics().contains("tenter_jobs_total{").then_some(()));
        });

        assert!(!app.path(".tenter/uploads").exists() && !app.path(".tenter/data.db").exists());
        assert_eq!(std::fs::read_dir(scratch.path()).unwrap().count(), 0);
    }

    #[test]
    fn it_builds_first_and_runs_no_command_if_that_fails() {
        let building = |command: &str| {
            let app = App::new().resource(NOTES).file("source.bin", guest("rust"));
            app.settings(&format!("build: {{ command: '{command}' }}"))
        };

        let built = building("cp source.bin guest.wasm");
        assert_eq!(built.stdout(&["test", "--", "echo", "ran"]), "ran");

        let broken = building("exit 3").run(&["test", "--", "echo", "ran"]);
        assert_eq!((broken.code, &*broken.stdout), (1, ""));
    }

    #[test]
    fn a_huge_seed_has_a_short_report_that_says_what_is_wrong() {
        let check = |rows: String| library().file("seeds/books.yaml", rows).run(&["check"]).stdout;

        let report = check("- { colour: red }\n".repeat(500));
        assert_eq!(report.matches("in row ").count(), 100);
        assert_has(&report, "500 rows have faults");

        assert_has(&check("#".repeat((4 << 20) + 1)), "several smaller files");
    }

    #[test]
    fn check_and_test_name_the_fault_of_a_seed() {
        let faults = [
            ("books.yaml", "- title: A\r\n- price: 1\r\n", "seeds/books.yaml:2:"),
            ("books.yaml", "- { title: A, colour: red }", "colour"),
            ("books.yaml", "title: A", "a list of rows"),
            ("books.json", r#"[{"title": "A"}, {"title": 1}]"#, "row 2"),
            ("books.json", "[1]", "row 1"),
            ("books.json", "[{", "invalid JSON"),
            ("book.json", "[]", "`books`"),
        ];

        for (file, content, message) in faults {
            let app = library().file(&format!("seeds/{file}"), content);
            for command in [&["check"][..], &["test", "--", "true"]] {
                let refused = app.run(command);
                assert_eq!(refused.code, 1, "{content}");
                assert_has(&(refused.stdout + &refused.stderr), message);
            }
        }
    }
}

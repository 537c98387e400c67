//! `tenter init --with accounts`, and the passwords behind it.

use crate::support::*;

const KIM: &str = "kim@example.com";
const PASSWORD: &str = "correct hörse 🦀";

fn starter(language: &str) -> App {
    let app = App::new();
    app.stdout(&["init", ".", "--lang", language, "--with", "accounts"]);
    app
}

#[test]
fn an_app_that_is_already_there_is_refused_and_left_as_it_was() {
    let app = App::new().config("limits: {}");

    let refused = app.run(&["init", ".", "--with", "accounts"]);

    assert_has(&refused.stderr, "adds only to a new one");
    assert_eq!((refused.code, app.path("resources/notes.yaml").exists()), (1, false));
}

fn sign_up(client: &Client, email: &str, password: &str) -> Call {
    client.post("/v1/users", json!({"email": email, "password": password}))
}

fn log_in(client: &Client, email: &str, password: &str) -> Call {
    client.post("/v1/users/login", json!({"email": email, "password": password}))
}

fn assert_a_user_signs_up_logs_in_and_changes_password(server: &Server) {
    let user = sign_up(server, KIM, PASSWORD).data(201);
    assert_eq!(Vec::from_iter(user.as_object().unwrap().keys()), ["id", "email", "created_at"]);
    assert_has(
        &server.app.sql("SELECT password_hash FROM users"),
        "$argon2id$v=19$m=19456,t=2,p=1$",
    );

    let incomplete = server.post("/v1/users", json!({"email": "lee@example.com"}));
    assert_eq!(incomplete.invalid(), ["password:required"]);

    log_in(server, KIM, "wrong").error(401);
    log_in(server, "lee@example.com", PASSWORD).error(401);
    let session = log_in(server, "Kim@Example.com", PASSWORD).data(200);
    let kim =
        server.with("authorization", &format!("Bearer {}", session["token"].as_str().unwrap()));

    let change = |client: &Client, current: &str| {
        let body = json!({"current_password": current, "new_password": "battery staple"});
        client.post("/v1/users/password", body)
    };
    change(server, PASSWORD).error(401);
    assert_eq!(change(&kim, "wrong").invalid(), ["current_password:invalid"]);
    change(&kim, PASSWORD).expect(204);

    log_in(server, KIM, PASSWORD).error(401);
    log_in(server, KIM, "battery staple").data(200);
}

#[test]
fn the_rust_starter_has_accounts_with_no_build() {
    let app = starter("rust");
    assert_has(&app.read("README.md"), "## Accounts");
    assert!(!app.path("module.yaml").exists());

    let server = app.serve();
    assert_a_user_signs_up_logs_in_and_changes_password(&server);
    assert_eq!(server.post("/v1/notes", json!({"title": "A b"})).data(201)["slug"], "a-b");
}

#[test]
fn a_sign_up_needs_a_new_address_and_a_long_password_and_cannot_bring_a_hash() {
    let server = starter("rust").serve();
    sign_up(&server, KIM, PASSWORD).data(201);

    sign_up(&server, "KIM@example.com", PASSWORD).error(409);
    assert_eq!(sign_up(&server, "lee@example.com", "short").invalid(), ["password:too_short"]);

    let body = json!({"email": "lee@example.com", "password": PASSWORD, "password_hash": "x"});
    assert_eq!(server.post("/v1/users", body).invalid(), ["password_hash:unknown_field"]);
    assert_eq!(server.app.sql("SELECT count(*) FROM users"), "1");
}

#[test]
fn an_unknown_address_is_answered_and_verified_as_a_wrong_password_is() {
    let server = starter("rust").serve_with(&["--record", "all"]);
    sign_up(&server, KIM, PASSWORD).data(201);

    let [wrong, unknown] = [KIM, "lee@example.com"].map(|email| {
        let response = log_in(&server, email, "guessed at").expect(401);
        let mut names = Vec::from_iter(response.headers.keys().map(ToString::to_string));
        names.sort();
        (response.text().replace(response.header("x-request-id").unwrap(), ""), names)
    });
    assert_eq!(wrong, unknown);

    let token = log_in(&server, KIM, PASSWORD).data(200)["token"].take();
    let recordings = eventually("four recordings", || {
        let files = std::fs::read_dir(server.app.path(".tenter/recordings")).ok()?.flatten();
        let texts = Vec::from_iter(files.flat_map(|file| std::fs::read_to_string(file.path())));
        (texts.len() == 4).then(|| texts.concat())
    });
    assert_eq!(recordings.matches("\"passwords.verify\"").count(), 3);

    let kept = recordings + &server.log();
    for secret in [PASSWORD, "guessed at", "$argon2id$", token.as_str().unwrap()] {
        assert!(!kept.contains(secret), "{secret} is in {kept}");
    }
    assert!(server.app.stdout(&["replay"]).ends_with("4 passed, 0 failed"));
}

#[test]
fn the_eleventh_log_in_of_a_minute_is_refused_even_if_it_is_right() {
    let server = starter("rust").serve();
    sign_up(&server, KIM, PASSWORD).data(201);

    let statuses = in_parallel(10, |_| log_in(&server, KIM, "wrong").send().status);
    assert_eq!(statuses, [401; 10]);
    assert!(log_in(&server, KIM, PASSWORD).expect(429).header("retry-after").is_some());
    server.get("/v1/notes").data(200);
}

#[test]
fn an_imported_bcrypt_hash_logs_in_unless_its_cost_is_absurd() {
    let server = starter("rust").serve();
    sign_up(&server, KIM, PASSWORD).data(201);
    let import = |hash: &str| server.app.sql(&format!("UPDATE users SET password_hash = '{hash}'"));

    // What crypt(3) makes of `U*U`.
    let hash = "$2a$05$CCCCCCCCCCCCCCCCCCCCC.E5YPO9kmyuRGyh0XouQYb4YMJKvyOeW";
    for version in ["$2a$", "$2b$", "$2y$"] {
        import(&hash.replace("$2a$", version));
        log_in(&server, KIM, "U*U").data(200);
    }
    log_in(&server, KIM, "U*V").error(401);

    import(&hash.replace("$05$", "$15$"));
    log_in(&server, KIM, "U*U").error(500);

    import("U*U");
    log_in(&server, KIM, "U*U").error(401);
}

mod once {
    use super::*;

    #[test]
    #[ignore = "tests/run adds this: it downloads interpreters"]
    fn the_starter_of_each_scripting_language_has_accounts() {
        for language in ["typescript", "javascript", "python", "ruby", "php", "lua"] {
            println!("{language}");
            let app = starter(language);
            app.stdout(&["build"]);
            assert_a_user_signs_up_logs_in_and_changes_password(&app.serve());
        }
    }
}

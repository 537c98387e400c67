//! `guests/conduit`, against what RealWorld's OpenAPI document says of its 19 operations.

use std::sync::LazyLock;

use crate::support::*;

const MODULES: [&str; 4] = ["users", "articles", "comments", "tags"];

/// The app, served. Its modules are built once, for all the tests.
fn conduit() -> Server {
    static BUILT: LazyLock<[(String, Vec<u8>); 4]> = LazyLock::new(|| {
        let app = App::on(false).filled_from(&checkout("guests/conduit"));
        app.stdout(&["build"]);
        MODULES.map(|name| {
            let path = format!("resources/{name}.controller.wasm");
            let module = std::fs::read(app.path(&path)).unwrap();
            (path, module)
        })
    });

    let app = App::copy_of(&checkout("guests/conduit"));
    BUILT.iter().fold(app, |app, (path, module)| app.file(path, module)).serve()
}

fn signed_in(server: &Client, user: &Value) -> Client {
    server.with("authorization", &format!("Token {}", user["token"].as_str().unwrap()))
}

fn register(server: &Client, name: &str) -> Client {
    let user = json!({"username": name, "email": format!("{name}@example.com"), "password": "tea"});
    signed_in(server, &server.post("/api/users", json!({"user": user})).expect(201).body["user"])
}

fn log_in(server: &Client, email: &str, password: &str) -> Call {
    server.post("/api/users/login", json!({"user": {"email": email, "password": password}}))
}

fn put(client: &Client, path: &str, body: Value) -> Call {
    client.call("PUT", path).json(body)
}

/// As front ends send a follow or a favourite: JSON by its type, but with no body.
fn bodiless(client: &Client, method: &str, path: &str) -> Value {
    client.call(method, path).bytes("application/json", "").expect(200).body
}

fn path_of(article: &Value) -> String {
    format!("/api/articles/{}", article["slug"].as_str().unwrap())
}

/// Gives the new article's path.
fn publish(author: &Client, title: &str, tags: &[&str]) -> String {
    let article = json!({"title": title, "description": "About", "body": "Text", "tagList": tags});
    path_of(&author.post("/api/articles", json!({"article": article})).expect(201).body["article"])
}

fn profile(name: &str, following: bool) -> Value {
    json!({"username": name, "bio": "", "image": "", "following": following})
}

/// The titles on a page, and the count of all that match.
fn titles(client: &Client, rest: &str) -> Value {
    let page = client.get(&format!("/api/articles{rest}")).expect(200).body;
    json!([column(&page["articles"], "title"), page["articlesCount"]])
}

/// The messages of a failure, which must have RealWorld's shape and no more.
#[track_caller]
fn messages(call: Call, status: u16) -> Value {
    let body = call.expect(status).body;
    assert!(body["errors"]["body"][0].is_string(), "{body}");
    assert_eq!(body, json!({"errors": {"body": body["errors"]["body"]}}));
    body["errors"]["body"].clone()
}

fn without(member: &str, mut object: Value) -> Value {
    object.as_object_mut().unwrap().remove(member).expect(member);
    object
}

/// An article or a comment without its dates, which must have a fraction of a second.
fn undated(post: Value) -> Value {
    for date in [&post["createdAt"], &post["updatedAt"]] {
        let shape = date.as_str().unwrap().replace(|c: char| c.is_ascii_digit(), "0");
        assert_eq!(shape, "0000-00-00T00:00:00.000Z");
    }
    without("createdAt", without("updatedAt", post))
}

#[test]
#[ignore = "tests/run adds this: it downloads an interpreter"]
fn a_user_registers_logs_in_and_is_known_by_the_token() {
    let server = conduit();
    let sent = json!({"username": "kim", "email": "kim@example.com", "password": "tea"});
    let kim = json!({"username": "kim", "email": "kim@example.com", "bio": "", "image": ""});

    let registered = server.post("/api/users", json!({"user": sent})).expect(201).body;
    let logged_in = log_in(&server, "KIM@example.com", "tea").expect(200).body;
    for user in [&registered["user"], &logged_in["user"]] {
        assert_eq!(without("token", user.clone()), kim);
        let current = signed_in(&server, user).get("/api/user").expect(200).body;
        assert_eq!(without("token", current["user"].clone()), kim);
    }

    for (email, password) in [("kim@example.com", "toast"), ("ada@example.com", "tea")] {
        let refusal = messages(log_in(&server, email, password), 401);
        assert_eq!(refusal, json!(["email or password is wrong"]));
    }
}

#[test]
#[ignore = "tests/run adds this: it downloads an interpreter"]
fn a_taken_or_missing_name_is_a_422() {
    let server = conduit();
    let kim = register(&server, "kim");
    register(&server, "ada");

    let refusal = |user| messages(server.post("/api/users", json!({"user": user})), 422);
    let user = |name, email| json!({"username": name, "email": email, "password": "tea"});
    assert_eq!(refusal(user("KIM", "new@example.com")), json!(["username is taken"]));
    assert_eq!(refusal(user("new", "Kim@example.com")), json!(["email is taken"]));
    let nameless = without("username", user("new", "new@example.com"));
    assert_eq!(refusal(nameless), json!(["username is required"]));
    let open = without("password", user("new", "new@example.com"));
    assert_eq!(refusal(open), json!(["password is required"]));

    let change = put(&kim, "/api/user", json!({"user": {"username": "Ada"}}));
    assert_eq!(messages(change, 422), json!(["username is taken"]));

    let racer = json!({"user": user("lee", "lee@example.com")});
    let mut statuses = in_parallel(3, |_| server.post("/api/users", racer.clone()).send().status);
    statuses.sort();
    assert_eq!(statuses, [201, 422, 422]);
}

#[test]
#[ignore = "tests/run adds this: it downloads an interpreter"]
fn settings_change_only_what_is_sent() {
    let server = conduit();
    let kim = register(&server, "kim");
    let change = |user| {
        let mut changed = put(&kim, "/api/user", json!({"user": user})).expect(200).body;
        without("token", changed["user"].take())
    };

    let expected = json!({"username": "kim", "email": "kim@example.com", "bio": "Hi", "image": ""});
    assert_eq!(change(json!({"bio": "Hi"})), expected);
    assert_eq!(change(json!({"username": "kim", "password": "", "image": null})), expected);
    assert_eq!(change(json!({"token": "x", "id": uuid(1), "password_hash": "x"})), expected);
    log_in(&server, "kim@example.com", "tea").expect(200);

    change(json!({"email": "new@example.com", "password": "toast"}));
    log_in(&server, "new@example.com", "tea").expect(401);
    log_in(&server, "new@example.com", "toast").expect(200);
}

#[test]
#[ignore = "tests/run adds this: it downloads an interpreter"]
fn following_may_be_repeated_and_fills_the_feed() {
    let server = conduit();
    let [kim, ada, lee] = ["kim", "ada", "lee"].map(|name| register(&server, name));
    for (author, title) in [(&ada, "A"), (&lee, "B"), (&ada, "C"), (&kim, "D")] {
        publish(author, title, &[]);
    }
    let seen_by = |client: &Client| client.get("/api/profiles/ada").expect(200).body;

    for (method, following, feed) in
        [("POST", true, json!([["C", "A"], 2])), ("DELETE", false, json!([[], 0]))]
    {
        let expected = json!({"profile": profile("ada", following)});
        assert_eq!(bodiless(&kim, method, "/api/profiles/ada/follow"), expected);
        assert_eq!(bodiless(&kim, method, "/api/profiles/ada/follow"), expected);
        assert_eq!(seen_by(&kim), expected);
        assert_eq!(seen_by(&server), json!({"profile": profile("ada", false)}));
        assert_eq!(titles(&kim, "/feed"), feed);
        assert_eq!(titles(&lee, "/feed"), json!([[], 0]));

        let articles = &kim.get("/api/articles").expect(200).body["articles"];
        let followed = column(&column(articles, "author"), "following");
        assert_eq!(followed, json!([false, following, false, following]));
    }

    messages(server.get("/api/profiles/nobody"), 404);
    messages(kim.call("POST", "/api/profiles/nobody/follow"), 404);
}

#[test]
#[ignore = "tests/run adds this: it downloads an interpreter"]
fn an_article_is_read_by_all_and_changed_by_its_author() {
    let server = conduit();
    let [kim, ada] = ["kim", "ada"].map(|name| register(&server, name));
    let path = publish(&kim, "Crème brûlée", &["sweet", "", "eggs", "sweet"]);
    assert!(path.starts_with("/api/articles/creme-brulee-"), "{path}");

    let mut expected = json!({
        "slug": path.rsplit('/').next(), "title": "Crème brûlée", "description": "About",
        "body": "Text", "tagList": ["eggs", "sweet"], "favorited": false, "favoritesCount": 0,
        "author": profile("kim", false),
    });
    assert_eq!(undated(server.get(&path).expect(200).body["article"].take()), expected);

    let change = json!({"article": {"title": "Crème brûlée", "body": "More", "slug": "mine"}});
    messages(put(&ada, &path, change.clone()), 403);
    messages(ada.delete(&path), 403);
    expected["body"] = json!("More");
    assert_eq!(undated(put(&kim, &path, change).expect(200).body["article"].take()), expected);

    let renamed = put(&kim, &path, json!({"article": {"title": "Flan"}})).expect(200).body;
    let path = path_of(&renamed["article"]);
    assert!(path.starts_with("/api/articles/flan-"), "{path}");

    bodiless(&ada, "POST", &format!("{path}/favorite"));
    ada.post(&format!("{path}/comments"), json!({"comment": {"body": "Yum"}})).expect(200);
    assert_eq!(kim.delete(&path).expect(204).text(), "");
    messages(server.get(&path), 404);
}

#[test]
#[ignore = "tests/run adds this: it downloads an interpreter"]
fn any_title_gets_a_slug_of_its_own() {
    let server = conduit();
    let kim = register(&server, "kim");

    for title in ["Tea", "Tea", "feed", "!!!", "東京", "../a?b#c"] {
        let article = json!({"title": title, "description": "", "body": ""});
        let created = kim.post("/api/articles", json!({"article": article})).expect(201).body;
        assert_eq!(created["article"]["tagList"], json!([]));
        assert_eq!(server.get(&path_of(&created["article"])).expect(200).body, created);
    }

    let untitled = kim.post("/api/articles", json!({"article": {"description": "", "body": ""}}));
    assert_eq!(messages(untitled, 422), json!(["title is required"]));
}

#[test]
#[ignore = "tests/run adds this: it downloads an interpreter"]
fn articles_are_listed_newest_first_by_tag_author_and_fan() {
    let server = conduit();
    let [kim, ada] = ["kim", "ada"].map(|name| register(&server, name));
    let tags = || server.get("/api/tags").expect(200).body["tags"].take();
    assert_eq!(tags(), json!([]));

    let first = publish(&kim, "A", &["tea", "green"]);
    publish(&ada, "B", &["tea"]);
    publish(&kim, "C", &["..", "teapot"]);
    bodiless(&ada, "POST", &format!("{first}/favorite"));
    assert_eq!(tags(), json!(["..", "green", "tea", "teapot"]));

    for (query, expected) in [
        ("?tag=", json!([["C", "B", "A"], 3])),
        ("?tag=tea", json!([["B", "A"], 2])),
        ("?author=kim", json!([["C", "A"], 2])),
        ("?favorited=ada", json!([["A"], 1])),
        ("?tag=tea&author=kim&favorited=ada", json!([["A"], 1])),
        ("?limit=1&offset=1", json!([["B"], 3])),
        ("?offset=2", json!([["A"], 3])),
        ("?author=nobody", json!([[], 0])),
        ("?favorited=nobody", json!([[], 0])),
    ] {
        assert_eq!(titles(&server, query), expected, "{query}");
    }

    (0..18).for_each(|_| drop(publish(&ada, "D", &[])));
    let page = titles(&server, "");
    assert_eq!((page[0].as_array().unwrap().len(), &page[1]), (20, &json!(21)));
}

#[test]
#[ignore = "tests/run adds this: it downloads an interpreter"]
fn a_favorite_counts_once_for_each_user() {
    let server = conduit();
    let [kim, ada] = ["kim", "ada"].map(|name| register(&server, name));
    let path = format!("{}/favorite", publish(&kim, "A", &[]));
    publish(&kim, "B", &[]);
    let state = |article: &Value| json!([article["favorited"], article["favoritesCount"]]);
    let send = |client, method| state(&bodiless(client, method, &path)["article"]);

    assert_eq!(in_parallel(4, |_| send(&kim, "POST")), vec![json!([true, 1]); 4]);
    assert_eq!(send(&ada, "POST"), json!([true, 2]));
    assert_eq!(send(&kim, "DELETE"), json!([false, 1]));
    assert_eq!(send(&kim, "DELETE"), json!([false, 1]));

    for (client, favorited) in [(&ada, true), (&kim, false), (&*server, false)] {
        let articles = &client.get("/api/articles").expect(200).body["articles"];
        assert_eq!(state(&articles[0]), json!([false, 0]));
        assert_eq!(state(&articles[1]), json!([favorited, 1]));
    }
}

#[test]
#[ignore = "tests/run adds this: it downloads an interpreter"]
fn a_comment_belongs_to_its_article_and_its_author() {
    let server = conduit();
    let [kim, ada] = ["kim", "ada"].map(|name| register(&server, name));
    let [here, there] = ["A", "B"].map(|title| format!("{}/comments", publish(&kim, title, &[])));
    let say = |client: &Client, path, body| client.post(path, json!({"comment": {"body": body}}));
    let listed = |path| server.get(path).expect(200).body["comments"].take();

    let first = say(&ada, &here, "First").expect(200).body["comment"].take();
    let second = say(&kim, &here, "Second").expect(200).body["comment"].take();
    let expected = json!({"id": 1, "body": "First", "author": profile("ada", false)});
    assert_eq!(undated(first.clone()), expected);
    assert_eq!(listed(&here), json!([second, first]));
    assert_eq!(listed(&there), json!([]));
    messages(say(&ada, &here, ""), 422);
    messages(say(&ada, "/api/articles/none/comments", "Lost"), 404);

    messages(kim.delete(&format!("{here}/1")), 403);
    messages(ada.delete(&format!("{there}/1")), 404);
    ada.delete(&format!("{here}/1")).expect(204);
    assert_eq!(listed(&here), json!([second]));
}

#[test]
#[ignore = "tests/run adds this: it downloads an interpreter"]
fn secured_operations_need_a_token_and_others_show_no_address() {
    let server = conduit();
    let article = publish(&register(&server, "kim"), "A", &[]);

    for (methods, path) in [
        ("GET PUT", "/api/user"),
        ("POST DELETE", "/api/profiles/kim/follow"),
        ("GET", "/api/articles/feed"),
        ("POST", "/api/articles"),
        ("PUT DELETE", &article),
        ("POST DELETE", &format!("{article}/favorite")),
        ("POST", &format!("{article}/comments")),
        ("DELETE", &format!("{article}/comments/1")),
    ] {
        for method in methods.split(' ') {
            messages(server.call(method, path), 401);
        }
    }

    for path in ["/api/articles?include=author,fans", "/api/profiles/kim?include=followers"] {
        let text = server.get(path).expect(200).text();
        assert!(!text.contains("example.com") && !text.contains("argon2"), "{text}");
    }
}

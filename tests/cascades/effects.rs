//! What goes with a cascade: files, events, and a guest's part in it.

use super::*;

const HOOKED: &str = "{ controller: { before: 'wasm:guest.wasm', after: 'wasm:guest.wasm' }, auth";

fn with_guest(resources: impl IntoIterator<Item = String>) -> App {
    resources.into_iter().fold(App::notes(), App::resource)
}

/// Comments and likes have subscribers, which run the row's `script`. The delete of a comment has a job.
fn subscribed(resources: [String; 3]) -> Server {
    let script = json!([["create", "things", {"seen": {"$": ""}}, "/session/row"]]);
    let fields = format!(
        "schema:\n  script: {{ type: string, default: '{script}' }}\n  pin: {{ type: string, sensitive: true, default: hunter2 }}"
    );
    let resources = resources.map(|yaml| {
        yaml.replace("schema:", &fields).replace("  delete: { ", "  delete: { jobs: [mail], ")
    });
    let config = "jobs: { mail: { handler: 'wasm:guest.wasm#job' } }
modules: { guest.wasm: { read: [comments, likes], write: [things, posts] } }
events:
  subscribers:
    - { event: comments.deleted, handler: 'wasm:guest.wasm#job' }
    - { event: likes.updated, handler: 'wasm:guest.wasm#job' }";

    let server =
        with_guest(resources).resource(things("seen: { type: json }")).config(config).serve();
    fill_blog(&server);
    server
}

/// The context of each job that has been queued, once it has run.
fn contexts(server: &Server) -> Vec<Value> {
    let queued: usize = server.app.sql("SELECT count(*) FROM _tenter_jobs").parse().unwrap();
    let rows = eventually("the jobs", || {
        Some(server.all("/v1/things")).filter(|rows| rows.len() >= queued)
    });
    rows.iter().map(|row| row["seen"].clone()).collect()
}

#[test]
fn subscribers_hear_of_each_row_and_have_the_old_one_of_an_update() {
    for resources in [blog("set_null"), blog("set_null").map(softly)] {
        let server = subscribed(resources);
        server.delete("/v1/posts/1").expect(204);

        let contexts = contexts(&server);
        let summary = |seen: &Value| {
            let row = &seen["input"];
            let old = &seen["existing"];
            format!("{} {} {} {}", row["id"], row["post"], row["comment"], old["comment"])
        };
        let mut heard: Vec<_> = contexts.iter().map(summary).collect();
        heard.sort();
        assert_eq!(
            heard,
            [
                "1 1 null null",
                "1 null null 1",
                "1 null null null",
                "2 1 null null",
                "2 null null 2"
            ]
        );

        let mut of_subscribers = contexts.iter().filter(|seen| seen["job"]["name"] != "mail");
        assert!(of_subscribers.all(|seen| !seen.to_string().contains("hunter2")));
    }
}

#[test]
fn a_subscriber_to_a_plain_update_has_the_old_row_without_its_secrets() {
    let server = subscribed(blog("set_null"));
    server.patch("/v1/likes/1", json!({"comment": 3})).data(200);

    let seen = contexts(&server).remove(0);
    assert_eq!([&seen["existing"]["comment"], &seen["input"]["comment"]], [1, 3]);
    assert_eq!(seen["existing"].get("pin"), None);
}

#[test]
fn a_guests_delete_cascades_with_no_events() {
    let server = subscribed(blog("set_null"));
    server
        .post("/v1/notes", json!({"title": "t"}))
        .before(json!([["delete", "posts", 1]]))
        .data(201);

    assert_eq!(ids(&server, "comments"), [3]);
    assert_eq!(server.app.sql("SELECT count(*) FROM _tenter_jobs"), "0");
}

#[test]
fn a_cascade_that_fails_midway_and_is_caught_is_undone_and_the_request_goes_on() {
    let server = with_guest(blog("cascade")).settings("write: [posts]").serve();
    fill_blog(&server);
    server.app.sql(
        "CREATE TABLE audits (post bigint REFERENCES posts (id)); INSERT INTO audits VALUES (1)",
    );

    let steps = json!([["try", ["delete", "posts", 1], "/data/caught"], ["delete", "posts", 2]]);
    let note = server.post("/v1/notes", json!({"title": "t"})).after(steps).data(201);
    assert_eq!(note["caught"]["code"], "CONFLICT");
    assert_eq!([ids(&server, "comments"), ids(&server, "likes")], [[1, 2]; 2]);
    assert_eq!(server.all("/v1/notes").len(), 1);
}

#[test]
fn the_hooks_of_cascaded_rows_do_not_run() {
    let [posts, comments, likes] = blog("cascade");
    let server = with_guest([posts, comments.replace("{ auth", HOOKED), likes]).serve();
    let refuse = json!([["fail", "conflict", "no"]]);
    fill_blog(&server);

    server.delete("/v1/comments/1").before(refuse.clone()).error(409);
    server.delete("/v1/posts/1").before(refuse).expect(204);
    assert_eq!(ids(&server, "comments"), [3]);
}

#[test]
fn the_files_of_cascaded_rows_are_removed_once_the_delete_commits() {
    let photos = table("photos", &(link("post", "posts", "cascade") + "file: { type: file }"));
    let photos = photos.replace(
        "create: { ",
        "create: { upload: { field: file, storage: local, max_size: 1mb }, ",
    );
    let server = with_guest([table("posts", "").replace("{ auth", HOOKED), photos]).serve();
    let files = || std::fs::read_dir(server.app.path(".tenter/uploads/photos")).unwrap().count();
    fill(&server, "posts", json!([{"id": 1}, {"id": 2}]));
    for (id, post) in [(1, 1), (2, 1), (3, 2)] {
        let part = "--cut\r\nContent-Disposition: form-data; name";
        let form = format!(
            "{part}=\"id\"\r\n\r\n{id}\r\n{part}=\"post\"\r\n\r\n{post}\r\n{part}=\"file\"; filename=\"a.txt\"\r\n\r\nhi\r\n--cut--\r\n"
        );
        server
            .call("POST", "/v1/photos")
            .bytes("multipart/form-data; boundary=cut", form)
            .data(201);
    }

    server.delete("/v1/posts/2").after(json!([["fail", "conflict", "no"]])).error(409);
    assert_eq!(files(), 3);

    server.delete("/v1/posts/1").expect(204);
    eventually("one file", || (files() == 1).then_some(()));
    assert_eq!(server.get("/v1/photos/3/file").expect(200).text(), "hi");
}

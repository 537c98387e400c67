//! Uploads and downloads.

use std::io::Write;

use crate::support::*;

fn app(storage: &str, max_size: &str) -> App {
    let upload = format!(
        "upload: {{ field: photo, storage: {storage}, max_size: {max_size}, types: [image/*, .PDF] }}"
    );
    let fields = "  photo: { type: file }\n  photo_filename: { type: string }\n  photo_mime_type: { type: string }\n  photo_size: { type: integer }
  tags: { type: array, items: integer }\n  created_by: { type: uuid }\n  slug:";
    let notes = NOTES
        .replace("  slug:", fields)
        .replace("input: [title,", &format!("{upload}, input: [photo, views, tags, title,"));
    let notes = notes
        .replace("update: { auth", &format!("update: {{ {upload}, auth"))
        .replace("get:    { auth: public", "get: { auth: owner");
    App::notes().resource(notes).settings("write: [notes]")
}

/// A form whose file comes first.
fn form(filename: &str, media_type: &str, content: &[u8], fields: &[(&str, &str)]) -> Vec<u8> {
    let head = format!(
        "--cut\r\nContent-Disposition: form-data; name=\"photo\"; filename=\"{filename}\"\r\nContent-Type: {media_type}\r\n\r\n"
    );
    let rest: String = fields
        .iter()
        .map(|(name, value)| {
            format!("\r\n--cut\r\nContent-Disposition: form-data; name=\"{name}\"\r\n\r\n{value}")
        })
        .collect();
    [head.as_bytes(), content, rest.as_bytes(), b"\r\n--cut--\r\n"].concat()
}

const FORM: &str = "multipart/form-data; boundary=cut";

fn upload(client: &Client, content: &[u8]) -> Call {
    client
        .call("POST", "/v1/notes")
        .bytes(FORM, form("a.png", "image/png", content, &[("title", "t")]))
}

fn files(app: &App) -> usize {
    std::fs::read_dir(app.path(".tenter/uploads/notes")).map_or(0, Iterator::count)
}

#[test]
fn a_filename_is_read_however_the_client_encodes_it() {
    let server = app("local", "1mb").serve();
    let spellings: [&[u8]; 4] = [
        b"filename=\"=?utf-8?B?w6kucGRm?=\"; filename*=utf-8''%C3%A9.pdf",
        b"filename*=UTF-8'fr'%C3%A9.pdf",
        b"filename*=iso-8859-1''%E9.pdf",
        b"filename=\"\xe9.pdf\"",
    ];

    for spelling in spellings {
        let start = b"--cut\r\nContent-Disposition: form-data; name=photo; ";
        let rest = b"\r\n\r\nx\r\n--cut\r\nContent-Disposition: form-data; name=title\r\n\r\nt\r\n--cut--\r\n";
        let body = [start, spelling, rest].concat();

        let note = server.call("POST", "/v1/notes").bytes(FORM, body).data(201);
        assert_eq!(note["photo_filename"], "é.pdf");
    }
}

#[test]
fn a_file_is_stored_described_and_downloaded_under_the_rules_of_get() {
    let server = app("local", "1mb").serve();
    let owner = server.user("a", 1, None);
    let content = b"\x89PNG\r\n--cu\0t\xff";
    let body = form(
        "../../é x.PNG",
        "image/png",
        content,
        &[("title", "é"), ("views", "7"), ("tags", "1"), ("tags", "2"), ("extra", "{\"a\":1}")],
    );
    let note = owner
        .call("POST", "/v1/notes")
        .bytes(FORM, body)
        .before(json!([["copy", "/input", "/input"]]))
        .data(201);
    let shown =
        ["photo_filename", "photo_mime_type", "photo_size", "title", "views", "tags", "extra"]
            .map(|field| note[field].clone());
    assert_eq!(
        json!(shown),
        json!(["é x.PNG", "image/png", content.len(), "é", 7, [1, 2], {"a": 1}])
    );
    let path = format!("{}/photo", at("notes", &note));
    let download = owner.get(&path).expect(200);
    assert_eq!(
        (&*download.bytes, download.header("content-type")),
        (&content[..], Some("image/png"))
    );
    assert_eq!(
        download.header("content-disposition"),
        Some("attachment; filename=\"_ x.PNG\"; filename*=UTF-8''%C3%A9%20x%2EPNG")
    );
    server.get(&path).error(401);
    server.user("a", 2, None).get(&path).error(403);
    owner.get(&path).after(json!([["fail", "forbidden", null]])).error(403);
    owner.get(&path).after(json!([["set", "/data/photo", "notes/another.png"]])).error(404);
}

#[test]
fn a_request_that_fails_leaves_no_file() {
    let server = app("local", "1mb").serve();
    let post = |body: Vec<u8>| server.call("POST", "/v1/notes").bytes(FORM, body);
    let whole = form("a.png", "image/png", &[0; 900_000], &[("title", "t")]);
    for (call, status) in [
        (upload(&server, &[0; (1 << 20) + 1]), 413),
        (post(form("a.exe", "text/html", b"x", &[("title", "t")])), 422),
        (post(form("a.pdf", "text/plain", b"x", &[("title", "t"), ("views", "many")])), 422),
        (post(form("", "image/png", b"", &[("title", "t"), ("photo", "notes/theirs.png")])), 422),
        (post(whole[..800_000].to_vec()), 400),
        (post(vec![b'x'; 3 << 20]), 413),
        (server.call("POST", "/v1/notes").bytes("text/plain", "t"), 415),
        (upload(&server, b"x").before(json!([["set", "/input/photo", "notes/theirs.png"]])), 500),
        (upload(&server, b"x").after(json!([["fail", "conflict", "no"]])), 409),
        (upload(&server, b"x").before(json!([["remove", "/input/photo"]])), 201),
    ] {
        call.expect(status);
        assert_eq!(files(&server.app), 0, "after a {status}");
    }
    // Nor does a client that leaves, or a host that is killed, in the middle of the file.
    let begin = |server: &Server| {
        let mut stream = server.connect();
        write!(stream, "POST /v1/notes HTTP/1.1\r\nhost: t\r\ncontent-type: {FORM}\r\ncontent-length: {}\r\n\r\n", whole.len()).unwrap();
        stream.write_all(&whole[..800_000]).unwrap();
        eventually("part of the file", || {
            (files(&server.app) == 1).then_some(stream.try_clone().unwrap())
        })
    };
    drop(begin(&server));
    eventually("no file", || (files(&server.app) == 0).then_some(()));
    let _stream = begin(&server);
    let server = server.restart();
    server.app.sql("UPDATE _tenter_files SET due = due - 7200000");
    eventually("no file", || (files(&server.app) == 0).then_some(()));
}

#[test]
fn a_file_goes_when_it_is_replaced_or_its_row_is_removed_and_not_before() {
    let server = app("local", "100").serve();
    let owner = server.user("a", 1, None);
    let [first, second] = [0, 1].map(|_| upload(&owner, b"old").data(201));
    let path = at("notes", &first);
    let refuse = json!([["fail", "conflict", "no"]]);
    let replace = owner.call("PATCH", &path).bytes(FORM, form("b.png", "image/png", b"new", &[]));
    let stored = || (owner.get(&format!("{path}/photo")).expect(200).text(), files(&server.app));
    replace.clone().after(refuse.clone()).error(409);
    owner.delete(&path).after(refuse).error(409);
    assert_eq!(stored(), ("old".into(), 2));
    replace.data(200);
    assert_eq!(stored(), ("new".into(), 2));
    owner.delete(&path).after(json!([["delete", "notes", second["id"]]])).expect(204);
    assert_eq!(files(&server.app), 0);
}

mod once {
    use super::*;
    use crate::support::service::{Service, free_port};

    /// How far the server's peak memory rises, in MiB, for a file 16 times as large as one that it has had.
    fn growth(server: &Server) -> usize {
        let owner = server.user("a", 1, None);
        let peaks = [16, 256].map(|mebibytes| {
            let content = vec![7; mebibytes << 20];
            let note = upload(&owner, &content).data(201);
            assert!(
                owner.get(&format!("{}/photo", at("notes", &note))).expect(200).bytes == content
            );
            owner.delete(&at("notes", &note)).expect(204);
            server.memory("VmHWM") >> 10
        });
        println!("peak MiB after 16 MiB and after 256 MiB: {peaks:?}");
        peaks[1] - peaks[0]
    }

    #[test]
    fn memory_does_not_grow_with_the_file() {
        assert!(growth(&app("local", "1gb").serve()) < 64);
    }

    #[test]
    #[ignore = "tests/run adds this: it needs Python tools"]
    fn files_go_to_s3_and_leave_it() {
        let port = free_port();
        let app = app("s3", "1gb");
        let s3 = Service::start(
            tools::python_tool(&app, "moto_server").args([
                "-H",
                "127.0.0.1",
                "-p",
                &port.to_string(),
            ]),
            port,
        );
        let bucket = Client::new(&format!("http://127.0.0.1:{port}/files"));
        bucket.call("PUT", "").expect(200);
        let options = format!(
            "bucket: files, endpoint: 'http://127.0.0.1:{port}', region: us-east-1, access_key_id: a, secret_access_key: b"
        );
        let server = app.config(format!("storage: {{ s3: {{ {options} }} }}")).serve();
        assert!(growth(&server) < 96);
        upload(&server, b"x").after(json!([["fail", "conflict", "no"]])).error(409);
        let kept = upload(&server, b"x").data(201);
        let listing = bucket.get("?list-type=2").expect(200).text();
        assert!(
            listing.matches("<Key>").count() == 1
                && listing.contains(kept["photo"].as_str().unwrap()),
            "{listing}"
        );
        drop(s3);
        upload(&server, b"x").error(503);
    }
}

#[test]
fn a_file_that_is_removed_takes_its_name_type_and_size_with_it() {
    let server = app("local", "100").serve();
    let owner = server.user("a", 1, None);
    let [first, second] = [0, 1].map(|_| upload(&owner, b"old").data(201));
    let by_client = owner
        .call("PATCH", &at("notes", &first))
        .bytes(FORM, form("", "image/png", b"", &[("photo", "")]));
    let steps = json!([["update", "notes", second["id"], {"photo": null}, "/data"]]);
    for note in [by_client.data(200), owner.get(&at("notes", &second)).after(steps).data(200)] {
        let shown = ["photo", "photo_filename", "photo_mime_type", "photo_size"]
            .map(|field| note.get(field));
        assert_eq!(shown, [Some(&Value::Null); 4]);
    }
    assert_eq!(files(&server.app), 0);
}

#[test]
fn an_upload_endpoint_takes_json_too() {
    let server = app("local", "100").serve();
    let owner = server.user("a", 1, None);
    let path = at("notes", &upload(&owner, b"x").data(201));

    let note = owner.patch(&path, json!({"title": "new", "extra": null})).data(200);
    assert_eq!((&note["title"], &note["photo_size"]), (&json!("new"), &json!(1)));
    assert_eq!(
        owner.patch(&path, json!({"photo": "notes/other.png"})).invalid(),
        ["photo:invalid_type"]
    );
    assert_eq!(owner.patch(&path, json!({"photo": null})).data(200)["photo_size"], Value::Null);
    assert_eq!(files(&server.app), 0);
}

/// Against stubs of S3. The host is given keys, so it asks no cloud for any.
mod stubbed_once {
    use std::io::{Read, Write};

    use super::{app, upload};
    use crate::support::stub::Stub;
    use crate::support::*;

    fn on_s3(endpoint: &str) -> Server {
        let options = format!(
            "bucket: files, metadata_endpoint: '{endpoint}', access_key_id: '${{S3_KEY:}}', read_timeout: 20s"
        );
        app("s3", "1gb")
                .config(format!("storage: {{ s3: {{ {options} }} }}\nlimits: {{ buffers_mb: 32 }}"))
                .file(".env", format!("AWS_ENDPOINT_URL={endpoint}\nAWS_ACCESS_KEY_ID=from-env\nAWS_SECRET_ACCESS_KEY=b\n"))
                .serve()
    }

    #[test]
    fn small_uploads_take_little_room_and_keys_come_from_the_env_file() {
        let all_there = std::sync::Barrier::new(20);
        let s3 = Stub::start(move |_| {
            all_there.wait();
            ("200 OK\r\netag: \"e\"".into(), String::new())
        });
        let server = on_s3(&s3.url);
        in_parallel(20, |_| upload(&server, b"x").data(201));
        assert_has(&s3.requests.lock().unwrap()[0], "Credential=from-env/");
    }

    #[test]
    fn a_download_may_take_longer_than_thirty_seconds() {
        const SECONDS: usize = 33;
        let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        let server = on_s3(&format!("http://{}", listener.local_addr().unwrap()));
        std::thread::spawn(move || {
            for (mut stream, length) in listener.incoming().map_while(Result::ok).zip([0, SECONDS])
            {
                assert!(stream.read(&mut [0; 4096]).unwrap() > 0);
                let head = "HTTP/1.1 200 OK\r\nconnection: close\r\netag: \"e\"\r\nlast-modified: Tue, 01 Jan 2030 00:00:00 GMT";
                write!(stream, "{head}\r\ncontent-length: {length}\r\n\r\n").unwrap();
                for _ in 0..length {
                    std::thread::sleep(std::time::Duration::from_secs(1));
                    stream.write_all(b"x").unwrap();
                }
                stream.read_to_end(&mut Vec::new()).ok();
            }
        });

        let owner = server.user("a", 1, None);
        let path = at("notes", &upload(&owner, b"x").data(201));
        assert_eq!(owner.get(&format!("{path}/photo")).expect(200).text(), "x".repeat(SECONDS));
    }
}

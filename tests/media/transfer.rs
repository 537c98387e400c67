//! Compression, and ranges of files.

use std::io::Read;

use super::*;

fn gunzip(bytes: &[u8]) -> Vec<u8> {
    let mut plain = Vec::new();
    flate2::read::GzDecoder::new(bytes).read_to_end(&mut plain).unwrap();
    plain
}

#[test]
fn a_large_body_is_compressed_for_a_client_that_asks() {
    let server = App::notes().serve();

    for length in [1_000, 200_000] {
        let note = server.post("/v1/notes", json!({"title": "é".repeat(length)})).data(201);
        let get =
            |wish| server.get(&at("notes", &note)).header("accept-encoding", wish).expect(200);
        let plain = get("identity");

        for wish in ["gzip", "gzip, deflate, br, zstd", "br;q=1.0, GZIP;q=0.5"] {
            let packed = get(wish);
            assert_eq!(packed.header("content-encoding"), Some("gzip"), "{wish}");
            assert_eq!(packed.header("vary"), Some("Accept-Encoding"));
            assert_eq!(gunzip(&packed.bytes), plain.bytes);
            assert!(packed.bytes.len() < plain.bytes.len() / 4);
        }
        for wish in ["", "br", "gzip;q=0", "identity, gzip;q=0.1", ";;"] {
            let response = get(wish);
            assert_eq!(response.header("content-encoding"), None, "{wish}");
            assert_eq!(response.header("vary"), Some("Accept-Encoding"));
            assert_eq!(response.bytes, plain.bytes);
        }
    }
}

#[test]
fn only_text_of_860_bytes_or_more_is_compressed() {
    let server = acting("produces: ['*/*']").serve();
    let coding = |media_type: &str, length| {
        let response = json!({"content_type": media_type, "text": "a".repeat(length)});
        let call = act(&server, json!([["set", "/response", response]]));
        let sent = call.header("accept-encoding", "gzip").expect(200);
        sent.header("content-encoding").map(String::from)
    };

    assert_eq!(coding("text/csv; charset=utf-8", 860).as_deref(), Some("gzip"));
    assert_eq!(coding("image/svg+xml", 860).as_deref(), Some("gzip"));
    assert_eq!(coding("text/csv", 859), None);
    assert_eq!(coding("image/png", 2_000), None);
}

#[test]
fn a_compressed_response_varies_by_origin_too_and_its_etag_still_matches() {
    let server = App::notes().config("cors: { origins: ['https://app.example.com'] }").serve();
    let browser = server.with("origin", "https://app.example.com").with("accept-encoding", "gzip");
    let note = server.post("/v1/notes", json!({"title": "a".repeat(2_000)})).data(201);
    let path = at("notes", &note);

    let packed = browser.get(&path).expect(200);
    let vary = format!("{:?}", Vec::from_iter(packed.headers.get_all("vary"))).to_lowercase();
    ["origin", "accept-encoding"].iter().for_each(|name| assert_has(&vary, name));

    let etag = packed.header("etag").unwrap();
    assert!(browser.get(&path).header("if-none-match", etag).expect(304).bytes.is_empty());
    browser.patch(&path, json!({"views": 1})).header("if-match", etag).expect(200);
}

#[test]
fn a_replayed_response_is_encoded_for_the_client_that_asks_again() {
    let server = App::notes().serve();
    let create = server.post("/v1/notes", json!({"title": "a".repeat(2_000)}));
    let create = create.header("idempotency-key", "k1");

    let first = create.clone().header("accept-encoding", "gzip").expect(201);
    let again = create.header("accept-encoding", "identity").expect(201);
    assert_eq!(again.bytes, gunzip(&first.bytes));
}

fn files() -> Server {
    let upload = "{ upload: { field: file, storage: local }, auth";
    let yaml = things("file: { type: file }\nfile_mime_type: { type: string }")
        .replace("create: { auth", &format!("create: {upload}"))
        .replace("update: { auth", &format!("update: {upload}"));
    App::new().resource(yaml).serve()
}

fn with_file(call: Call, content: &str) -> Call {
    let head = "Content-Disposition: form-data; name=\"file\"; filename=\"a.txt\"";
    let body =
        format!("--cut\r\n{head}\r\nContent-Type: text/plain\r\n\r\n{content}\r\n--cut--\r\n");
    call.bytes("multipart/form-data; boundary=cut", body)
}

#[test]
fn a_download_gives_the_one_range_that_is_asked_for() {
    let server = files();
    let content = "0123456789".repeat(200);
    let thing = with_file(server.call("POST", "/v1/things"), &content).data(201);
    let download = server.get(&format!("{}/file", at("things", &thing)));
    let download = download.header("accept-encoding", "gzip");

    let ranges = [
        ("0-0", 0, 0),
        ("3-1502", 3, 1502),
        ("1995-", 1995, 1999),
        ("-3", 1997, 1999),
        ("1998-99999", 1998, 1999),
        ("-99999", 0, 1999),
    ];
    for (range, first, last) in ranges {
        let part = download.clone().header("range", &format!("bytes={range}")).expect(206);
        assert_eq!(part.text(), content[first..=last]);
        assert_eq!(part.header("content-range").unwrap(), format!("bytes {first}-{last}/2000"));
        assert_eq!(part.header("content-length").unwrap(), (last - first + 1).to_string());
    }

    for ignored in ["bytes=0-1,5-6", "bytes=5-2", "bytes=a-b", "lines=1-2"] {
        let whole = download.clone().header("range", ignored).expect(200);
        assert_eq!((whole.header("accept-ranges"), whole.text()), (Some("bytes"), content.clone()));
    }

    for beyond in ["bytes=2000-", "bytes=-0", "bytes=18446744073709551615-"] {
        let refusal = download.clone().header("range", beyond).expect(416);
        assert_eq!(refusal.error()["code"], "RANGE_NOT_SATISFIABLE");
        assert_eq!(refusal.header("content-range"), Some("bytes */2000"));
    }
}

#[test]
fn a_download_is_resumed_only_while_the_file_is_the_same() {
    let server = files();
    let path = at("things", &with_file(server.call("POST", "/v1/things"), "old text").data(201));
    let download = server.get(&format!("{path}/file"));

    let first = download.clone().expect(200);
    let resume =
        download.header("range", "bytes=4-").header("if-range", first.header("etag").unwrap());
    assert_eq!(resume.clone().expect(206).text(), "text");

    with_file(server.call("PATCH", &path), "new text").data(200);
    assert_eq!(resume.expect(200).text(), "new text");
}

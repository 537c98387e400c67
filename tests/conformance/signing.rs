//! WIT 1.1 and the raw request. The committed Rust guest is older than both.

use ring::{digest, hmac};

use super::notes;
use crate::support::*;

const ACT: &str = "  act: { method: POST, path: /act, auth: public, handler: 'wasm:guest.wasm', \
                   accepts: ['*/*'], produces: [application/octet-stream], query: { n: { type: integer, default: 7 } } }
  me: { method: GET, path: /me, auth: [member], handler: 'wasm:guest.wasm' }";

fn hex(bytes: impl AsRef<[u8]>) -> String {
    bytes.as_ref().iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn a_webhook_is_verified_and_echoed_byte_for_byte(language: &str) {
    let server = notes(language).resource(format!("{NOTES}{ACT}")).serve();
    let key = hmac::Key::new(hmac::HMAC_SHA256, "whsec_é".as_bytes());
    let deliver = |body: &[u8], signature: &str| {
        let steps = json!([
            ["webhook", "whsec_é", "/headers/x-signature"],
            ["echo", "application/octet-stream"]
        ]);
        let call = server.call("POST", "/v1/act").bytes("application/json", body);
        call.header("x-signature", signature).script("handler", steps)
    };

    let spaced = "\u{feff} {\"b\" :\t1.50,\r\n\r\"a\":\"\\u00e9 é🦀\u{2028}\" }\n\n".as_bytes();
    let every_byte = Vec::from_iter((0..=255).cycle().take(70_001));
    for body in [spaced, b"\xff\xfe\0caf\xe9\r\n", &every_byte, b""] {
        let signature = hex(hmac::sign(&key, body));
        assert_eq!(deliver(body, &signature).expect(200).bytes, body);

        deliver(&[body, b" "].concat(), &signature).error(401);
        deliver(body, &signature[..62]).error(401);
    }
}

pub fn passwords_tokens_digests_delayed_jobs_narrowing_and_redirects_work(language: &str) {
    let app = notes(language).resource(format!("{NOTES}{ACT}"));
    let server = app.settings("tokens: [member], jobs: [job]").serve();
    let act = |steps: Value| server.call("POST", "/v1/act").script("handler", steps);

    let steps = json!([
        ["hash", "é🦀", "/data/hash"],
        ["sign", {"sub": "kim", "role": "member", "plan": "é"}, 600, "/data/token"],
        ["try", ["sign", {"sub": "kim", "role": "admin"}, 600, "/data/no"], "/data/refusal"],
        ["digest", "sha1", "é", "/data/sha1"],
        ["digest", "sha256", "é", "/data/sha256"],
        ["digest", "sha384", "é", "/data/sha384"],
        ["digest", "sha512", "é", "/data/sha512"],
        ["enqueue_at", "job", {}, "2100-01-02T03:04:05+01:00", "/data/later"],
        ["enqueue_at", "job", {"script": "[]"}, "2001-01-01T00:00:00Z", "/data/due"],
        ["copy", "/query/n", "/data/n"],
    ]);
    let seen = act(steps).data(200);
    assert_eq!((&seen["refusal"]["code"], &seen["n"]), (&json!("INTERNAL_ERROR"), &json!(7)));

    let algorithms = [
        ("sha1", &digest::SHA1_FOR_LEGACY_USE_ONLY),
        ("sha256", &digest::SHA256),
        ("sha384", &digest::SHA384),
        ("sha512", &digest::SHA512),
    ];
    for (name, algorithm) in algorithms {
        assert_eq!(seen[name], hex(digest::digest(algorithm, "é".as_bytes())), "{name}");
    }

    let steps = json!([
        ["verify", "é🦀", seen["hash"], "/data/right"],
        ["verify", "e🦀", seen["hash"], "/data/wrong"],
        ["verify", "é🦀", null, "/data/none"],
    ]);
    assert_eq!(act(steps).data(200), json!({"right": true, "wrong": false, "none": false}));

    let kim = server.with("authorization", &format!("Bearer {}", seen["token"].as_str().unwrap()));
    let claims =
        kim.get("/v1/me").script("handler", json!([["copy", "/user/claims", "/data"]])).data(200);
    assert_eq!((&claims["sub"], &claims["plan"]), (&json!("kim"), &json!("é")));
    assert_eq!(claims["exp"], claims["iat"].as_i64().unwrap() + 600);

    server.logged(&[seen["due"].as_str().unwrap(), "the job is done"]);
    let waiting = server.app.sql("SELECT id, due FROM _tenter_jobs WHERE state = 'queued'");
    assert_eq!(waiting, format!("{}|4102538645000", seen["later"].as_str().unwrap()));

    for title in ["a", "b", "c"] {
        server.post("/v1/notes", json!({"title": title})).data(201);
    }
    let steps = json!([
        ["narrow", {"or": [{"title": "a"}, {"title": "b"}]}],
        ["narrow", {"or": [{"title": "b"}, {"title": "c"}]}],
    ]);
    assert_eq!(column(&server.get("/v1/notes").before(steps).data(200), "title"), json!(["b"]));

    let redirect = act(json!([["redirect", "/thanks?a=1"]])).expect(303);
    assert_eq!(redirect.header("location"), Some("/thanks?a=1"));
}

//! Tokens, roles and CORS.

use std::sync::{Arc, Mutex};

use base64::Engine;
use jsonwebtoken::{Algorithm, EncodingKey, Header};

use crate::support::stub::Stub;
use crate::support::*;

const LATER: u64 = 4_000_000_000;

fn app() -> App {
    App::notes().resource(
        NOTES
            .replacen("public", "[admin, owner]", 1)
            .replace("create: { auth: public", "create: { auth: [admin]"),
    )
}

fn create(client: &Client) -> Call {
    client.post("/v1/notes", json!({"title": "t"})).after(json!([["copy", "/user", "/data"]]))
}

#[test]
fn only_a_good_token_with_the_right_role_gets_in() {
    let server = app().serve();
    assert_eq!(
        create(&server.user("admin", 1, Some(2))).data(201),
        json!({
            "id": uuid(1), "role": "admin", "roles": ["admin"], "tenant_id": uuid(2),
            "claims": {"sub": uuid(1), "role": "admin", "tenant_id": uuid(2), "exp": LATER},
        })
    );
    for role in ["member", "owner", "super_admin", "public"] {
        create(&server.user(role, 1, None)).error(403);
    }
    let now = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs();
    let sign = |algorithm, secret: &str| {
        let claims = json!({"sub": "u", "role": "admin", "exp": LATER});
        jsonwebtoken::encode(
            &Header::new(algorithm),
            &claims,
            &EncodingKey::from_secret(secret.as_bytes()),
        )
        .unwrap()
    };
    let unsigned =
        format!("eyJhbGciOiJub25lIn0.{}.", sign(Algorithm::HS256, "x").split('.').nth(1).unwrap());
    let tokens = [
        sign(Algorithm::HS256, "another"),
        sign(Algorithm::HS512, SECRET),
        unsigned,
        "nonsense".into(),
    ];
    let claims = [
        json!({"sub": "u", "role": "admin", "exp": now - 5}),
        json!({"sub": "u", "role": "admin"}),
        json!({"role": "admin", "exp": LATER}),
        json!({"sub": "u", "role": "admin", "exp": LATER, "nbf": LATER - 1}),
        json!({"sub": "u", "role": "admin", "exp": LATER, "token_type": "refresh"}),
    ];
    let forged = tokens.map(|token| server.with("authorization", &format!("Bearer {token}")));
    for client in forged
        .into_iter()
        .chain(claims.map(|claims| server.claiming(claims)))
        .chain([server.with("a", "b")])
    {
        assert_eq!(create(&client).expect(401).header("www-authenticate"), Some("Bearer"));
    }
    // `owner` with no `created_by` matches nobody, and says so.
    assert!(server.user("member", 1, None).all("/v1/notes").is_empty());
    server.logged(&["`owner` matches nobody"]);
}

#[test]
fn the_token_command_and_the_server_share_a_local_secret_on_loopback_only() {
    let app = app().env("JWT_SECRET", "");
    let token = app.run(&["token", "--role", "admin", "--sub", "kim", "--tenant", "t"]).stdout;
    let server = app.serve();
    let user = create(&server.with("authorization", &format!("Bearer {}", token.trim()))).data(201);
    assert_eq!(["id", "role", "tenant_id"].map(|name| &user[name]), ["kim", "admin", "t"]);
    let refused = app.run(&["serve", "--listen", "0.0.0.0:0"]);
    assert_eq!(refused.code, 1);
    assert_has(&refused.stderr, "set JWT_SECRET");
}

/// A new RSA key, and its public half as a JWK.
pub fn key(app: &App, id: &str) -> (EncodingKey, Value) {
    let run = |script: &str| {
        let mut command = app.program("sh");
        command.args(["-c", script]);
        output(command)
    };
    let modulus = run(
        "openssl genrsa 2048 | openssl rsa -traditional -outform der -out key && openssl rsa -inform der -in key -noout -modulus",
    );
    let bytes: Vec<_> = (8..modulus.len())
        .step_by(2)
        .map(|at| u8::from_str_radix(&modulus[at..at + 2], 16).unwrap())
        .collect();
    let jwk = json!({"kty": "RSA", "kid": id, "e": "AQAB", "n": base64::prelude::BASE64_URL_SAFE_NO_PAD.encode(bytes)});
    (EncodingKey::from_rsa_der(&std::fs::read(app.path("key")).unwrap()), jwk)
}

#[test]
#[ignore = "tests/run adds this: it needs OpenSSL"]
fn an_identity_providers_tokens_are_checked_against_its_keys_as_they_rotate() {
    let app = app();
    let ((old, old_jwk), (new, new_jwk)) = (key(&app, "old"), key(&app, "new"));
    let published = Arc::new(Mutex::new(json!("down")));
    let keys = published.clone();
    let provider = Stub::start(move |_| ("200 OK".into(), keys.lock().unwrap().to_string()));
    let server = app
        .config(format!(
            "auth: {{ jwks_url: '{}/keys', issuer: idp, audience: api }}",
            provider.url
        ))
        .serve();
    let bearing = |key: &EncodingKey, id: &str, issuer, audience| {
        let header = Header { kid: Some(id.into()), ..Header::new(Algorithm::RS256) };
        let claims =
            json!({"sub": "kim", "role": "admin", "exp": LATER, "iss": issuer, "aud": [audience]});
        create(&server.with(
            "authorization",
            &format!("Bearer {}", jsonwebtoken::encode(&header, &claims, key).unwrap()),
        ))
    };
    bearing(&old, "old", "idp", "api").error(503);
    *published.lock().unwrap() = json!({"keys": [{"kty": "unheard of"}, old_jwk]});
    eventually("the old key accepted", || {
        (bearing(&old, "old", "idp", "api").send().status == 201).then_some(())
    });
    for call in [
        bearing(&old, "old", "other", "api"),
        bearing(&old, "old", "idp", "other"),
        bearing(&new, "old", "idp", "api"),
    ] {
        call.error(401);
    }
    create(&server.user("admin", 1, None)).error(401);
    *published.lock().unwrap() = json!({"keys": [new_jwk]});
    eventually("the new key accepted", || {
        (bearing(&new, "new", "idp", "api").send().status == 201).then_some(())
    });
    bearing(&old, "old", "idp", "api").error(401);
}

#[test]
fn cors_lets_in_only_the_listed_origins() {
    let server = app().config("cors: { origins: ['https://app.example'] }").serve();
    let preflight = |origin| {
        let call = server
            .call("OPTIONS", "/v1/notes")
            .header("origin", origin)
            .header("access-control-request-method", "POST");
        call.header("access-control-request-headers", "authorization").send()
    };
    let allowed = preflight("https://app.example");
    assert_eq!(
        (allowed.status, allowed.header("access-control-allow-headers")),
        (204, Some("authorization"))
    );
    assert_eq!(
        preflight("https://app.example.evil.example").header("access-control-allow-origin"),
        None
    );
    let refusal = server.get("/v1/notes").header("origin", "https://app.example").expect(401);
    assert_eq!(
        (refusal.header("access-control-allow-origin"), refusal.header("vary")),
        (Some("https://app.example"), Some("Accept, Origin"))
    );
}

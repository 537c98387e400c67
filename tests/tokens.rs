//! Tokens as identity providers shape them, and where a client may put one.

mod once {
    use jsonwebtoken::{Algorithm, EncodingKey, Header};

    use crate::support::stub::Stub;
    use crate::support::*;

    const LATER: u64 = 4_000_000_000;

    fn now() -> u64 {
        std::time::UNIX_EPOCH.elapsed().unwrap().as_secs()
    }

    /// `create` is for editors, `list` for anyone who is signed in, and `get` is public.
    fn app(auth: &str) -> App {
        let notes = NOTES
            .replacen("public", "signed_in", 1)
            .replace("create: { auth: public", "create: { auth: [editor]");
        App::on(false)
            .resource(notes)
            .file("guest.wasm", guest("rust"))
            .config(format!("auth: {{ {auth} }}"))
    }

    fn create(client: &Client) -> Call {
        client.post("/v1/notes", json!({"title": "t"})).after(json!([["copy", "/user", "/data"]]))
    }

    fn token(claims: &Value) -> String {
        jsonwebtoken::encode(
            &Header::default(),
            claims,
            &EncodingKey::from_secret(SECRET.as_bytes()),
        )
        .unwrap()
    }

    #[test]
    #[ignore = "tests/run adds this: it needs OpenSSL"]
    fn each_providers_tokens_work_by_settings_alone() {
        let providers = [
            // Auth0
            (
                "audience: api, role_claim: 'https://example.com/roles', tenant_claim: org_id",
                json!({"aud": ["api", "https://idp/userinfo"], "https://example.com/roles": ["viewer", "editor"], "org_id": "7", "scope": "openid"}),
            ),
            // Keycloak
            (
                "audience: [web, account], role_claim: realm_access.roles, tenant_claim: org.id",
                json!({"aud": "account", "typ": "Bearer", "token_type": "Bearer", "realm_access": {"roles": ["offline_access", "editor"]}, "org": {"id": 7}}),
            ),
            // Cognito
            (
                "audience: app, audience_claim: client_id, role_claim: 'cognito:groups', tenant_claim: 'custom:tenant'",
                json!({"client_id": "app", "token_use": "access", "cognito:groups": ["editor"], "custom:tenant": "7"}),
            ),
            // Entra
            (
                "audience: 'api://app', role_claim: roles, tenant_claim: tid",
                json!({"aud": "api://app", "roles": ["editor"], "tid": "7", "nbf": now() + 2, "ver": "2.0"}),
            ),
            // Firebase
            (
                "audience: project, tenant_claim: firebase.tenant",
                json!({"aud": "project", "role": "editor", "auth_time": now(), "firebase": {"tenant": "7", "identities": {}}}),
            ),
            // Supabase
            (
                "audience: authenticated, role_claim: app_metadata.roles, tenant_claim: app_metadata.tenant",
                json!({"aud": "authenticated", "role": "authenticated", "app_metadata": {"roles": ["editor"], "tenant": 7}, "amr": [{"method": "otp"}]}),
            ),
            // Clerk
            (
                "role_claim: o.rol, tenant_claim: o.id",
                json!({"azp": "https://app.example", "o": {"id": "7", "rol": "editor"}, "nbf": now() - 10, "v": 2}),
            ),
        ];
        let (key, jwk) = crate::auth::key(&app(""), "k");
        let published = json!({"keys": [{"kty": "RSA", "kid": "k", "use": "enc", "alg": "RSA-OAEP", "n": "AQAB", "e": "AQAB"}, jwk]});
        let stub = Stub::start(move |_| ("200 OK".into(), published.to_string()));

        for (settings, mut claims) in providers {
            for (name, value) in [
                ("iss", json!("https://idp/")),
                ("sub", json!("u|1")),
                ("iat", json!(now() + 2)),
                ("exp", json!(LATER)),
            ] {
                claims[name] = value;
            }
            let header = Header { kid: Some("k".into()), ..Header::new(Algorithm::RS256) };
            let signed = jsonwebtoken::encode(&header, &claims, &key).unwrap();

            for (more, token) in
                [(format!(", jwks_url: '{}'", stub.url), signed), (String::new(), token(&claims))]
            {
                let server = app(&format!("issuer: 'https://idp/', {settings}{more}")).serve();
                let user =
                    create(&server.with("authorization", &format!("Bearer {token}"))).data(201);
                assert_eq!(
                    (&user["id"], &user["tenant_id"], &user["claims"]),
                    (&json!("u|1"), &json!("7"), &claims)
                );
                assert_eq!(user["role"], user["roles"][0]);
            }
        }
    }

    #[test]
    fn a_token_with_no_role_is_signed_in_and_no_more() {
        let server = app("").serve();
        let client = server.claiming(json!({"sub": 7, "exp": LATER}));
        server.get("/v1/notes").error(401);
        assert_has(&server.cause(&create(&client).error(403)), "the claim `role`");

        let user = client.get("/v1/notes").after(json!([["copy", "/user", "/data"]])).data(200);
        assert_eq!(
            (&user["id"], &user["role"], &user["roles"]),
            (&json!("7"), &json!(null), &json!([]))
        );
    }

    #[test]
    fn each_refusal_is_logged_with_its_cause_and_without_its_token_on_a_public_route_too() {
        let server = app("issuer: idp, audience: api").serve();
        let good = json!({"sub": "u", "exp": LATER, "iss": "idp", "aud": "api"});
        let with = |name: &str, value: Value| {
            let mut claims = good.clone();
            claims[name] = value;
            (format!("`{name}`"), token(&claims))
        };
        let headed = |header: Value| {
            use base64::Engine;
            let header = base64::prelude::BASE64_URL_SAFE_NO_PAD.encode(header.to_string());
            let message = format!("{header}.{}", token(&good).split('.').nth(1).unwrap());
            let key = EncodingKey::from_secret(SECRET.as_bytes());
            format!(
                "{message}.{}",
                jsonwebtoken::crypto::sign(message.as_bytes(), &key, Algorithm::HS256).unwrap()
            )
        };
        server
            .with("authorization", &format!("Bearer {}", headed(json!({"alg": "HS256"}))))
            .get("/v1/notes")
            .data(200);

        for (cause, token) in [
            with("iss", json!("other")),
            with("aud", json!(null)),
            with("exp", json!(now() - 5)),
            with("nbf", json!(now() + 120)),
            with("iat", json!(now() + 120)),
            with("sub", json!({})),
            with("role", json!([{}])),
            with("tenant_id", json!(1.5)),
            with("token_type", json!("refresh")),
            ("`crit`".into(), headed(json!({"alg": "HS256", "crit": ["x"], "x": 1}))),
            ("RS256".into(), headed(json!({"alg": "RS256"}))),
            ("`none`".into(), headed(json!({"alg": "none"}))),
        ] {
            let client = server.with("authorization", &format!("Bearer {token}"));
            assert_has(&server.cause(&client.get("/v1/notes").error(401)), &cause);
            let missing = client.get(&format!("/v1/notes/{}", uuid(1))).error(404);
            server.logged(&[missing["request_id"].as_str().unwrap(), "anonymous", &cause]);
            assert!(token.split('.').all(|part| !server.log().contains(part)));
        }
    }

    #[test]
    fn a_token_may_come_under_another_scheme_or_in_a_cookie_that_other_sites_cannot_use() {
        let app = app("schemes: [Token], cookie: session, issuer: idp, role_claim: a.roles");
        app.write(
            "tenter.yaml",
            app.read("tenter.yaml")
                + "\ncors: { origins: ['capacitor://localhost'], credentials: true }",
        );
        let token = app.stdout(&["token", "--role", "viewer", "--role", "editor"]);
        let server = app.serve();
        create(&server.with("authorization", &format!("token {token}"))).data(201);
        create(&server.with("authorization", &format!("Bearer {token}"))).error(401);

        let browser = server.with("cookie", &format!("theme=dark; session={token}"));
        browser.get("/v1/notes").header("origin", "https://other.example").data(200);
        create(&browser).header("origin", &server.url).data(201);
        create(&browser).error(403);
        for origin in ["https://other.example", "null", &format!("{}.other.example", server.url)] {
            create(&browser).header("origin", origin).error(403);
        }

        let listed = create(&browser).header("origin", "capacitor://localhost").expect(201);
        assert_eq!(listed.header("access-control-allow-origin"), Some("capacitor://localhost"));
        assert_eq!(listed.header("access-control-allow-credentials"), Some("true"));
        assert_has(listed.header("access-control-expose-headers").unwrap(), "x-request-id");

        app.write("tenter.yaml", "cors: { origins: ['*'], credentials: true }");
        assert_has(&app.run(&["check"]).stdout, "`credentials` cannot go with `*`");
    }
}

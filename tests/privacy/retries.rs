//! ETags and idempotency keys.

use super::*;

#[test]
fn a_right_tag_for_a_hidden_row_gets_the_same_answer_as_a_wrong_one() {
    let Scene { server, owner, theirs } = scene("");
    let path = at("docs", &theirs);
    let right = owner.get(&path).expect(200).header("etag").unwrap().to_owned();
    let wrong = format!("\"{}\"", "0".repeat(right.len() - 2));

    for (stranger, status) in [
        (server.user("member", 2, Some(1)), "403 [None, None]"),
        (server.user("admin", 1, Some(2)), "404 [None, None]"),
        (Client::new(&server.url), "401 [None, None]"),
    ] {
        for (call, header) in [
            (stranger.get(&path), "if-none-match"),
            (stranger.patch(&path, json!({"title": "stolen"})), "if-match"),
            (stranger.delete(&path), "if-match"),
        ] {
            let plain = answer(call.clone());
            assert!(plain.starts_with(status), "{plain}");
            for tag in [&*right, &wrong, "*"] {
                assert_eq!(answer(call.clone().header(header, tag)), plain);
            }
        }
    }
    owner.get(&path).header("if-none-match", &right).expect(304);
}

#[test]
fn a_tag_says_nothing_of_a_sensitive_value() {
    let Scene { server, owner, theirs } = scene("sensitive: [docs.pin]");
    let path = at("docs", &theirs);
    owner.post("/v1/docs", json!({"title": "child", "parent_id": theirs["id"]})).expect(201);
    let answers = |pin: &str| {
        server.app.sql(&format!("UPDATE docs SET pin = '{pin}'"));
        let guess = owner.patch(&path, json!({"pin": "hush1234"}));
        [owner.get(&path), owner.get(&format!("{path}?include=children")), guess].map(answer)
    };

    let first = answers("hush1234");
    assert!(first.iter().all(|answer| answer.starts_with("200 [Some(")), "{first:?}");
    assert_eq!(answers("another"), first);
}

#[test]
fn a_key_is_replayed_only_to_its_caller_and_is_unused_for_any_other() {
    let Scene { server, owner, theirs } = scene("");
    let update = |client: &Client, key: &str, title: &str| {
        client.patch(&at("docs", &theirs), json!({"title": title})).header("idempotency-key", key)
    };
    let create = |client: &Client| {
        client.post("/v1/docs", json!({"title": "t"})).header("idempotency-key", "create")
    };
    update(&owner, "used", "classified").expect(200);
    let created = create(&owner).data(201);

    for (user, tenant, status) in [(2, 1, "403"), (1, 2, "404")] {
        let stranger = server.user("member", user, Some(tenant));
        let unused = answer(update(&stranger, "unused", "classified"));
        assert!(unused.starts_with(status), "{unused}");
        assert_eq!(answer(update(&stranger, "used", "classified")), unused);
        assert_eq!(answer(update(&stranger, "used", "other")), unused);

        let own = create(&stranger).data(201);
        assert_eq!(
            [&own["created_by"], &own["org_id"]],
            [&json!(uuid(user)), &json!(uuid(tenant))]
        );
    }

    update(&server, "used", "classified").error(401);
    update(
        &server.claiming(json!({"sub": uuid(1), "tenant_id": uuid(1), "exp": 1})),
        "used",
        "classified",
    )
    .error(401);
    assert_eq!(create(&owner).data(201), created);
}

#[test]
fn a_key_is_not_replayed_to_a_caller_who_has_lost_the_role() {
    let server = App::new().resource(things("").replace("auth: public", "auth: [admin]")).serve();
    let create = |role| {
        server.user(role, 1, None).post("/v1/things", json!({})).header("idempotency-key", "k")
    };

    create("admin").expect(201);
    create("member").error(403);
}

#[test]
fn callers_with_no_token_are_told_apart_by_their_api_keys() {
    let server = App::notes().serve();
    let callers = [
        server.with("x-api-key", "a"),
        server.with("x-api-key", "b"),
        server.user("member", 1, None),
        Client::new(&server.url),
    ];
    let create = |client: &Client| {
        client.post("/v1/notes", json!({"title": "t"})).header("idempotency-key", "k").data(201)
    };

    let first = callers.each_ref().map(create);
    assert_eq!(callers.each_ref().map(create), first);
    assert_eq!(server.all("/v1/notes").len(), 4);
}

#[test]
fn what_is_stored_for_a_key_has_no_sensitive_value_and_not_the_key() {
    use base64::prelude::{BASE64_STANDARD, Engine};

    let Scene { server, owner, .. } = scene("");
    let body = json!({"title": "kept", "pin": "hush1234", "password": "hush5678"});
    let create = owner.post("/v1/docs", body).header("idempotency-key", "hush-key");
    create.clone().expect(201);
    let replayed = create.expect(201).text();

    let stored = server.app.sql("SELECT * FROM _tenter_requests");
    assert_has(&stored, &BASE64_STANDARD.encode(&replayed));
    for text in [replayed, stored, server.log()] {
        assert!(!text.contains("hush"), "{text}");
    }
}

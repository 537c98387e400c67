//! `watch` and `Last-Event-ID`.

use super::*;

const WATCH: &str = "/v1/docs/watch";

/// An app whose `docs` have a watch, with the list's hooks or with none.
fn serve(has_hooks: bool, settings: &str) -> Server {
    let hooks = if has_hooks { "" } else { ", controller: { before: null, after: null }" };
    let docs = DOCS.replace("  get: ", &format!("  watch: {{ auth: *who{hooks} }}\n  get: "));
    App::notes().resource(docs).settings(&format!("write: [docs], {settings}")).serve()
}

fn write(client: &Client, title: &str) -> Value {
    let doc = json!({"title": title, "pin": "hush1234", "password": "hush5678"});
    client.post("/v1/docs", doc).data(201)
}

#[test]
fn a_stranger_hears_nothing_live_or_with_the_owners_event_id() {
    for has_hooks in [true, false] {
        let server = serve(has_hooks, "");
        let owner = server.user("member", 1, Some(1));
        Client::new(&server.url).get(WATCH).error(401);

        for (role, id, tenant) in [("member", 2, 1), ("member", 1, 2), ("admin", 1, 2)] {
            let stranger = server.user(role, id, Some(tenant));
            let aimed = format!(
                "{WATCH}?filter[or][0][org_id]={0}&filter[or][1][created_by]={0}&filter[or][2][title]=end&include=children",
                uuid(1)
            );
            let mut own = owner.get(WATCH).events();
            let start = own.last_id.clone();
            let live = [WATCH, &aimed].map(|path| stranger.get(path).events());

            let path = at("docs", &write(&owner, "classified"));
            owner.patch(&path, json!({"title": "more so"})).expect(200);
            owner.delete(&path).expect(204);
            write(&stranger, "end");

            let first = own.event();
            assert_eq!(first.body["data"]["title"], "classified");
            let resumed = [
                stranger.get(WATCH).resume(&start),
                stranger.get(&aimed).resume(&first.id),
                stranger.get(&format!("{WATCH}?last_event_id={start}")).events(),
            ];
            for mut events in live.into_iter().chain(resumed) {
                assert_eq!(events.until_end(), [], "{role} {id} of tenant {tenant}");
            }
            Client::new(&server.url).get(WATCH).header("last-event-id", &start).error(401);
        }
    }
}

#[test]
fn a_caller_with_no_tenant_is_answered_as_by_the_list() {
    let server = serve(false, "");
    let caller = server.user("admin", 1, None);

    assert_eq!(answer(caller.get(WATCH)).replace("/watch", ""), answer(caller.get("/v1/docs")));
}

#[test]
fn an_admin_hears_of_the_tenant_and_a_super_admin_of_all() {
    let server = serve(false, "");
    let mut admin = server.user("admin", 8, Some(1)).get(WATCH).events();
    let mut root = server.user("super_admin", 9, None).get(WATCH).events();

    for (title, tenant) in [("one", 1), ("two", 2), ("end", 1)] {
        write(&server.user("member", 1, Some(tenant)), title);
    }

    assert_eq!(admin.story(), ["created one"]);
    assert_eq!(root.story(), ["created one", "created two"]);
}

#[test]
fn a_hook_cannot_widen_a_stream_and_is_not_shown_anothers_row() {
    let server = serve(true, "");
    let stranger = server.user("member", 2, Some(1));
    let mut events = stranger
        .get(WATCH)
        .before(json!([["set", "/filter", {"or": [{"created_by": uuid(1)}, {"title": "end"}]}]]))
        .after(json!([["log", "warn", {"$": "/data/0/title"}], ["log", "warn", "looked"]]))
        .events();

    write(&server.user("member", 1, Some(1)), "classified");
    write(&stranger, "end");

    assert_eq!(events.until_end(), []);
    server.logged(&["looked"]);
    assert!(!server.log().contains("classified"));
}

#[test]
fn a_row_given_to_another_owner_leaves_with_its_key_alone() {
    let server = serve(false, "");
    let [giver, taker] = [1, 2].map(|id| server.user("member", id, Some(1)));
    let doc = write(&giver, "before");
    let [mut gave, mut took] = [&giver, &taker].map(|user| user.get(WATCH).events());

    server
        .user("admin", 3, Some(1))
        .patch(&at("docs", &doc), json!({"title": "after"}))
        .before(json!([["set", "/input/created_by", uuid(2)]]))
        .expect(200);

    assert_eq!(gave.data("deleted"), json!({"id": doc["id"]}));
    assert_eq!(took.data("created"), taker.all("/v1/docs")[0]);
}

#[test]
fn an_include_shows_only_the_related_rows_that_the_watcher_may_see() {
    let server = serve(true, "");
    let owner = server.user("member", 1, Some(1));
    let doc = write(&owner, "mine");
    let child = json!({"title": "classified", "parent_id": doc["id"]});
    server.user("admin", 2, Some(1)).post("/v1/docs", child).expect(201);
    let mut events = owner.get("/v1/docs/watch?include=children").events();

    owner.patch(&at("docs", &doc), json!({"title": "still mine"})).expect(200);

    assert_eq!(events.data("updated")["children"], json!([]));
}

#[test]
fn no_event_has_a_sensitive_or_transient_value() {
    for (has_hooks, settings) in [(false, ""), (true, ""), (true, "sensitive: [docs.pin]")] {
        let server = serve(has_hooks, settings);
        let owner = server.user("member", 1, Some(1));
        let live = owner.get(WATCH).events();
        let start = live.last_id.clone();
        let parent = write(&owner, "parent");
        let child = json!({"title": "child", "pin": "hush0000", "parent_id": parent["id"]});
        owner.post("/v1/docs", child).expect(201);
        owner.patch(&at("docs", &parent), json!({"pin": "hush4321"})).expect(200);
        write(&owner, "end");

        let related = owner.get("/v1/docs/watch?include=parent,children").resume(&start);
        for mut events in [live, related] {
            let events = events.until_end();
            assert_eq!(events.len(), 3);
            assert!(!format!("{events:?}").contains("hush"), "{events:?}");
        }
        let picked = owner.get("/v1/docs/watch?fields=pin").resume(&start).data("created");
        assert_eq!(picked, json!({}));
        for query in ["filter[pin]=hush1234", "filter[pin][starts_with]=h"] {
            let listed = owner.get(&format!("/v1/docs?{query}")).invalid();
            assert_eq!(owner.get(&format!("{WATCH}?{query}")).invalid(), listed);
        }
    }
}

#[test]
fn a_hook_sees_as_much_of_a_sensitive_value_as_in_a_list() {
    let server = serve(true, "");
    let owner = server.user("member", 1, Some(1));
    let steps = json!([["copy", "/data/0/pin", "/data/0/title"]]);
    let mut events = owner.get(WATCH).after(steps.clone()).events();

    write(&owner, "t");
    assert_eq!(events.data("created"), owner.get("/v1/docs").after(steps).data(200)[0]);
}

#[test]
fn a_right_guess_at_a_sensitive_value_sends_what_a_wrong_one_does() {
    let server = serve(false, "");
    let owner = server.user("member", 1, Some(1));
    let path = at("docs", &write(&owner, "t"));
    let mut events = owner.get(WATCH).events();

    let stories = ["hush1234", "wrong"].map(|pin| {
        owner.patch(&path, json!({"pin": pin})).expect(200);
        write(&owner, "end");
        events.story()
    });

    assert_eq!(stories[0], stories[1]);
}

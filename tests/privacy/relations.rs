//! Relation filters, includes, counts and cascades.

use super::*;

const BOARDS: &str = r#"
resource: boards
version: 1
tenant_key: org_id
schema:
  id:     { type: uuid, primary: true, generated: true }
  org_id: { type: uuid, required: true }
  title:  { type: string }
endpoints:
  list:
    auth: &who [member, visitor]
    filters: [title, cards.title, cards.pin, cards.parent.title, cards.parent.pin, labels.title, labels.pin]
  get:    { auth: *who }
  delete: { auth: *who }
relations:
  cards:  { resource: cards, type: has_many, foreign_key: board_id }
  labels: { resource: labels, type: many_to_many, through: links, key: board_id, foreign_key: label_id }
"#;

const CARDS: &str = "
  board_id:  { type: uuid, ref: boards.id, on_delete: cascade }
  parent_id: { type: uuid, ref: cards.id, on_delete: set_null }
relations:
  board:    { resource: boards, type: belongs_to, key: board_id }
  parent:   { resource: cards, type: belongs_to, key: parent_id }
  children: { resource: cards, type: has_many, foreign_key: parent_id }";

const LINKS: &str = "
  board_id: { type: uuid, ref: boards.id, on_delete: cascade }
  label_id: { type: uuid, ref: labels.id, on_delete: cascade }";

/// A resource whose rows only their owners see.
fn owned(name: &str, more: &str, hooks: &str) -> String {
    format!(
        "resource: {name}
version: 1
tenant_key: org_id
endpoints:
  list:        {{ auth: owner }}
  get:         {{ auth: owner, {hooks} }}
  delete:      {{ auth: owner }}
  bulk_delete: {{ auth: owner }}
schema:
  id:         {{ type: uuid, primary: true, generated: true }}
  org_id:     {{ type: uuid, required: true }}
  created_by: {{ type: uuid, required: true }}
  title:      {{ type: string }}
  pin:        {{ type: string, sensitive: true }}{more}"
    )
}

/// Who wrote a row: a tenant and a user.
type Writer = (u64, u64);

const VIEWER: Writer = (2, 2);
const COLLEAGUE: Writer = (2, 1);
const FOREIGNER: Writer = (1, 2);

/// Related rows are narrowed in SQL without hooks, and in the host with them.
const HOOKS: [&str; 2] = ["", "controller: { after: 'wasm:guest.wasm' }"];

/// Runs `sql`, in which `#7` stands for `uuid(7)`, and `WRITER` for the writer's two ids.
fn plant(server: &Server, (tenant, user): Writer, sql: &str) -> String {
    let sql = sql.replace("WRITER", &format!("#{tenant}, #{user}"));
    let mut parts = sql.split('#');
    let start = parts.next().unwrap().to_owned();
    server.app.sql(&parts.fold(start, |done, part| {
        let (id, rest) = part.split_at(part.bytes().take_while(u8::is_ascii_digit).count());
        format!("{done}'{}'{rest}", uuid(id.parse().unwrap()))
    }))
}

/// The viewer has cards and a label on the board `full`, and nothing on `bare`.
fn boards(hooks: &str) -> (Server, Client) {
    let server = App::notes()
        .resource(BOARDS)
        .resource(owned("cards", CARDS, hooks))
        .resource(owned("labels", "", hooks))
        .resource(owned("links", LINKS, ""))
        .settings("read: [labels], write: [boards, cards]")
        .serve();
    let rows = "INSERT INTO boards (id, org_id, title) VALUES (#10, #2, 'full'), (#11, #2, 'bare');
        INSERT INTO cards (id, org_id, created_by, board_id, parent_id, title, pin)
          VALUES (#20, WRITER, #10, NULL, 'open', 'hush'), (#21, WRITER, #10, #20, 'child', 'hush'),
                 (#22, WRITER, #10, NULL, 'stray', 'hush');
        INSERT INTO labels (id, org_id, created_by, title, pin)
          VALUES (#30, WRITER, 'open', 'hush'), (#31, WRITER, 'spare', 'hush');
        INSERT INTO links (id, org_id, created_by, board_id, label_id) VALUES (#40, WRITER, #10, #30)";
    plant(&server, VIEWER, rows);

    let viewer = server.user("member", VIEWER.1, Some(VIEWER.0));
    (server, viewer)
}

fn path(resource: &str, id: u64) -> String {
    format!("/v1/{resource}/{}", uuid(id))
}

fn hook(client: &Client, step: Value) -> Call {
    client.get("/v1/notes").after(json!([step]))
}

fn reads(viewer: &Client) -> Vec<Call> {
    let mut queries = vec![
        "include=cards.parent.children,cards.children,labels".to_owned(),
        "count=cards,labels,cards.children".into(),
        "filter[labels.title]=spare".into(),
        "filter[cards.title]=open&filter[cards.title]=secret".into(),
    ];
    for field in ["cards.title", "cards.parent.title", "labels.title"] {
        for test in [
            "=secret",
            "[ne]=open",
            "[gt]=r",
            "[contains]=CRE",
            "[not_in]=open",
            "[null]=true",
            "[null]=false",
        ] {
            queries.push(format!("filter[{field}]{test}&offset=0&limit=1"));
            queries.push(format!("filter[or][0][title]=none&filter[or][1][{field}]{test}"));
        }
    }

    let mut paths: Vec<_> = queries.iter().map(|query| format!("/v1/boards?{query}")).collect();
    paths.push(format!("{}?include=cards,labels&count=cards,labels", path("boards", 11)));
    paths.push(format!("{}?include=parent.board.cards&count=children", path("cards", 22)));
    paths.iter().map(|path| viewer.get(path)).collect()
}

/// Hidden rows come to match what `calls` ask for, and no answer may change.
fn assert_blind(server: &Server, writer: Writer, calls: &[Call]) {
    let answers = || calls.iter().cloned().map(answer).collect::<Vec<_>>();
    let unremarkable =
        "INSERT INTO cards (id, org_id, created_by) VALUES (#120, WRITER), (#121, WRITER);
        UPDATE cards SET parent_id = #120 WHERE id = #22";
    plant(server, writer, unremarkable);
    let before = answers();

    // There is a link that the viewer may see to a label that they may not, and the other way round.
    let matching =
        "UPDATE cards SET title = 'secret', board_id = #11, parent_id = #20 WHERE id = #120;
        UPDATE cards SET title = 'secret', board_id = #10, parent_id = #120 WHERE id = #121;
        INSERT INTO labels (id, org_id, created_by, title) VALUES (#130, WRITER, 'secret');
        INSERT INTO links (id, org_id, created_by, board_id, label_id)
          VALUES (#140, #2, #2, #11, #130), (#141, WRITER, #11, #31)";
    plant(server, writer, matching);

    for (index, (before, after)) in before.iter().zip(answers()).enumerate() {
        assert_eq!(*before, after, "call {index}, with rows of {writer:?}");
    }
}

#[test]
fn no_filter_include_or_count_depends_on_another_owners_or_tenants_rows() {
    for (hooks, writer) in
        HOOKS.into_iter().flat_map(|hooks| [(hooks, COLLEAGUE), (hooks, FOREIGNER)])
    {
        let (server, viewer) = boards(hooks);
        for call in reads(&viewer) {
            call.expect(200);
        }
        assert_blind(&server, writer, &reads(&viewer));

        let query = "filter[cards.parent.title]=open&filter[labels.title]=open&count=cards,labels";
        let found = viewer.get(&format!("/v1/boards?{query}")).data(200);
        assert_eq!(
            ["title", "cards_count", "labels_count"].map(|field| column(&found, field)),
            [json!(["full"]), json!([3]), json!([1])]
        );
    }
}

#[test]
fn nor_does_a_guests_depend_on_another_tenants_rows() {
    let (server, viewer) = boards("");
    let secret = json!({"or": [{"cards.title": "secret"}, {"labels.title": {"starts_with": "s"}}]});
    let calls = [
        json!(["count", "boards", {"filter": secret}, "/data"]),
        json!(["find", "boards", {"filter": {"cards.parent.title": "secret"}}, "/data"]),
        json!(["find", "boards", {"include": ["cards.parent", "labels"], "count": ["cards.children", "labels"]}, "/data"]),
    ];
    let calls = calls.map(|step| hook(&viewer, step));

    assert_blind(&server, FOREIGNER, &calls);
    let [count, none, all] = calls.map(|call| call.data(200));
    assert_eq!([count, none, column(&all, "labels_count")], [json!(0), json!([]), json!([1, 0])]);
}

#[test]
fn a_bulk_delete_does_not_tell_whether_hidden_rows_refer_to_each_other() {
    for (writer, status) in [(FOREIGNER, 404), (COLLEAGUE, 403)] {
        let (server, viewer) = boards("");
        let delete = |ids: [u64; 2]| viewer.delete("/v1/cards/bulk").json(json!(ids.map(uuid)));
        let calls = [[120, 121], [121, 120], [120, 999], [999, 120]].map(delete);

        assert_blind(&server, writer, &calls);
        delete([120, 121]).error(status);
    }
}

#[test]
fn a_relation_that_the_caller_may_not_read_is_refused_whether_or_not_a_row_matches() {
    let (server, _) = boards("");
    let closed = owned("cards", CARDS, "").replace("auth: owner", "auth: [admin]");
    assert!(server.reload(|app| app.write("resources/cards.yaml", closed)));

    let visitor = server.user("visitor", 2, Some(2));
    let list = |query: &str| visitor.get(&format!("/v1/boards?{query}"));
    list("include=labels").expect(200);
    for query in [
        "filter[cards.title]=open",
        "filter[cards.title]=none",
        "filter[or][0][title]=full&filter[or][1][cards.title]=open",
        "filter[title]=none&include=cards",
        "filter[title]=none&count=cards",
        "count=cards.children",
    ] {
        list(query).error(403);
    }
}

#[test]
fn no_relation_shows_or_compares_a_sensitive_value() {
    for hooks in HOOKS {
        let (server, viewer) = boards(hooks);
        let list = |query: &str| viewer.get(&format!("/v1/boards?{query}"));
        let find = |query: Value| hook(&viewer, json!(["find", "boards", query, "/data"]));

        for call in [
            list("include=cards.parent.children,labels"),
            list("include=cards,labels&fields=title"),
            find(json!({"include": ["cards.parent.children", "labels"]})),
        ] {
            let text = call.expect(200).text();
            assert!(text.contains("open") && !text.contains("hush"), "{text}");
        }

        for field in ["cards.pin", "cards.parent.pin", "labels.pin"] {
            for filter in
                [format!("filter[{field}]"), format!("filter[or][0][{field}][starts_with]")]
            {
                let guess = |value| list(&format!("{filter}={value}"));
                assert_eq!(guess("hush").invalid(), guess("miss").invalid());
            }
            list(&format!("filter[{field}][null]=true")).error(422);
            find(json!({"filter": {"or": [{field: {"contains": "hu"}}]}})).error(500);
        }
        assert!(!server.get("/openapi.json").expect(200).text().contains(".pin"));
    }
}

#[test]
fn a_cascade_never_reaches_another_tenants_rows() {
    let (server, viewer) = boards("");
    let stored = || {
        ["boards", "cards", "links"]
            .map(|table| server.app.sql(&format!("SELECT * FROM {table} ORDER BY id")))
    };
    let theirs = "INSERT INTO boards (id, org_id) VALUES (#110, #1);
        INSERT INTO cards (id, org_id, created_by, board_id, parent_id, title)
          VALUES (#120, WRITER, #11, NULL, 'secret'), (#121, WRITER, #110, #21, 'secret')";
    plant(&server, FOREIGNER, theirs);
    let before = stored();

    for (call, status) in [
        (viewer.delete(&path("boards", 110)), 404),
        (viewer.delete(&path("boards", 11)), 409),
        (viewer.delete(&path("boards", 10)), 409),
        (viewer.delete(&path("cards", 21)), 409),
        (viewer.delete("/v1/cards/bulk").json(json!([uuid(20), uuid(21)])), 409),
        (hook(&viewer, json!(["delete", "boards", uuid(11)])), 409),
        (hook(&viewer, json!(["try", ["delete", "boards", uuid(10)], "/data"])), 200),
    ] {
        let text = call.expect(status).text();
        for private in ["secret", &uuid(1), &uuid(120), &uuid(121)] {
            assert!(!text.contains(private), "{text}");
        }
        assert_eq!(stored(), before);
    }
}

#[test]
fn a_cascade_starts_only_from_the_callers_own_row_and_shows_no_other() {
    let (server, viewer) = boards("");
    let theirs = "INSERT INTO cards (id, org_id, created_by, parent_id, title) VALUES (#120, WRITER, #22, 'secret')";
    plant(&server, COLLEAGUE, theirs);
    let orphans = || server.app.sql("SELECT title FROM cards WHERE parent_id IS NULL ORDER BY id");

    server.user("member", 1, Some(2)).delete(&path("cards", 20)).error(403);
    assert_eq!(orphans(), "open\nstray");

    let deleted = viewer.delete("/v1/cards/bulk").json(json!([uuid(22)])).data(200);
    assert_eq!(column(&deleted, "title"), json!(["stray"]));
    assert_eq!(orphans(), "open\nsecret");
}

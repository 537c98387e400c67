//! Search in every script, and the upkeep of its index.

use crate::support::*;

const FIELDS: &str = "id: { type: integer, primary: true, generated: true }
    title: { type: string, search: true }\nbody: { type: string, search: true }";

/// A row for each title, with ids from 1.
fn serve(titles: &[&str]) -> Server {
    let server = App::new().resource(resource("things", FIELDS)).serve();
    for title in titles {
        server.post("/v1/things", json!({"title": title})).data(201);
    }
    server
}

#[track_caller]
fn assert_finds(server: &Server, cases: &[(&str, &[u64])]) {
    let mut wrong = Vec::new();
    for (text, expected) in cases {
        let rows = server.all(&format!("/v1/things?limit=2&search={}", escape(text)));
        let found = column(&rows.into(), "id");
        if found != json!(expected) {
            wrong.push(format!("{text:.40} finds {found}, not {expected:?}"));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn words_that_differ_by_a_mark_are_different_words() {
    let server = serve(&[
        "आज का दिन।",
        "दान करो",
        "दीन",
        "हिन्दी भाषा",
        "தமிழ் மொழி",
        "كَتَبَ",
        "كُتُب",
        "cafe\u{301}",
    ]);
    assert_finds(
        &server,
        &[
            ("दिन", &[1]),
            ("दान", &[2]),
            ("दीन।", &[3]),
            ("दन", &[]),
            ("द", &[]),
            ("भाषा हिन्दी", &[4]),
            ("हिन्द", &[]),
            ("மொழி", &[5]),
            ("மழ", &[]),
            ("كَتَبَ", &[6]),
            ("CAFE\u{301}", &[8]),
            ("cafe", &[]),
        ],
    );
}

#[test]
fn text_without_spaces_matches_any_part_of_itself() {
    let server = serve(&[
        "東京都の天気",
        "京都と東北",
        "我喜欢北京烤鸭",
        "ฉันกินข้าวผัด",
        "ข่าววันนี้",
        "コーヒーを飲む",
        "𠮷野家",
        "ພາສາລາວ",
        "ភាសាខ្មែរ",
        "မြန်မာစာ",
        "ジョン・スミス",
        "서울 날씨",
    ]);
    assert_finds(
        &server,
        &[
            ("東京", &[1]),
            ("京都", &[1, 2]),
            ("京", &[1, 2, 3]),
            ("京東", &[]),
            ("天気　東京", &[1]),
            ("天気、東北", &[]),
            ("烤鸭", &[3]),
            ("ข้าว", &[4]),
            ("ข่าว", &[5]),
            ("ขาว", &[]),
            ("กิน", &[4]),
            ("นี้", &[5]),
            ("コーヒー", &[6]),
            ("コーピー", &[]),
            ("𠮷野", &[7]),
            ("ລາວ", &[8]),
            ("ខ្មែរ", &[9]),
            ("မြန်မာ", &[10]),
            ("スミス", &[11]),
            ("ジョン・スミス", &[11]),
            ("서울", &[12]),
        ],
    );
}

#[test]
fn a_word_among_unspaced_text_is_matched_whole_and_in_any_case() {
    let server =
        serve(&["新しいiPhone15を買った", "2030年のÉTÉ", "ΟΔΟΣ Привет", "İstanbul", "5 m² ½"]);
    server.post("/v1/things", json!({"title": "大", "body": "阪 iphone15"})).data(201);
    assert_finds(
        &server,
        &[
            ("IPHONE15", &[1, 6]),
            ("iphone", &[]),
            ("iphone15を", &[1]),
            ("2030", &[2]),
            ("été 2030年", &[2]),
            ("203", &[]),
            ("οδος пРИВЕТ", &[3]),
            ("İstanbul", &[4]),
            ("m²", &[5]),
            ("大 阪", &[6]),
            ("大阪", &[]),
        ],
    );
}

#[test]
fn a_search_with_no_word_finds_nothing_and_a_blank_one_everything() {
    let server = serve(&["🦀", "crab🦀cake ❤️love", "東京🗼", "!?"]);
    assert_finds(
        &server,
        &[
            ("🦀", &[]),
            ("❤️", &[]),
            ("👨‍👩‍👧", &[]),
            ("🇯🇵", &[]),
            ("!?", &[]),
            ("\"", &[]),
            ("*", &[]),
            ("。", &[]),
            ("\u{301}", &[]),
            ("Ⓐ", &[]),
            ("🍕 cake", &[2]),
            ("love", &[2]),
            ("東京🗼", &[3]),
            ("", &[1, 2, 3, 4]),
            ("  ", &[1, 2, 3, 4]),
        ],
    );
}

#[test]
fn the_index_follows_updates_and_deletes_by_the_host_and_by_another_program() {
    let server = serve(&["東京 दिन", "大阪 दान", "ข้าวผัด"]);
    server.patch("/v1/things/1", json!({"title": "札幌 दीन"})).data(200);
    server.delete("/v1/things/2").expect(204);
    assert_finds(
        &server,
        &[("東京", &[]), ("दिन", &[]), ("札幌 दीन", &[1]), ("大阪", &[]), ("दान", &[])],
    );

    server.app.sql(
        "INSERT INTO things (id, title) VALUES (2, '名古屋のtea');
         UPDATE things SET title = NULL, body = 'ต้มยำกุ้ง' WHERE id = 3;
         DELETE FROM things WHERE id = 1",
    );
    assert_finds(
        &server,
        &[("古屋 TEA", &[2]), ("दान", &[]), ("ข้าว", &[]), ("กุ้ง", &[3]), ("札幌", &[])],
    );

    server.patch("/v1/things/2", json!({"title": "福岡"})).data(200);
    assert_finds(&server.restart(), &[("tea", &[]), ("福岡", &[2]), ("กุ้ง", &[3])]);
}

#[test]
fn long_text_and_long_words_are_stored_and_found() {
    let han: String = ('\u{4e00}'..).take(15_000).collect();
    let prose: String = (0..20_000).map(|n| format!("w{n} ")).collect();
    let word: String = (0..3000).map(|n| format!("é{n}")).collect();
    let server =
        serve(&[&format!("{han}needle終わり"), &format!("{prose}東京"), &format!("{word} after")]);

    let run: String = han.chars().skip(9000).take(500).collect();
    let backwards: String = run.chars().rev().collect();
    assert_finds(
        &server,
        &[
            ("needle 終わり", &[1]),
            (&run, &[1]),
            (&backwards, &[]),
            ("w19999 w0 東京", &[2]),
            (&word, &[3]),
            ("after", &[3]),
            ("é0é1", &[]),
        ],
    );

    server.patch("/v1/things/1", json!({"title": "short"})).data(200);
    assert_finds(&server, &[("needle", &[]), ("short", &[1])]);
}

#[test]
fn a_search_takes_sixty_four_words() {
    let words = |count| (0..count).map(|n| format!("w{n} ")).collect::<String>();
    let server = serve(&[&words(65), &words(63)]);
    assert_finds(&server, &[(&words(64), &[1])]);

    let refusal = server.get(&format!("/v1/things?search={}", escape(&words(65)))).error(400);
    assert_has(&refusal.to_string(), "64");
}

#[test]
fn an_index_of_the_released_form_is_rebuilt_at_the_first_start() {
    let app = App::new().filled_from(&checkout("tests/frozen/1"));
    if on_postgres() {
        app.sql(&format!(r"\i '{}'", app.path("postgres.sql").display()));
    } else {
        app.write(".tenter/data.db", std::fs::read(app.path("sqlite.db")).unwrap());
    }
    app.sql("UPDATE posts SET title = '東京都の天気 दिन' WHERE title = 'Plain'");

    let indexes = || {
        app.sql(either(
            "SELECT name FROM sqlite_schema WHERE name LIKE '_tenter_search%' ORDER BY name",
            "SELECT indexname FROM pg_indexes WHERE indexname LIKE '_tenter_search%'",
        ))
    };
    let released = indexes();
    let server = app.serve();
    let rebuilt = indexes();
    assert_eq!(rebuilt.lines().count(), released.lines().count());
    assert!(released.lines().all(|name| !rebuilt.contains(name)), "{rebuilt}");

    let server = server.restart();
    assert!(!server.log().contains("migrated"), "{}", server.log());

    let member = server.user("member", 1, Some(1));
    let titles = |text| {
        column(&member.get(&format!("/v1/posts?search={}", escape(text))).data(200), "title")
    };
    member.post("/v1/posts", json!({"title": "京都"})).data(201);
    assert_eq!(titles("東京 दिन"), json!(["東京都の天気 दिन"]));
    assert_eq!(titles("京都").as_array().unwrap().len(), 2);
    assert_eq!(titles("BRÛLÉE"), json!(["Crème brûlée 🍮"]));
    for text in ["दान", "plain", "deleted", "another"] {
        assert_eq!(titles(text), json!([]), "{text}");
    }
}

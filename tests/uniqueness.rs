//! `ignore_case`, `ignore_deleted`, and the 409 for a duplicate.

use crate::support::*;

const PLAIN: &str = "name: { type: string, unique: true }";
const FOLDED: &str = "name: { type: string, unique: true, ignore_case: true }";
const FREED: &str = "name: { type: string, unique: true, ignore_deleted: true }";

fn softly(yaml: String) -> String {
    yaml.replace("endpoints:", "  deleted_at: { type: timestamp }\nendpoints:")
        .replace("delete: { auth", "delete: { soft_delete: true, auth")
}

fn serve(yaml: String) -> Server {
    App::new().resource(listed_by(&yaml, "name")).serve()
}

fn add(client: &Client, name: &str) -> Call {
    client.post("/v1/things", json!({"name": name}))
}

fn found(client: &Client, filter: &str, value: &str) -> Value {
    column(&client.get(&format!("/v1/things?filter{filter}={}", escape(value))).data(200), "name")
}

/// The fields that a 409 calls duplicates.
#[track_caller]
fn duplicates(call: Call) -> Value {
    let details = call.error(409)["details"].take();
    assert!(details.as_array().unwrap().iter().all(|error| error["code"] == "duplicate"));
    column(&details, "field")
}

/// Letters in a seeded order that does not compress.
fn long(alphabet: &str, length: usize) -> String {
    let letters: Vec<_> = alphabet.chars().collect();
    let states = std::iter::successors(Some(17u32), |n| {
        Some(n.wrapping_mul(1_664_525).wrapping_add(1_013_904_223))
    });
    states.take(length).map(|n| letters[(n >> 16) as usize % letters.len()]).collect()
}

#[test]
fn a_value_is_one_in_any_case_and_is_kept_as_typed() {
    let server = serve(things(FOLDED));
    for (first, second) in
        [("Kim", "KIM"), ("Émile", "éMILE"), ("ΟΔΟΣ", "οδος"), ("Ёж*[a]?%_", "ёЖ*[A]?%_")]
    {
        assert_eq!(add(&server, first).data(201)["name"], first);
        assert_eq!(duplicates(add(&server, second)), json!(["name"]));
        assert_eq!(found(&server, "[name]", second), json!([first]));
        assert_eq!(found(&server, "[name][in][]", second), json!([first]));
    }

    for other in ["Emile", "Kim ", "straße", "STRASSE", "ёжик"] {
        add(&server, other).data(201);
    }
    for _ in 0..2 {
        server.post("/v1/things", json!({})).data(201);
    }
}

#[test]
fn long_values_are_compared_to_their_last_letter() {
    let server = serve(things(FOLDED));
    for alphabet in ["абвгдежзиклмнопрстуфхцчшщыэюя", "αβγδεζηθικλμνξοπρστυφχψω"]
    {
        let stem = long(alphabet, 1999);
        add(&server, &format!("{stem}é")).data(201);
        add(&server, &format!("{stem}è")).data(201);

        let upper = format!("{stem}é").to_uppercase();
        assert_eq!(duplicates(add(&server, &upper)), json!(["name"]));
        assert_eq!(found(&server, "[name]", &upper), json!([format!("{stem}é")]));
        assert_eq!(add(&server, &format!("{stem}éé")).invalid(), ["name:too_long"]);
    }
}

#[test]
fn an_update_may_change_its_own_case_but_not_take_anothers_value() {
    let server = serve(things(FOLDED));
    let path = at("things", &add(&server, "é").data(201));
    add(&server, "ñ").data(201);

    assert_eq!(server.patch(&path, json!({"name": "É"})).data(200)["name"], "É");
    assert_eq!(duplicates(server.patch(&path, json!({"name": "Ñ"}))), json!(["name"]));
    assert_eq!(server.get(&path).data(200)["name"], "É");
}

#[test]
fn without_unique_only_filters_ignore_case() {
    let server = serve(things("name: { type: string, ignore_case: true }"));
    for name in ["É", "é", "e"] {
        add(&server, name).data(201);
    }

    assert_eq!(found(&server, "[name]", "é").as_array().unwrap().len(), 2);
    assert_eq!(found(&server, "[name][ne]", "é"), json!(["e"]));
}

#[test]
fn a_softly_deleted_row_frees_its_value_only_with_ignore_deleted() {
    for (fields, status) in [(PLAIN, 409), (FOLDED, 409), (FREED, 201)] {
        let server = serve(softly(things(fields)));
        server.delete(&at("things", &add(&server, "é").data(201))).expect(204);

        add(&server, "é").expect(status);
        assert_eq!(duplicates(add(&server, "é")), json!(["name"]));
    }
}

#[test]
fn an_index_ignores_case_and_deleted_rows_and_its_409_names_all_its_fields() {
    let index = "indexes: [{ fields: [shelf, name], unique: true, ignore_case: true, ignore_deleted: true }]";
    let server = serve(softly(things("name: { type: string }\nshelf: { type: integer }")) + index);
    let shelve =
        |shelf: Option<u8>, name| server.post("/v1/things", json!({"shelf": shelf, "name": name}));
    for shelf in [Some(2), None, None] {
        shelve(shelf, "Éa").data(201);
    }

    for name in ["Éa", "éa", "éa"] {
        let row = shelve(Some(1), name).data(201);
        assert_eq!(duplicates(shelve(Some(1), "ÉA")), json!(["name", "shelf"]));
        server.delete(&at("things", &row)).expect(204);
    }

    shelve(Some(1), "éA").data(201);
    let moved = server.patch(&at("things", &shelve(Some(3), "Éa").data(201)), json!({"shelf": 1}));
    assert_eq!(duplicates(moved), json!(["name", "shelf"]));
}

#[test]
fn of_clients_that_race_for_one_value_in_different_cases_one_wins() {
    let app = App::new().resource(things(FOLDED));
    let servers = [app.serve(), app.serve()];
    for round in 0..5 {
        let spellings = ["éж", "Éж", "éЖ", "ÉЖ"].map(|name| format!("{name}{round}"));
        let mut statuses =
            in_parallel(8, |n| add(&servers[n % 2], &spellings[n / 2]).send().status);
        statuses.sort();
        assert_eq!(statuses, [201, 409, 409, 409, 409, 409, 409, 409]);
    }
}

#[test]
fn a_bulk_create_names_the_item_that_is_a_duplicate() {
    let server = serve(things(FOLDED) + "  bulk_create: { auth: public }");
    for pair in [["a", "A"], ["é", "É"]] {
        let items = pair.iter().map(|name| json!({"name": name})).collect();
        assert_eq!(duplicates(server.post("/v1/things/bulk", items)), json!(["[1].name"]));
    }
    assert!(server.all("/v1/things").is_empty());
}

#[test]
fn a_key_that_is_taken_is_named_too() {
    let key = "name: { type: string, primary: true, required: true, ignore_case: true }";
    let server = serve(resource("things", key));
    add(&server, "Éa").data(201);

    for name in ["Éa", "ÉA", "éa"] {
        assert_eq!(duplicates(add(&server, name)), json!(["name"]));
    }
}

#[test]
fn every_error_format_names_the_field_and_not_the_other_rows_value() {
    for (format, pointer, expected) in [
        ("envelope", "/error/details/0/field", "name"),
        ("problem", "/errors/name/0", "is already taken"),
        ("flat", "/details/field", "name"),
        ("simple", "/errors/0/field", "name"),
    ] {
        let server = App::new()
            .resource(things(FOLDED))
            .config(format!("errors: {{ format: {format} }}"))
            .serve();
        add(&server, "Kim").expect(201);

        let response = add(&server, "KIM").expect(409);
        assert_eq!(response.body.pointer(pointer), Some(&json!(expected)), "{}", response.text());
        assert!(!response.text().contains("Kim"));
    }
}

#[test]
fn a_guest_catches_a_duplicate_as_a_plain_conflict_and_goes_on() {
    let server = App::notes().resource(things(FOLDED)).settings("write: [things]").serve();
    let create = |name| json!(["create", "things", {"name": name}, "/session/row"]);
    let steps = json!([create("é"), ["try", create("É"), "/data/caught"], create("b")]);

    let note = server.post("/v1/notes", json!({"title": "t"})).after(steps).data(201);
    assert_eq!(
        (&note["caught"]["code"], &note["caught"]["details"]),
        (&json!("CONFLICT"), &json!(null))
    );
    assert_eq!(server.all("/v1/things").len(), 2);
}

#[test]
fn adding_ignore_case_over_duplicates_fails_and_changes_nothing() {
    for pair in [["Kim", "KIM"], ["É", "é"]] {
        let server = serve(things(PLAIN));
        let app = server.app.clone();
        let rows = pair.map(|name| add(&server, name).data(201));
        let before = app.schema();

        app.write("resources/things.yaml", things(FOLDED));
        let output = app.run(&["migrate"]);
        assert_eq!(output.code, 1, "{pair:?}: {}", output.stdout);
        assert_has(&output.stderr, "name");
        assert_eq!(app.schema(), before);

        server.delete(&at("things", &rows[1])).expect(204);
        add(&app.serve(), pair[1]).error(409);
    }
}

#[test]
fn removing_ignore_case_lets_other_cases_in_and_keeps_the_value_unique() {
    let app = App::new().resource(things(FOLDED));
    add(&app.serve(), "Kim").data(201);

    let server = app.resource(things(PLAIN)).serve();
    add(&server, "KIM").data(201);
    assert_eq!(duplicates(add(&server, "Kim")), json!(["name"]));
    assert_eq!(server.app.stdout(&["migrate", "--dry-run"]), "the database is up to date");
}

#[test]
fn ignore_deleted_frees_old_rows_and_cannot_be_removed_while_they_clash() {
    let server = serve(softly(things(PLAIN)));
    let app = server.app.clone();
    server.delete(&at("things", &add(&server, "a").data(201))).expect(204);
    drop(server);

    app.write("resources/things.yaml", softly(things(FREED)));
    add(&app.serve(), "a").data(201);
    let before = app.schema();

    app.write("resources/things.yaml", softly(things(PLAIN)));
    assert_eq!(app.run(&["migrate"]).code, 1);
    assert_eq!(app.schema(), before);

    app.sql("DELETE FROM things WHERE deleted_at IS NULL");
    add(&app.serve(), "a").error(409);
}

#[test]
fn a_renamed_field_goes_on_ignoring_case() {
    let app = App::new().resource(things(&FOLDED.replace("name:", "old:")));
    app.serve().post("/v1/things", json!({"old": "Kim"})).data(201);

    let server = app.resource(things(&FOLDED.replace(" }", ", renamed_from: old }"))).serve();
    assert_eq!(duplicates(add(&server, "KIM")), json!(["name"]));
    assert!(
        server
            .app
            .try_sql(&format!("INSERT INTO things (id, name) VALUES ('{}', 'kIM')", uuid(1)))
            .is_err()
    );
}

mod once {
    use super::*;

    #[test]
    fn check_reports_settings_that_cannot_hold() {
        let target = format!("{FREED}\nup: {{ type: string, ref: things.name }}");
        for (yaml, code, part) in [
            (things("n: { type: integer, ignore_case: true }"), 1, "takes no `ignore_case`"),
            (things("n: { type: string, ignore_deleted: true }"), 1, "must be `unique`"),
            (softly(things(&target)), 1, "among deleted rows too"),
            (things(FREED), 0, "`ignore_deleted` does nothing"),
        ] {
            let output = App::new().resource(yaml).run(&["check"]);
            assert_has(&(output.stdout + &output.stderr), part);
            assert_eq!(output.code, code, "{part}");
        }
    }
}

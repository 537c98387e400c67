//! The operators, groups and limits of a filter, from a client and from a guest.

use crate::support::*;

const FIELDS: &str = "id: { type: integer, primary: true, generated: true }
    name: { type: string }\nmail: { type: string, ignore_case: true }\nn: { type: integer }
    price: { type: decimal }\nkind: { type: enum, values: [Draft, live] }
    tags: { type: array, items: string }";

fn serve(rows: Value) -> Server {
    let list = "list: { filters: [name, mail, n, price, kind, tags], sort: [id],";
    let things = resource("things", FIELDS).replace("list: {", list);
    let server = App::notes().resource(things).settings("read: [things]").serve();
    for row in rows.as_array().unwrap() {
        server.post("/v1/things", row.clone()).data(201);
    }
    server
}

fn four_rows() -> Server {
    serve(json!([
        {"name": "a,b", "mail": "Émile@x.org", "n": 1, "price": "9.50", "kind": "Draft", "tags": ["x", "y,z"]},
        {"name": "a", "mail": "kim@x.org", "n": 2, "price": "10", "kind": "live", "tags": []},
        {"name": "", "n": 3, "price": "10.000000000000000000001", "tags": ["y"]},
        {},
    ]))
}

fn named(names: &[&str]) -> Server {
    serve(names.iter().map(|name| json!({"name": name, "mail": name})).collect())
}

fn list(server: &Server, query: &str) -> Call {
    server.get(&format!("/v1/things?{query}"))
}

#[track_caller]
fn ids(server: &Server, query: &str) -> Value {
    column(&server.all(&format!("/v1/things?sort=id&limit=3&{query}")).into(), "id")
}

/// What a guest's `find` or `count` gives, or the error that it is caught with.
fn ask(server: &Server, verb: &str, filter: &Value) -> Value {
    let step = json!([verb, "things", {"filter": filter}, "/data"]);
    server.get("/v1/notes").after(json!([["try", step, "/data"]])).data(200)
}

#[test]
fn each_operator_picks_the_right_rows() {
    let server = four_rows();
    for (query, expected) in [
        ("filter[name][null]=true", json!([4])),
        ("filter[name][null]=false", json!([1, 2, 3])),
        ("filter[tags][null]=true", json!([4])),
        ("filter[price][null]=false", json!([1, 2, 3])),
        ("filter[name][in]=a,b", json!([2])),
        ("filter[name][in][]=a,b", json!([1])),
        ("filter[name][in][0]=a,b&filter[name][in][1]=", json!([1, 3])),
        ("filter[name][not_in]=a,b", json!([1, 3, 4])),
        ("filter[name][not_in][]=a,b&filter[name][not_in][]=a", json!([3, 4])),
        ("filter[tags][in][]=y,z", json!([1])),
        ("filter[tags][not_in]=x,y", json!([2, 4])),
        ("filter[price][in]=9.5,10.00", json!([1, 2])),
        ("filter[price][not_in]=9.5,10.00", json!([3, 4])),
        ("filter[kind][not_in]=live", json!([1, 3, 4])),
        ("filter[kind][starts_with]=dR", json!([1])),
        ("filter[name][contains]=", json!([1, 2, 3])),
        ("filter[name][ends_with]=", json!([1, 2, 3])),
        ("filter[name][contains]=A&filter[name][contains]=B", json!([1])),
        ("filter[name]=A", json!([])),
        ("filter[mail]=%C3%A9MILE@X.org", json!([1])),
        ("filter[mail]=emile@x.org", json!([])),
        ("filter[mail]=kim", json!([])),
        ("filter[mail][ne]=KIM@X.ORG", json!([1, 3, 4])),
        ("filter[mail][not_in]=KIM@X.ORG,%C3%A9mile@x.org", json!([3, 4])),
    ] {
        assert_eq!(ids(&server, query), expected, "{query}");
    }
}

#[test]
fn an_or_group_is_anded_with_the_rest() {
    let server = four_rows();
    for (query, expected) in [
        ("filter[or][0][n]=1&filter[or][1][n][gt]=2", json!([1, 3])),
        ("filter[or][0][n]=1&filter[or][1][n]=2&filter[kind]=live", json!([2])),
        ("filter[or][7][n]=1&filter[or][2][n]=3&filter[or][7][kind]=live", json!([3])),
        ("filter[or][0][n][in][]=1&filter[or][1][n][in][]=2&filter[or][1][name]=a", json!([1, 2])),
        ("filter[or][0][n][null]=true&filter[or][1][n][null]=false", json!([1, 2, 3, 4])),
        ("filter[or][0][or][0][n]=1&filter[or][0][or][1][n]=2&filter[or][0][name]=a", json!([2])),
    ] {
        assert_eq!(ids(&server, query), expected, "{query}");
    }
}

#[test]
fn the_characters_of_patterns_are_plain_ones() {
    let marks =
        ["%", "_", "\\", "*", "?", "[", "]", "[w-z]", "^", ".", "$", "(", "'", "\"", "\n", "-"];
    let names: Vec<_> =
        marks.iter().map(|mark| format!("a{mark}b")).chain(["axb".into()]).collect();
    let server = named(&names.iter().map(String::as_str).collect::<Vec<_>>());

    for mark in marks {
        for (filter, part) in [
            ("[name][contains]", format!("A{mark}B")),
            ("[name][starts_with]", format!("A{mark}")),
            ("[name][ends_with]", format!("{mark}B")),
            ("[mail]", format!("A{mark}B")),
        ] {
            let has_part = |id: &usize| names[id - 1].contains(&part.to_lowercase());
            let expected: Value = (1..=names.len()).filter(has_part).collect();
            assert_eq!(
                ids(&server, &format!("filter{filter}={}", escape(&part))),
                expected,
                "{filter} {part}"
            );
        }
    }
}

#[test]
fn letter_case_is_ignored_letter_by_letter_in_every_alphabet() {
    let server = named(&["Été", "ete", "ΟΔΟΣ", "οδοσ", "Straße", "STRASSE", "Привет", "𐐀x"]);
    for (text, expected) in [
        ("éTÉ", json!([1])),
        ("ETE", json!([2])),
        ("οδος", json!([3, 4])),
        ("STRAßE", json!([5])),
        ("strasse", json!([6])),
        ("пРИВЕТ", json!([7])),
        ("𐐨X", json!([8])),
    ] {
        for filter in
            ["[name][contains]", "[name][starts_with]", "[name][ends_with]", "[mail]", "[mail][in]"]
        {
            assert_eq!(
                ids(&server, &format!("filter{filter}={}", escape(text))),
                expected,
                "{filter} {text}"
            );
        }
    }
}

#[test]
fn a_malformed_filter_is_refused() {
    let server = four_rows();
    for query in [
        "filter[n][contains]=1",
        "filter[price][starts_with]=1",
        "filter[tags][contains]=x",
        "filter[n][null]=maybe",
        "filter[n][null]=",
        "filter[n][eq][]=1",
        "filter[n][in][x]=1",
        "filter[n][not_in]=1,x",
        "filter[name][contains]=%00",
        "filter[or][0]=1",
    ] {
        list(&server, query).error(400);
    }

    assert_eq!(list(&server, "filter[or][0][nope]=1").invalid(), ["nope:UNDECLARED_FILTER"]);
    assert_eq!(list(&server, "filter[kind][not_in][]=odd").invalid(), ["kind:invalid_enum"]);
}

#[test]
fn a_filter_works_up_to_its_limits_and_is_refused_past_them() {
    let long = "É".repeat(2000);
    let server = serve(json!([{"n": 199, "name": long, "mail": long}, {"n": 200, "mail": "M999"}]));
    let repeated =
        |count, one: fn(usize) -> String| (0..count).map(one).collect::<Vec<_>>().join("&");

    let branch = |n| format!("filter[or][{n}][n]={n}");
    assert_eq!(ids(&server, &repeated(200, branch)), json!([1]));
    assert_has(&list(&server, &repeated(201, branch)).error(400).to_string(), "200");
    assert_eq!(ids(&server, &repeated(1500, |n| format!("filter[n][in][]={n}"))), json!([1, 2]));
    assert_eq!(ids(&server, &repeated(1500, |n| format!("filter[mail][in][]=m{n}"))), json!([2]));

    let nested = |depth| format!("filter{}[n]=200", "[or][0]".repeat(depth));
    assert_eq!(ids(&server, &nested(8)), json!([2]));
    assert_has(&list(&server, &nested(9)).error(400).to_string(), "8 levels");

    for (field, op) in [("name", "contains"), ("name", "ends_with"), ("mail", "eq")] {
        let query = |length| format!("filter[{field}][{op}]={}", escape(&"é".repeat(length)));
        assert_eq!(ids(&server, &query(2000)), json!([1]));
        assert_eq!(list(&server, &query(2001)).invalid(), [format!("{field}:too_long")]);
    }
}

#[test]
fn a_guest_finds_and_counts_with_the_same_filters() {
    let server = four_rows();
    for (filter, expected) in [
        (json!({"name": {"null": true}}), vec![4]),
        (json!({"name": {"null": false, "not_in": ["a,b"]}}), vec![2, 3]),
        (json!({"name": {"in": []}}), vec![]),
        (json!({"mail": {"in": []}}), vec![]),
        (json!({"name": {"not_in": []}}), vec![1, 2, 3, 4]),
        (json!({"mail": {"not_in": []}}), vec![1, 2, 3, 4]),
        (json!({"name": {"contains": ",", "starts_with": "A", "ends_with": "B"}}), vec![1]),
        (json!({"mail": "éMILE@x.org"}), vec![1]),
        (json!({"mail": null}), vec![3, 4]),
        (json!({"price": {"not_in": ["9.5", "10.0"]}}), vec![3, 4]),
        (json!({"or": [{"price": {"gt": "10"}}, {"price": {"lt": "9.51"}}]}), vec![1, 3]),
        (
            json!({"or": [{"n": 1}, {"or": [{"n": 2}, {"n": null}]}], "kind": {"ne": "live"}}),
            vec![1, 4],
        ),
        (json!({"or": []}), vec![]),
        (json!({"or": [{}, {"n": 1}]}), vec![1, 2, 3, 4]),
    ] {
        assert_eq!(column(&ask(&server, "find", &filter), "id"), json!(expected), "{filter}");
        assert_eq!(ask(&server, "count", &filter), expected.len(), "{filter}");
    }
}

#[test]
fn a_guests_malformed_or_oversized_filter_is_its_own_fault() {
    let server = four_rows();
    let wide = |count| json!({"or": (0..count).map(|n| json!({"n": n})).collect::<Value>()});
    let deep = |depth| (0..depth).fold(json!({"n": 1}), |inner, _| json!({"or": [inner]}));
    assert_eq!(ask(&server, "count", &wide(200)), 3);
    assert_eq!(ask(&server, "count", &deep(8)), 1);

    for (filter, reason) in [
        (wide(201), "200"),
        (deep(9), "8"),
        (json!({"or": {"n": 1}}), "or"),
        (json!({"or": [{"nope": 1}]}), "nope"),
        (json!({"n": {"contains": "1"}}), "contains"),
    ] {
        let error = ask(&server, "count", &filter);
        assert_eq!(error["code"], "INTERNAL_ERROR", "{error}");
        assert_has(error["message"].as_str().unwrap(), reason);
    }

    for filter in [
        json!({"n": {"null": 1}}),
        json!({"name": {"contains": null}}),
        json!({"n": {"null": null}}),
        json!({"n": {"not_in": 1}}),
    ] {
        assert!(ask(&server, "count", &filter)["code"].is_string(), "{filter}");
    }
}

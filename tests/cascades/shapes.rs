//! Real deletes, through references of every shape.

use super::*;

#[test]
fn a_cascade_takes_children_and_grandchildren_and_no_others() {
    let server = app(blog("cascade")).serve();
    fill_blog(&server);

    server.delete("/v1/posts/1").expect(204);
    assert_eq!(["posts", "comments", "likes"].map(|name| ids(&server, name)), [[2], [3], [3]]);
}

#[test]
fn set_null_keeps_the_row_and_clears_only_the_references_to_what_went() {
    let fields = link("a", "posts", "set_null")
        + &link("b", "posts", "set_null")
        + "updated_at: { type: timestamp, generated: true }";
    let server = app([table("posts", ""), table("pairs", &fields)]).serve();
    fill(&server, "posts", json!([{"id": 1}, {"id": 2}]));
    fill(
        &server,
        "pairs",
        json!([{"id": 1, "a": 1, "b": 1}, {"id": 2, "a": 1, "b": 2}, {"id": 3, "a": 2}]),
    );
    let before = server.get("/v1/pairs/2").data(200);
    let untouched = server.get("/v1/pairs/3").data(200);

    server.delete("/v1/posts/1").expect(204);
    assert_eq!(server.app.sql("SELECT id, a, b FROM pairs ORDER BY id"), "1||\n2||2\n3|2|");
    assert_ne!(server.get("/v1/pairs/2").data(200)["updated_at"], before["updated_at"]);
    assert_eq!(server.get("/v1/pairs/3").data(200), untouched);
}

#[test]
fn a_restriction_further_down_refuses_the_whole_delete() {
    let server = app(blog("restrict")).serve();
    fill_blog(&server);
    server.delete("/v1/likes/1").expect(204);

    server.delete("/v1/posts/1").error(409);
    assert_eq!(ids(&server, "comments"), [1, 2, 3]);

    server.delete("/v1/likes/2").expect(204);
    server.delete("/v1/posts/1").expect(204);
    assert_eq!(ids(&server, "comments"), [3]);
}

#[test]
fn a_row_at_the_foot_of_a_diamond_goes_whatever_its_other_side_says() {
    for other in ["cascade", "restrict", "set_null"] {
        let server = app([
            table("tops", ""),
            table("lefts", &link("top", "tops", "cascade")),
            table("rights", &link("top", "tops", "cascade")),
            table("feet", &(link("l", "lefts", other) + &link("r", "rights", "cascade"))),
        ])
        .serve();
        fill(&server, "tops", json!([{"id": 1}]));
        fill(&server, "lefts", json!([{"id": 1, "top": 1}]));
        fill(&server, "rights", json!([{"id": 1, "top": 1}]));
        fill(&server, "feet", json!([{"id": 1, "l": 1, "r": 1}, {"id": 2}]));

        server.delete("/v1/tops/1").expect(204);
        assert_eq!(ids(&server, "feet"), [2], "{other}");
    }
}

#[test]
fn two_resources_that_refer_to_each_other_go_together() {
    for back in ["cascade", "restrict", "set_null"] {
        let server = app([
            table("teams", &link("captain", "players", back)),
            table("players", &link("team", "teams", "cascade").replace(" }", ", required: true }")),
        ])
        .serve();
        fill(&server, "teams", json!([{"id": 1}, {"id": 2}]));
        fill(
            &server,
            "players",
            json!([{"id": 1, "team": 1}, {"id": 2, "team": 1}, {"id": 3, "team": 2}]),
        );
        server.patch("/v1/teams/1", json!({"captain": 2})).data(200);

        server.delete("/v1/teams/1").expect(204);
        assert_eq!([ids(&server, "teams"), ids(&server, "players")], [[2], [3]], "{back}");
    }
}

#[test]
fn a_self_reference_takes_a_subtree_a_ring_or_a_row_that_is_its_own_parent() {
    let server = app([table("nodes", &link("up", "nodes", "cascade"))]).serve();
    fill(&server, "nodes", (1..=8).map(|id| json!({"id": id})).collect());
    for (id, up) in [(2, 1), (3, 2), (4, 2), (5, 6), (6, 7), (7, 5), (8, 8)] {
        server.patch(&format!("/v1/nodes/{id}"), json!({"up": up})).data(200);
    }

    for (id, left) in [(2, &[1, 5, 6, 7, 8][..]), (6, &[1, 8]), (8, &[1])] {
        server.delete(&format!("/v1/nodes/{id}")).expect(204);
        assert_eq!(ids(&server, "nodes"), left);
    }
}

#[test]
fn rows_with_composite_keys_go_by_a_reference_to_a_unique_text() {
    let lines = "code: { type: string, primary: true, required: true, ref: orders.code, on_delete: cascade }
        n: { type: integer, primary: true, required: true }
        gift_for: { type: string, ref: orders.code, on_delete: set_null }";
    let server =
        app([table("orders", "code: { type: string, unique: true }"), resource("lines", lines)])
            .serve();
    fill(
        &server,
        "orders",
        json!([{"id": 1, "code": "a'\",é"}, {"id": 2, "code": "b"}, {"id": 3}]),
    );
    fill(
        &server,
        "lines",
        json!([{"code": "a'\",é", "n": 1}, {"code": "a'\",é", "n": 2}, {"code": "b", "n": 1, "gift_for": "a'\",é"}]),
    );

    server.delete("/v1/orders/3").expect(204);
    server.delete("/v1/orders/1").expect(204);
    assert_eq!(server.all("/v1/lines"), [json!({"code": "b", "n": 1, "gift_for": null})]);
}

#[test]
fn a_bulk_delete_takes_a_parent_and_its_child_in_either_order_and_answers_in_that_order() {
    for on_delete in ["restrict", "cascade", "set_null"] {
        let server = app([table("nodes", &link("up", "nodes", on_delete))]).serve();
        for order in [json!([1, 2, 3]), json!([3, 2, 1]), json!([2, 1, 3])] {
            fill(&server, "nodes", json!([{"id": 1}, {"id": 2, "up": 1}, {"id": 3, "up": 2}]));

            let deleted = server.delete("/v1/nodes/bulk").json(order.clone()).data(200);
            assert_eq!(column(&deleted, "id"), order, "{on_delete}");
            assert!(ids(&server, "nodes").is_empty());
        }
    }
}

#[test]
fn a_bulk_delete_may_name_a_row_that_an_earlier_item_would_cascade_to() {
    let server = app([table("nodes", &link("up", "nodes", "cascade"))]).serve();
    let bulk = |ids| server.delete("/v1/nodes/bulk").json(ids);
    fill(&server, "nodes", json!([{"id": 1}, {"id": 2, "up": 1}, {"id": 3, "up": 2}]));

    bulk(json!([1, 9])).error(404);
    assert_eq!(ids(&server, "nodes"), [1, 2, 3]);

    assert_eq!(column(&bulk(json!([1, 3])).data(200), "id"), json!([1, 3]));
    assert!(ids(&server, "nodes").is_empty());
}

#[test]
fn a_bulk_delete_may_name_two_rows_that_cascade_to_each_other() {
    let server = app([table("nodes", &link("twin", "nodes", "cascade"))]).serve();
    fill(&server, "nodes", json!([{"id": 1}, {"id": 2, "twin": 1}]));
    server.patch("/v1/nodes/1", json!({"twin": 2})).data(200);

    let deleted = server.delete("/v1/nodes/bulk").json(json!([1, 2])).data(200);
    assert_eq!(column(&deleted, "id"), json!([1, 2]));
}

#[test]
fn an_item_that_a_cascade_has_taken_still_passes_through_the_hooks() {
    let hooked = "bulk_delete: { controller: { after: 'wasm:guest.wasm' }, auth";
    let nodes = table("nodes", &link("twin", "nodes", "cascade"));
    let app = app([nodes.replace("bulk_delete: { auth", hooked)]);
    let server = app.file("guest.wasm", guest("rust")).serve();
    fill(&server, "nodes", json!([{"id": 1}, {"id": 2, "twin": 1}]));
    server.patch("/v1/nodes/1", json!({"twin": 2})).data(200);

    let bulk = server.delete("/v1/nodes/bulk").json(json!([1, 2]));
    let deleted = bulk.after(json!([["remove", "/data/twin"]])).data(200);
    assert_eq!(deleted, json!([{"id": 1}, {"id": 2}]));
}

#[test]
fn a_cascade_stops_at_another_tenants_row() {
    let comments = table("comments", &(link("post", "posts", "cascade") + "org: { type: uuid }"));
    let comments = comments.replace("auth: public", "auth: [member]") + "tenant_key: org";
    let server = app([table("posts", ""), comments]).serve();
    let [ours, theirs] = [1, 2].map(|n| server.user("member", n, Some(n)));
    fill(&ours, "posts", json!([{"id": 1}]));
    fill(&ours, "comments", json!([{"id": 1, "post": 1}]));
    fill(&theirs, "comments", json!([{"id": 2, "post": 1}]));

    ours.delete("/v1/posts/1").error(409);
    assert_eq!([ids(&ours, "comments"), ids(&theirs, "comments")], [[1], [2]]);

    theirs.delete("/v1/comments/2").expect(204);
    ours.delete("/v1/posts/1").expect(204);
    assert!(ids(&ours, "comments").is_empty());
}

#[test]
fn a_child_that_is_made_while_its_parent_goes_is_refused_or_goes_too() {
    for resources in [blog("cascade"), blog("cascade").map(softly)] {
        let server = app(resources).serve();
        for post in 0..10 {
            fill(&server, "posts", json!([{"id": post}]));
            in_parallel(6, |n| {
                if n == 3 {
                    server.delete(&format!("/v1/posts/{post}")).expect(204);
                } else {
                    let made = server
                        .post("/v1/comments", json!({"id": post * 10 + n, "post": post}))
                        .send();
                    assert!([201, 409, 422].contains(&made.status), "{}", made.text());
                }
            });
        }
        assert_eq!(ids(&server, "comments"), [0; 0]);
    }
}

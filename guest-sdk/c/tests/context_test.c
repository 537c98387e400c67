#include "test.h"

static tenter_error *check_all(tenter_context *ctx) {
    TENTER_TRY(tenter_set(ctx, "/user", NULL));
    return tenter_conflict("not reached");
}

static tenter_error *check(tenter_context *ctx) { return tenter_respond(ctx, 202, tenter_int(1)); }

TENTER_HOOKS(check_all, check);

TEST(a_hook_is_found_by_its_whole_name) {
    tenter_context *ctx = tenter_fake(NULL);
    assert(!tenter_run(ctx, "check"));
    ASSERT_JSON(tenter_get(ctx, ""), TENTER_JSON({"status": 202, "data": 1}));
    ASSERT_TEXT(tenter_run(ctx, "check_all")->message, "cannot write `/user`: it is not writable");
    ASSERT_TEXT(tenter_run(ctx, "che")->message, "no hook is named `che`");
}

TEST(a_key_cannot_reach_another_member) {
    tenter_context *ctx = tenter_fake(TENTER_JSON({"input": {"a": {"b~0": 1}}}));
    assert(!tenter_input(ctx, "a/b~0"));
    assert(!tenter_set_input(ctx, "a/b~0", tenter_int(2)));
    ASSERT_JSON(tenter_get(ctx, "/input"), TENTER_JSON({"a": {"b~0": 1}, "a/b~0": 2}));
}

TEST(each_member_has_its_reader_and_writer) {
    tenter_context *ctx = tenter_fake(TENTER_JSON({"existing": {"k": 5}, "config": {"k": 6}}));
    assert(!tenter_set_input(ctx, "k", tenter_int(1)));
    assert(!tenter_set_data(ctx, "k", tenter_int(2)));
    assert(!tenter_set_session(ctx, "k", tenter_int(3)));
    assert(!tenter_set_extra(ctx, "k", tenter_int(4)));
    assert(!tenter_set_header(ctx, "x-a", "b"));
    ASSERT_JSON(TENTER_ARRAY(tenter_input(ctx, "k"), tenter_data(ctx, "k"),
                             tenter_session(ctx, "k"), tenter_extra(ctx, "k"),
                             tenter_existing(ctx, "k"), tenter_config(ctx, "k")),
                TENTER_JSON([1, 2, 3, 4, 5, 6]));
    ASSERT_JSON(tenter_get(ctx, "/response_extras/k"), tenter_int(4));
    ASSERT_JSON(tenter_get(ctx, "/response_headers"), TENTER_JSON({"x-a": "b"}));
}

TEST(writes_make_parents_append_and_remove) {
    tenter_context *ctx = tenter_fake(TENTER_JSON({"input": {"list": [1, 2], "gone": 0}}));
    assert(!tenter_set(ctx, "/input/a/b", NULL));
    assert(!tenter_set(ctx, "/input/list/-", tenter_int(3)));
    assert(!tenter_set(ctx, "/input/list/1", tenter_int(9)));
    assert(!tenter_remove(ctx, "/input/list/0"));
    assert(!tenter_remove(ctx, "/input/gone"));
    assert(!tenter_remove(ctx, "/input/never/there"));
    assert(tenter_is(tenter_set(ctx, "/input/list/5", NULL), TENTER_INTERNAL));
    assert(tenter_is(tenter_set(ctx, "/input/list/0/a", NULL), TENTER_INTERNAL));
    ASSERT_JSON(tenter_get(ctx, "/input"), TENTER_JSON({"list": [9, 3], "a": {"b": null}}));
}

TEST(a_read_is_a_copy) {
    tenter_context *ctx = tenter_fake(TENTER_JSON({"input": {}}));
    tenter_put(tenter_get(ctx, "/input"), "a", tenter_int(1));
    assert(!tenter_input(ctx, "a"));
}

TEST(the_user_and_the_job_are_typed) {
    tenter_context *ctx = tenter_fake(TENTER_JSON({"user": {"id": "7", "role": "admin"}}));
    const tenter_user *user = tenter_current_user(ctx);
    ASSERT_TEXT(user->id, "7");
    ASSERT_TEXT(user->role, "admin");
    assert(!user->tenant_id && !tenter_tenant_id(ctx) && !tenter_current_job(ctx));

    ctx = tenter_fake(TENTER_JSON({"user": null, "job": {"id": "j", "name": "mail", "attempt": 2}}));
    const tenter_job *job = tenter_current_job(ctx);
    ASSERT_TEXT(job->name, "mail");
    assert(job->attempt == 2 && !tenter_current_user(ctx));
}

TEST(roles_and_claims_are_on_the_context) {
    tenter_context *ctx =
        tenter_fake(TENTER_JSON({"user": {"role": "a", "roles": ["a", "b"], "claims": {"x/plan": "pro"}}}));

    ASSERT_JSON(tenter_roles(ctx), TENTER_JSON(["a", "b"]));
    assert(tenter_has_role(ctx, "b") && !tenter_has_role(ctx, "c") && !tenter_has_role(ctx, NULL));

    ASSERT_JSON(tenter_claims(ctx), TENTER_JSON({"x/plan": "pro"}));
    ASSERT_JSON(tenter_claim(ctx, "x/plan"), tenter_string("pro"));
    assert(!tenter_claim(ctx, "absent"));
}

TEST(a_lone_role_stands_for_the_roles) {
    tenter_context *ctx = tenter_fake(TENTER_JSON({"user": {"id": "7", "role": "a"}}));
    ASSERT_JSON(tenter_roles(ctx), TENTER_JSON(["a"]));
}

TEST(a_user_may_have_no_role) {
    const tenter_json *users =
        TENTER_JSON([{"role": null, "roles": []}, {"role": null}, {"role": ""}, {"claims": null}]);

    for (size_t i = 0; i < tenter_length(users); i++) {
        tenter_context *ctx = tenter_fake(TENTER_OBJECT({"user", tenter_at(users, i)}));
        ASSERT_TEXT(tenter_current_user(ctx)->role, "");
        ASSERT_JSON(tenter_roles(ctx), tenter_array());
        ASSERT_JSON(tenter_claims(ctx), tenter_object());
    }
}

TEST(an_anonymous_caller_has_no_roles_or_claims) {
    tenter_context *ctx = tenter_fake(TENTER_JSON({"user": null}));
    ASSERT_JSON(tenter_roles(ctx), tenter_array());
    ASSERT_JSON(tenter_claims(ctx), tenter_object());
}

TEST(the_route_is_read_as_strings) {
    tenter_context *ctx = tenter_fake(
        TENTER_OBJECT({"headers", TENTER_JSON({"x-a": "h"})},
                       {"path_params", TENTER_JSON({"id": "p"})},
                        {"query", TENTER_JSON({"q": "q"})}, {"action", tenter_string("list")}));
    ASSERT_TEXT(tenter_header(ctx, "X-A"), "h");
    ASSERT_TEXT(tenter_path_param(ctx, "id"), "p");
    ASSERT_TEXT(tenter_query_param(ctx, "q"), "q");
    ASSERT_TEXT(tenter_action(ctx), "list");
    ASSERT_TEXT(tenter_request_id(ctx), "");
    assert(!tenter_header(ctx, "x-b"));
}

TEST(the_route_and_the_phase_are_facts) {
    tenter_context *ctx = tenter_fake(TENTER_JSON({"phase" : "after", "method" : "GET", "path" : "/v1"}));

    ASSERT_TEXT(tenter_phase(ctx), "after");
    ASSERT_TEXT(tenter_method(ctx), "GET");
    ASSERT_TEXT(tenter_path(ctx), "/v1");
}

TEST(a_subscriber_has_its_event) {
    tenter_context *ctx = tenter_fake(TENTER_JSON({"job" : {"event" : "orders.created"}}));

    ASSERT_TEXT(tenter_job_event(ctx), "orders.created");
    assert(!tenter_job_event(tenter_fake(tenter_object())));
}

#include "test.h"

static tenter_json *call_at(tenter_context *ctx, size_t index) {
    return tenter_at(tenter_fake_calls(ctx), index);
}

TEST(a_query_is_built_from_its_parts) {
    tenter_json *query = tenter_where(NULL, "total", TENTER_GTE, tenter_int(5));
    tenter_where(query, "total", TENTER_LT, tenter_int(9));
    tenter_page(tenter_sort(tenter_sort(query, "-a"), "b"), 10, 20);
    ASSERT_JSON(tenter_member(query, "filter"), TENTER_JSON({"total": {"gte": 5, "lt": 9}}));
    tenter_drop(query, "filter");
    ASSERT_JSON(query, TENTER_JSON({"sort": ["-a", "b"], "limit": 10, "offset": 20}));
}

TEST(each_group_of_alternatives_must_hold) {
    tenter_json *a = tenter_where(NULL, "a.b", TENTER_ENDS_WITH, tenter_string("x"));
    tenter_json *c = tenter_where(NULL, "c", TENTER_IS_NULL, tenter_bool(true));
    tenter_json *query = tenter_any_of(NULL, TENTER_ARRAY(a, c));
    tenter_any_of(query, TENTER_ARRAY(c));
    tenter_where(c, "c", TENTER_NE, tenter_int(1));

    ASSERT_TEXT(tenter_print(query),
                "{\"filter\":{\"or\":["
                "{\"a.b\":{\"ends_with\":\"x\"},\"or\":[{\"c\":{\"null\":true}}]},"
                "{\"c\":{\"null\":true},\"or\":[{\"c\":{\"null\":true}}]}]}}");
}

TEST(only_find_includes_relations) {
    tenter_context *ctx = tenter_fake(NULL);
    tenter_fake_answer(ctx, "count a", tenter_int(0));
    tenter_fake_answer(ctx, "find a", tenter_array());
    tenter_json *query = tenter_include_count(tenter_include(NULL, "b.c"), "b");

    assert(!tenter_records_count(ctx, "a", query, NULL));
    assert(!tenter_records_find(ctx, "a", query, NULL));
    ASSERT_JSON(tenter_at(call_at(ctx, 0), 1), tenter_object());
    ASSERT_JSON(tenter_at(call_at(ctx, 1), 1), TENTER_JSON({"include": ["b.c"], "count": ["b"]}));
}

TEST(a_clients_value_cannot_widen_a_filter) {
    tenter_json *query = tenter_where(NULL, "a", TENTER_EQ, TENTER_JSON({"ne": 0}));
    tenter_where(query, "b", TENTER_EQ, NULL);
    ASSERT_JSON(query, TENTER_JSON({"filter": {"a": {"eq": {"ne": 0}}, "b": {"eq": null}}}));
}

TEST(answers_are_taken_in_order_and_then_run_out) {
    tenter_context *ctx = tenter_fake(NULL);
    tenter_fake_answer(ctx, "count orders", tenter_uint(UINT64_MAX));
    tenter_fake_fail(ctx, "count orders", tenter_conflict("busy"));
    uint64_t count = 0;
    assert(!tenter_records_count(ctx, "orders", NULL, &count) && count == UINT64_MAX);
    assert(tenter_is(tenter_records_count(ctx, "orders", NULL, &count), TENTER_CONFLICT));
    assert(count == 0);
    ASSERT_TEXT(tenter_records_count(ctx, "orders", NULL, NULL)->message,
                "the test gave no answer for `count orders`");
}

TEST(each_call_is_recorded_with_its_arguments) {
    tenter_context *ctx = tenter_fake(NULL);
    const char *const calls[] = {"get a", "find a", "create a", "update a", "delete a", "query q"};
    for (int i = 0; i < 6; i++) tenter_fake_answer(ctx, calls[i], tenter_int(i));
    tenter_fake_answer(ctx, "enqueue mail", tenter_string("job-1"));
    tenter_json *body = TENTER_JSON({"n": 1}), *got[5];
    const char *id = NULL;
    assert(!tenter_records_get(ctx, "a", "7", &got[0]));
    assert(!tenter_records_find(ctx, "a", NULL, &got[1]));
    assert(!tenter_records_create(ctx, "a", body, &got[2]));
    assert(!tenter_records_update(ctx, "a", "7", body, &got[3]));
    assert(!tenter_records_delete(ctx, "a", "7"));
    assert(!tenter_query(ctx, "q", NULL, &got[4]));
    assert(!tenter_enqueue(ctx, "mail", body, &id));
    tenter_drop(body, "n");

    ASSERT_JSON(tenter_array_of(got, 5), TENTER_JSON([0, 1, 2, 3, 5]));
    ASSERT_TEXT(id, "job-1");
    ASSERT_JSON(call_at(ctx, 0), TENTER_JSON(["get a", "7"]));
    ASSERT_JSON(call_at(ctx, 1), TENTER_JSON(["find a", {}]));
    ASSERT_JSON(call_at(ctx, 2), TENTER_JSON(["create a", {"n": 1}]));
    ASSERT_JSON(call_at(ctx, 3), TENTER_JSON(["update a", ["7", {"n": 1}]]));
    ASSERT_JSON(call_at(ctx, 4), TENTER_JSON(["delete a", "7"]));
    ASSERT_JSON(call_at(ctx, 5), TENTER_JSON(["query q", []]));
    ASSERT_JSON(call_at(ctx, 6), TENTER_JSON(["enqueue mail", {"n": 1}]));
}

TEST(an_id_is_made_from_a_string_a_number_or_an_array) {
    ASSERT_TEXT(tenter_id(tenter_string("A\"1")), "A\"1");
    ASSERT_TEXT(tenter_id(tenter_int(INT64_MIN)), "-9223372036854775808");

    tenter_context *ctx = tenter_fake(NULL);
    tenter_fake_answer(ctx, "delete a", NULL);
    const char *id = tenter_id(TENTER_ARRAY(tenter_int(INT64_MAX), tenter_string("A\"1")));

    assert(!tenter_records_delete(ctx, "a", id));
    ASSERT_JSON(tenter_at(call_at(ctx, 0), 1), tenter_string("[9223372036854775807,\"A\\\"1\"]"));
}

TEST_PANICS(an_absent_value_is_no_id, "tenter_id needs a value") { tenter_id(NULL); }

TEST_PANICS(null_is_no_id, "tenter_id needs a value") { tenter_id(tenter_null()); }

TEST(a_decimal_keeps_its_digits) {
    tenter_json *body = TENTER_JSON({"price": "12345678901234567890.10"});
    tenter_context *ctx = tenter_fake(TENTER_OBJECT({"input", body}));
    tenter_fake_answer(ctx, "create a", body);

    tenter_json *row = NULL;
    assert(!tenter_records_create(ctx, "a", tenter_get(ctx, "/input"), &row));

    ASSERT_JSON(tenter_at(call_at(ctx, 0), 1), body);
    ASSERT_TEXT(tenter_as_string(tenter_member(row, "price"), ""), "12345678901234567890.10");
}

TEST(a_response_has_its_status_headers_and_body) {
    tenter_context *ctx = tenter_fake(NULL);
    tenter_fake_answer(ctx, "send https://example.com",
                       TENTER_JSON({"status": 418, "headers": {"x-a": "b"}, "body": {"n": 1}}));
    tenter_response response;
    assert(!tenter_send(ctx, (tenter_request){.url = "https://example.com"}, &response));
    assert(response.status == 418 && response.size == 7);
    ASSERT_TEXT(response.body, "{\"n\":1}");
    ASSERT_TEXT(tenter_find_header(response.headers, "X-A"), "b");
    assert(!tenter_find_header(response.headers, "x-b"));
}

static tenter_json *sent(tenter_request request) {
    tenter_context *ctx = tenter_fake(NULL);
    tenter_fake_answer(ctx, "send https://example.com", NULL);
    request.url = "https://example.com";
    const tenter_error *error = tenter_send(ctx, request, NULL);
    assert(!error);
    return tenter_at(call_at(ctx, 0), 1);
}

TEST(a_body_is_nothing_text_or_bytes) {
    ASSERT_JSON(sent((tenter_request){0}), TENTER_JSON({"method": "GET", "headers": [], "body": ""}));
    ASSERT_JSON(sent((tenter_request){.method = "PUT", .text = "é"}),
                TENTER_JSON({"method": "PUT", "headers": [], "body": "é"}));
    ASSERT_JSON(tenter_member(sent((tenter_request){.bytes = "a\0b", .size = 3}), "body"),
                tenter_string_bytes("a\0b", 3));
}

TEST(a_json_body_brings_its_content_type_unless_there_is_one) {
    tenter_request request = {.headers = TENTER_HEADERS({"a", "b"}), .json = TENTER_JSON([1])};
    ASSERT_JSON(tenter_member(sent(request), "body"), tenter_string("[1]"));
    ASSERT_JSON(tenter_member(sent(request), "headers"),
                TENTER_JSON([["a", "b"], ["content-type", "application/json"]]));
    request.headers = TENTER_HEADERS({"Content-Type", "x"});
    ASSERT_JSON(tenter_member(sent(request), "headers"), TENTER_JSON([["Content-Type", "x"]]));
}

TEST(only_a_2xx_is_ok) {
    assert(!tenter_response_ok(&(tenter_response){.status = 199}));
    assert(tenter_response_ok(&(tenter_response){.status = 200}));
    assert(tenter_response_ok(&(tenter_response){.status = 299}));
    assert(!tenter_response_ok(&(tenter_response){.status = 300}));
}

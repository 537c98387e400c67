#include "test.h"

TEST(bytes_of_every_length_go_out_and_come_back) {
    unsigned char all[256];
    for (size_t i = 0; i < sizeof all; i++) all[i] = (unsigned char)(255 - i);

    for (size_t size = 0; size <= sizeof all; size++) {
        tenter_context *sender = tenter_fake(NULL);
        assert(!tenter_respond_bytes(sender, "image/png", (tenter_bytes){all, size}));

        tenter_json *request = TENTER_OBJECT({"body", tenter_get(sender, "/response")});
        tenter_bytes body = tenter_body_bytes(tenter_fake(request));
        assert(body.size == size && memcmp(body.data, all, size) == 0);
    }
}

TEST(a_body_is_read_as_text_or_bytes) {
    tenter_context *binary = tenter_fake(TENTER_JSON({"body": {"text": null, "base64": "+/8="}}));
    assert(!tenter_body_text(binary));
    ASSERT_TEXT(tenter_hex(tenter_body_bytes(binary)), "fbff");

    tenter_context *text = tenter_fake(TENTER_JSON({"body": {"text": "a b"}}));
    ASSERT_TEXT(tenter_body_text(text), "a b");
    ASSERT_TEXT(tenter_hex(tenter_body_bytes(text)), "612062");
    assert(!tenter_body_bytes(tenter_fake(NULL)).data);
}

TEST(text_and_redirects_are_sent) {
    tenter_context *ctx = tenter_fake(NULL);

    assert(!tenter_respond_text(ctx, "text/csv", "a,b"));
    ASSERT_JSON(tenter_get(ctx, "/response"),
                TENTER_JSON({"content_type": "text/csv", "text": "a,b"}));

    assert(!tenter_redirect(ctx, 303, "/next"));
    ASSERT_JSON(tenter_get(ctx, "/status"), tenter_int(303));
    ASSERT_JSON(tenter_get(ctx, "/response_headers/location"), tenter_string("/next"));
}

TEST(a_declared_parameter_is_typed_and_also_text) {
    tenter_context *ctx = tenter_fake(TENTER_JSON({"query": {"page": 2, "tag": "a", "no": null}}));

    ASSERT_JSON(tenter_query_value(ctx, "page"), tenter_int(2));
    ASSERT_TEXT(tenter_query_param(ctx, "page"), "2");
    ASSERT_TEXT(tenter_query_param(ctx, "tag"), "a");
    assert(!tenter_query_param(ctx, "no"));
}

#include "test.h"

static bool fits(tenter_context *ctx, const char *password, const char *hash) {
    bool matches = false;
    const tenter_error *error = tenter_verify_password(ctx, password, hash, &matches);
    assert(!error);
    return matches;
}

TEST(only_its_own_password_fits_a_hash) {
    tenter_context *ctx = tenter_fake(NULL);
    const char *hash = NULL;

    assert(!tenter_hash_password(ctx, "tea", &hash));
    assert(fits(ctx, "tea", hash));
    assert(!fits(ctx, "Tea", hash));
    assert(!fits(ctx, "tea", NULL));
}

TEST(a_token_shows_its_claims_unless_the_test_answers) {
    tenter_context *ctx = tenter_fake(NULL);
    const tenter_json *claims = TENTER_JSON({"sub": 7});
    const char *token = "";
    tenter_fake_fail(ctx, "sign token", tenter_forbidden(NULL));

    assert(tenter_is(tenter_sign_token(ctx, claims, 60, &token), TENTER_FORBIDDEN));
    assert(!token);
    assert(!tenter_sign_token(ctx, claims, 60, &token));
    ASSERT_TEXT(token, "token:{\"sub\":7}");
}

TEST(a_digest_is_bytes_hex_and_base64) {
    tenter_context *ctx = tenter_fake(NULL);
    tenter_fake_answer(ctx, "hmac sha256", tenter_string("00ff"));
    tenter_bytes mac = tenter_hmac(ctx, TENTER_SHA256, tenter_utf8("key"), tenter_utf8("data"));

    ASSERT_TEXT(tenter_hex(mac), "00ff");
    ASSERT_TEXT(tenter_base64(mac), "AP8=");
    assert(tenter_constant_time_equal(ctx, mac, (tenter_bytes){"\0\xFF", 2}));
    assert(!tenter_constant_time_equal(ctx, mac, (tenter_bytes){"\0", 1}));
    ASSERT_JSON(tenter_fake_calls(ctx), TENTER_JSON([["hmac sha256", ["key", "data"]]]));
}

TEST_PANICS(a_digest_with_no_answer_names_itself, "no answer for `digest sha1`") {
    tenter_digest(tenter_fake(NULL), TENTER_SHA1, tenter_utf8("abc"));
}

TEST_PANICS(a_missing_key_is_not_an_empty_one, "needs a string") { tenter_utf8(NULL); }

TEST(a_job_is_queued_for_later) {
    tenter_context *ctx = tenter_fake(NULL);
    const char *id = NULL;
    tenter_fake_answer(ctx, "enqueue_at remind", tenter_string("j1"));

    assert(!tenter_enqueue_at(ctx, "remind", NULL, tenter_timestamp(951868799), &id));
    ASSERT_TEXT(id, "j1");
    ASSERT_JSON(tenter_fake_calls(ctx),
                TENTER_JSON([["enqueue_at remind", [{}, "2000-02-29T23:59:59Z"]]]));
}

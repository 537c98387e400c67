// Hashes and tokens that a test can read, and digests that it supplies.

#include <stdlib.h>
#include <string.h>

#include "fake.h"

static tenter_json *hash_of(const char *password) {
    return tenter_string(tenter_join("hash:", tenter_copy(password), ""));
}

tenter_error *tenter_hash_password(tenter_context *ctx, const char *password, const char **hash) {
    tenter_json *answer = hash_of(password);
    tenter_error *error = tenter_play(ctx, "hash", "password", tenter_string(password), &answer);

    if (hash) *hash = tenter_as_string(answer, NULL);
    return error;
}

tenter_error *tenter_verify_password(tenter_context *ctx, const char *password, const char *hash,
                                     bool *matches) {
    const tenter_json *arguments = TENTER_ARRAY(tenter_string(password), tenter_string(hash));
    tenter_json *answer = tenter_bool(tenter_equal(tenter_string(hash), hash_of(password)));
    tenter_error *error = tenter_play(ctx, "verify", "password", arguments, &answer);

    if (matches) *matches = tenter_as_bool(answer, false);
    return error;
}

tenter_error *tenter_sign_token(tenter_context *ctx, const tenter_json *claims, uint32_t seconds,
                                const char **token) {
    const tenter_json *arguments = TENTER_ARRAY(through_text(claims), tenter_uint(seconds));
    tenter_json *answer = tenter_string(tenter_join("token:", tenter_print(claims), ""));
    tenter_error *error = tenter_play(ctx, "sign", "token", arguments, &answer);

    if (token) *token = tenter_as_string(answer, NULL);
    return error;
}

static tenter_bytes from_hex(const char *text) {
    size_t size = strlen(text) / 2;
    if (!size || strspn(text, "0123456789abcdefABCDEF") != 2 * size || text[2 * size]) {
        tenter_crash("the answer for a digest is not hex");
    }

    unsigned char *data = tenter_alloc(size, 1);
    for (size_t i = 0; i < size; i++) {
        const char pair[] = {text[2 * i], text[(2 * i) + 1], '\0'};
        data[i] = (unsigned char)strtoul(pair, NULL, 16);
    }
    return (tenter_bytes){data, size};
}

// The real calls cannot fail, so a missing answer is a panic.
static tenter_bytes supplied(tenter_context *ctx, const char *verb, tenter_algorithm algorithm,
                             const tenter_json *arguments) {
    static const char *const names[] = {"sha1", "sha256", "sha384", "sha512"};
    tenter_json *answer = NULL;

    const tenter_error *error = tenter_play(ctx, verb, names[algorithm], arguments, &answer);
    if (error) tenter_crash(error->message);
    return from_hex(tenter_as_string(answer, ""));
}

static tenter_json *shown(tenter_bytes bytes) {
    return tenter_string_bytes(bytes.data, bytes.size);
}

tenter_bytes tenter_digest(tenter_context *ctx, tenter_algorithm algorithm, tenter_bytes data) {
    return supplied(ctx, "digest", algorithm, shown(data));
}

tenter_bytes tenter_hmac(tenter_context *ctx, tenter_algorithm algorithm, tenter_bytes key,
                         tenter_bytes data) {
    return supplied(ctx, "hmac", algorithm, TENTER_ARRAY(shown(key), shown(data)));
}

bool tenter_constant_time_equal(tenter_context *ctx, tenter_bytes a, tenter_bytes b) {
    (void)ctx;
    return a.size == b.size && (!a.size || memcmp(a.data, b.data, a.size) == 0);
}

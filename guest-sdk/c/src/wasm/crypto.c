// The calls into the host for passwords, tokens and digests.

#include "abi.h"

#define BYTES const void *, size_t
#define SPREAD_BYTES(bytes) (bytes).data, (bytes).size

IMPORT("passwords", "hash") void tenter_abi_hash(SPAN, abi_result *);
IMPORT("passwords", "verify") void tenter_abi_verify(SPAN, int32_t is_some, SPAN, abi_result *);
IMPORT("tokens", "sign") void tenter_abi_sign(SPAN, uint32_t seconds, abi_result *);
IMPORT("crypto", "digest") void tenter_abi_digest(int32_t algorithm, BYTES, tenter_bytes *);
IMPORT("crypto", "hmac") void tenter_abi_hmac(int32_t algorithm, BYTES, BYTES, tenter_bytes *);
IMPORT("crypto", "equal") int32_t tenter_abi_equal(BYTES, BYTES);

static tenter_error *lift_text(const abi_result *result, const char **text) {
    if (text) *text = result->failed ? NULL : tenter_from_host(result->text);
    return result->failed ? tenter_lift_error(&result->error) : NULL;
}

tenter_error *tenter_hash_password(tenter_context *ctx, const char *password, const char **hash) {
    (void)ctx;
    tenter_span text = tenter_to_host(password);
    abi_result result;

    tenter_abi_hash(SPREAD(text), &result);
    return lift_text(&result, hash);
}

tenter_error *tenter_verify_password(tenter_context *ctx, const char *password, const char *hash,
                                     bool *matches) {
    (void)ctx;
    tenter_span text = tenter_to_host(password);
    tenter_span stored = tenter_to_host(hash);
    abi_result result;

    tenter_abi_verify(SPREAD(text), hash != NULL, SPREAD(stored), &result);
    if (matches) *matches = !result.failed && result.flag;
    return result.failed ? tenter_lift_error(&result.error) : NULL;
}

tenter_error *tenter_sign_token(tenter_context *ctx, const tenter_json *claims, uint32_t seconds,
                                const char **token) {
    (void)ctx;
    tenter_span json = tenter_lower_json(claims);
    abi_result result;

    tenter_abi_sign(SPREAD(json), seconds, &result);
    return lift_text(&result, token);
}

tenter_bytes tenter_digest(tenter_context *ctx, tenter_algorithm algorithm, tenter_bytes data) {
    (void)ctx;
    tenter_bytes sum;
    tenter_abi_digest((int32_t)algorithm, SPREAD_BYTES(data), &sum);
    return sum;
}

tenter_bytes tenter_hmac(tenter_context *ctx, tenter_algorithm algorithm, tenter_bytes key,
                         tenter_bytes data) {
    (void)ctx;
    tenter_bytes sum;
    tenter_abi_hmac((int32_t)algorithm, SPREAD_BYTES(key), SPREAD_BYTES(data), &sum);
    return sum;
}

bool tenter_constant_time_equal(tenter_context *ctx, tenter_bytes a, tenter_bytes b) {
    (void)ctx;
    return tenter_abi_equal(SPREAD_BYTES(a), SPREAD_BYTES(b)) != 0;
}

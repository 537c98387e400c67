// Requests and responses that are not JSON.

#include "internal.h"

const char *tenter_body_text(tenter_context *ctx) {
    return tenter_as_string(tenter_get(ctx, "/body/text"), NULL);
}

tenter_bytes tenter_body_bytes(tenter_context *ctx) {
    const char *text = tenter_as_string(tenter_get(ctx, "/body/base64"), NULL);
    return text ? tenter_from_base64(text) : (tenter_bytes){NULL, 0};
}

static tenter_error *respond(tenter_context *ctx, const char *content_type, const char *form,
                             const char *body) {
    const tenter_json *response =
        TENTER_OBJECT({"content_type", tenter_string(content_type)}, {form, tenter_string(body)});
    return tenter_set(ctx, "/response", response);
}

tenter_error *tenter_respond_text(tenter_context *ctx, const char *content_type, const char *text) {
    return respond(ctx, content_type, "text", text);
}

tenter_error *tenter_respond_bytes(tenter_context *ctx, const char *content_type,
                                   tenter_bytes bytes) {
    return respond(ctx, content_type, "base64", tenter_base64(bytes));
}

tenter_error *tenter_redirect(tenter_context *ctx, int status, const char *url) {
    TENTER_TRY(tenter_set_header(ctx, "location", url));
    return tenter_set(ctx, "/status", tenter_int(status));
}

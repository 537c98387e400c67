// Strings, to and from UTF-8.

#include <string.h>

#include "engine.h"

bridge_string engine_to_text(JSContext *ctx, JSValueConst value) {
    size_t size = 0;
    char *bytes = (char *)JS_ToCStringLen(ctx, &size, value);
    if (!bytes) return (bridge_string){NULL, 0};

    // QuickJS encodes a lone surrogate as it would any code point, in as many bytes as U+FFFD has.
    // Text that is not ASCII is always a copy, so it can be changed in place.
    char *end = bytes + size;
    for (char *lead = memchr(bytes, 0xED, size); lead; lead = memchr(lead, 0xED, end - lead)) {
        if ((uint8_t)lead[1] >= 0xA0) {
            lead[0] = '\xEF';
            lead[1] = '\xBF';
            lead[2] = '\xBD';
        }
        lead += 3;
    }
    return (bridge_string){bytes, size};
}

static JSValue encode_utf8(JSContext *ctx, JSValueConst self, int argc, JSValueConst *argv) {
    (void)self;
    (void)argc;
    bridge_string text = engine_to_text(ctx, argv[0]);
    if (!text.bytes) return JS_EXCEPTION;

    JSValue bytes = JS_NewUint8ArrayCopy(ctx, (const uint8_t *)text.bytes, text.size);
    JS_FreeCString(ctx, text.bytes);
    return bytes;
}

static JSValue decode_utf8(JSContext *ctx, JSValueConst self, int argc, JSValueConst *argv) {
    (void)self;
    (void)argc;
    size_t size = 0;
    const uint8_t *bytes = JS_GetUint8Array(ctx, &size, argv[0]);
    if (!bytes) return JS_EXCEPTION;

    bridge_string text = bridge_to_utf8((bridge_string){(const char *)bytes, size});
    JSValue string = JS_NewStringLen(ctx, text.bytes, text.size);
    bridge_release();
    return string;
}

void engine_add_text(JSContext *ctx, JSValueConst natives) {
    engine_add_function(ctx, natives, "encodeUtf8", encode_utf8, 1);
    engine_add_function(ctx, natives, "decodeUtf8", decode_utf8, 1);
}

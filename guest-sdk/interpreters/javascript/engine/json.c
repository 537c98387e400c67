// Finds JSON in which `JSON.parse` might round an integer. Every value from the host is searched,
// and QuickJS's regular expressions take many times as long as its parser.

#include <string.h>

#include "engine.h"

// As many digits as 2^53 has.
enum { LONG_NUMBER_DIGITS = 16 };

static bool may_start_number(const char *text, size_t at) {
    if (at > 0 && text[at - 1] == '-') at--;
    return at == 0 || strchr(" \t\r\n:,[", text[at - 1]) != NULL;
}

static bool search(const char *text, size_t size) {
    size_t digits = 0;
    for (size_t at = 0; at < size; at++) {
        digits = text[at] >= '0' && text[at] <= '9' ? digits + 1 : 0;
        if (digits == LONG_NUMBER_DIGITS && may_start_number(text, at + 1 - digits)) return true;
    }
    return false;
}

static JSValue has_long_number(JSContext *ctx, JSValueConst self, int argc, JSValueConst *argv) {
    (void)self;
    (void)argc;
    size_t size = 0;
    const char *text = JS_ToCStringLen(ctx, &size, argv[0]);
    if (!text) return JS_EXCEPTION;

    bool is_found = search(text, size);
    JS_FreeCString(ctx, text);
    return JS_NewBool(ctx, is_found);
}

void engine_add_json(JSContext *ctx, JSValueConst natives) {
    engine_add_function(ctx, natives, "hasLongNumber", has_long_number, 1);
}

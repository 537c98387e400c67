// Decodes the `mappings` of a source map (ECMA-426). Those of a large package would take the
// interpreter longer than the rest of the build.

#include "engine.h"

// A place in the bundle, and the line that it came from. All count from 0.
typedef struct {
    int32_t line;
    int32_t column;
    int32_t source;
    int32_t source_line;
} mapping;

enum { MOST_FIELDS = 5, FIELDS_WITH_SOURCE = 4 };

static uint32_t base64_digit(char character) {
    if (character >= 'a') return character - 'a' + 26;
    if (character >= 'A') return character - 'A';
    if (character >= '0') return character - '0' + 52;
    return character == '+' ? 62 : 63;
}

static bool ends_segment(char character) {
    return character == ',' || character == ';' || character == '\0';
}

// A variable-length quantity: five bits to a digit, the lowest first, and the sign in the first
// bit.
static int32_t read_number(const char **cursor) {
    uint32_t bits = 0;
    for (unsigned shift = 0; shift < 32 && !ends_segment(**cursor); shift += 5) {
        uint32_t digit = base64_digit(*(*cursor)++);
        bits |= (digit & 31U) << shift;
        if (digit < 32) break;
    }

    int32_t magnitude = (int32_t)(bits >> 1U);
    return bits & 1U ? -magnitude : magnitude;
}

// Counts the mappings at which the source's line changes, and writes them if `out` is not NULL.
static size_t decode(const char *cursor, mapping *out) {
    mapping current = {0};
    mapping kept = {.line = -1};
    size_t count = 0;

    while (*cursor) {
        if (*cursor == ';') {
            current.line++;
            current.column = 0;
        }
        if (ends_segment(*cursor)) {
            cursor++;
            continue;
        }

        int32_t fields[MOST_FIELDS] = {0};
        int field_count = 0;
        while (field_count < MOST_FIELDS && !ends_segment(*cursor)) {
            fields[field_count++] = read_number(&cursor);
        }
        current.column += fields[0];
        current.source += fields[1];
        current.source_line += fields[2];

        bool is_same = current.line == kept.line && current.source == kept.source &&
                       current.source_line == kept.source_line;
        if (is_same || field_count < FIELDS_WITH_SOURCE) continue;
        kept = current;
        if (out) out[count] = kept;
        count++;
    }
    return count;
}

static JSValue decode_mappings(JSContext *ctx, JSValueConst self, int argc, JSValueConst *argv) {
    (void)self;
    (void)argc;
    const char *text = JS_ToCString(ctx, argv[0]);
    if (!text) return JS_EXCEPTION;

    JSValue buffer = JS_EXCEPTION;
    mapping *mappings = js_malloc(ctx, (decode(text, NULL) + 1) * sizeof *mappings);
    if (mappings) {
        size_t size = decode(text, mappings) * sizeof *mappings;
        buffer = JS_NewArrayBufferCopy(ctx, (const uint8_t *)mappings, size);
    }

    js_free(ctx, mappings);
    JS_FreeCString(ctx, text);
    return buffer;
}

void engine_add_source_map(JSContext *ctx, JSValueConst natives) {
    engine_add_function(ctx, natives, "decodeMappings", decode_mappings, 1);
}

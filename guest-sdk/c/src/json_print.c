// Values to JSON text, which is well-formed whatever bytes their strings hold.

#include <string.h>

#include "internal.h"

// With no buffer it only counts, so that the text can be allocated once.
typedef struct {
    char *buffer;
    size_t size;
} writer;

static void write_bytes(writer *out, const char *bytes, size_t size) {
    if (size >= SIZE_MAX - out->size) tenter_crash("out of memory");
    if (out->buffer) memcpy(out->buffer + out->size, bytes, size);
    out->size += size;
}

static void write_byte(writer *out, char byte) { write_bytes(out, &byte, 1); }

static void write_escape(writer *out, unsigned char byte) {
    static const char meanings[] = "\"\\\n\r\t", escapes[] = "\"\\nrt", hex[] = "0123456789abcdef";
    const char *meaning = memchr(meanings, byte, sizeof meanings - 1);
    if (meaning) {
        write_bytes(out, (char[]){'\\', escapes[meaning - meanings]}, 2);
    } else {
        write_bytes(out, (char[]){'\\', 'u', '0', '0', hex[byte / 16], hex[byte % 16]}, 6);
    }
}

static void write_string(writer *out, const char *text) {
    write_byte(out, '"');
    const char *pending = text;
    while (*text) {
        const char *start = text;
        tenter_span character = tenter_next_character(&text);
        unsigned char first = (unsigned char)character.bytes[0];
        bool escaped = first < ' ' || first == '"' || first == '\\';
        if (!escaped && character.bytes == start) continue;
        write_bytes(out, pending, (size_t)(start - pending));
        pending = text;
        if (escaped) {
            write_escape(out, first);
        } else {
            write_bytes(out, character.bytes, character.size);
        }
    }
    write_bytes(out, pending, (size_t)(text - pending));
    write_byte(out, '"');
}

static void write_value(writer *out, const tenter_json *json, int depth);

static void write_entries(writer *out, const tenter_json *json, const char *brackets, int depth) {
    if (depth == TENTER_MAX_DEPTH) tenter_crash("a JSON value is too deep, or holds itself");
    write_byte(out, brackets[0]);
    for (size_t i = 0; i < json->length; i++) {
        if (i) write_byte(out, ',');
        if (json->entries[i].key) {
            write_string(out, json->entries[i].key);
            write_byte(out, ':');
        }
        write_value(out, json->entries[i].value, depth + 1);
    }
    write_byte(out, brackets[1]);
}

static void write_value(writer *out, const tenter_json *json, int depth) {
    switch (json->type) {
    case TENTER_TYPE_STRING: write_string(out, json->text); break;
    case TENTER_TYPE_ARRAY: write_entries(out, json, "[]", depth); break;
    case TENTER_TYPE_OBJECT: write_entries(out, json, "{}", depth); break;
    default: write_bytes(out, json->text, strlen(json->text));
    }
}

const char *tenter_print(const tenter_json *json) {
    if (!json) return "null";
    writer counter = {0};
    write_value(&counter, json, 0);
    writer out = {.buffer = tenter_reserve(counter.size + 1)};
    write_value(&out, json, 0);
    out.buffer[out.size] = '\0';
    return out.buffer;
}

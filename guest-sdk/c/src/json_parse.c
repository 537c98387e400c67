// JSON text to values, by RFC 8259. The text may come from another server, so none of it is
// trusted.

#include <string.h>

#include "internal.h"

typedef struct {
    const char *at;
    const char *end;
} reader;

static bool take(reader *in, char wanted) {
    if (in->at == in->end || *in->at != wanted) return false;
    in->at++;
    return true;
}

static bool take_word(reader *in, const char *word) {
    size_t size = strlen(word);
    if ((size_t)(in->end - in->at) < size || memcmp(in->at, word, size) != 0) return false;
    in->at += size;
    return true;
}

static void skip_space(reader *in) {
    while (take(in, ' ') || take(in, '\n') || take(in, '\r') || take(in, '\t')) {
    }
}

static bool take_token(reader *in, char wanted) {
    skip_space(in);
    return take(in, wanted);
}

static bool take_digits(reader *in) {
    const char *start = in->at;
    while (in->at < in->end && *in->at >= '0' && *in->at <= '9') in->at++;
    return in->at > start;
}

static tenter_json *read_number(reader *in) {
    const char *start = in->at;
    take(in, '-');
    if (!take(in, '0') && !take_digits(in)) return NULL;
    if (take(in, '.') && !take_digits(in)) return NULL;
    if (take(in, 'e') || take(in, 'E')) {
        if (!take(in, '+')) take(in, '-');
        if (!take_digits(in)) return NULL;
    }
    tenter_span text = {start, (size_t)(in->at - start)};
    return tenter_node(TENTER_TYPE_NUMBER, tenter_from_host(text));
}

// Reads `\uXXXX`.
static bool read_unit(reader *in, uint32_t *unit) {
    static const char digits[] = "0123456789abcdef0123456789ABCDEF";
    if (!take_word(in, "\\u") || in->end - in->at < 4) return false;
    *unit = 0;
    for (int i = 0; i < 4; i++) {
        const char *digit = memchr(digits, *in->at++, sizeof digits - 1);
        if (!digit) return false;
        *unit = *unit * 16 + (uint32_t)(digit - digits) % 16;
    }
    return true;
}

// Reads one `\uXXXX`, or a surrogate pair of them. Half a pair is U+FFFD.
static bool read_code_point(reader *in, uint32_t *point) {
    if (!read_unit(in, point)) return false;
    if (*point < 0xD800 || *point > 0xDFFF) return true;
    reader ahead = *in;
    uint32_t low;
    if (*point < 0xDC00 && read_unit(&ahead, &low) && low >= 0xDC00 && low <= 0xDFFF) {
        *point = 0x10000 + (*point - 0xD800) * 0x400 + (low - 0xDC00);
        *in = ahead;
    } else {
        *point = 0xFFFD;
    }
    return true;
}

static char *encode(char *out, uint32_t point) {
    static const unsigned leads[] = {0x00, 0xC0, 0xE0, 0xF0};
    // Zero takes the two-byte form, which is TENTER_NUL.
    unsigned more = point && point < 0x80 ? 0 : point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
    *out++ = (char)(leads[more] | point >> (6 * more));
    while (more--) *out++ = (char)(0x80U | (point >> (6 * more) & 0x3FU));
    return out;
}

// Reads on from the opening quote.
static const char *read_string(reader *in) {
    static const char escapes[] = "\"\\/bfnrt", meanings[] = "\"\\/\b\f\n\r\t";
    reader body = *in;
    while (!take(in, '"')) {
        take(in, '\\');
        if (in->at == in->end || (unsigned char)*in->at < ' ') return NULL;
        in->at++;
    }
    body.end = in->at - 1;

    // No escape is shorter than what it stands for.
    char *text = tenter_reserve((size_t)(body.end - body.at) + 1);
    char *out = text;
    while (body.at < body.end) {
        if (*body.at != '\\') {
            *out++ = *body.at++;
            continue;
        }
        const char *escape = strchr(escapes, body.at[1]);
        uint32_t point;
        if (escape) {
            *out++ = meanings[escape - escapes];
            body.at += 2;
        } else if (read_code_point(&body, &point)) {
            out = encode(out, point);
        } else {
            return NULL;
        }
    }
    *out = '\0';
    return text;
}

static tenter_json *read_value(reader *in, int depth);

static tenter_json *read_entries(reader *in, tenter_json *parent, char closer, int depth) {
    if (depth == TENTER_MAX_DEPTH) return NULL;
    if (take_token(in, closer)) return parent;
    do {
        const char *key = NULL;
        if (parent->type == TENTER_TYPE_OBJECT) {
            key = take_token(in, '"') ? read_string(in) : NULL;
            if (!key || !take_token(in, ':')) return NULL;
        }
        tenter_json *value = read_value(in, depth + 1);
        if (!value) return NULL;
        tenter_append(parent, key, value);
    } while (take_token(in, ','));
    return take(in, closer) ? parent : NULL;
}

static tenter_json *read_value(reader *in, int depth) {
    if (take_token(in, '"')) {
        const char *text = read_string(in);
        return text ? tenter_node(TENTER_TYPE_STRING, text) : NULL;
    }
    if (take(in, '{')) return read_entries(in, tenter_object(), '}', depth);
    if (take(in, '[')) return read_entries(in, tenter_array(), ']', depth);
    if (take_word(in, "null")) return tenter_null();
    if (take_word(in, "true")) return tenter_bool(true);
    if (take_word(in, "false")) return tenter_bool(false);
    return read_number(in);
}

tenter_json *tenter_parse_bytes(const void *bytes, size_t size) {
    if (!bytes) return NULL;
    reader in = {bytes, (const char *)bytes + size};
    tenter_json *json = read_value(&in, 0);
    skip_space(&in);
    return in.at == in.end ? json : NULL;
}

tenter_json *tenter_parse(const char *text) {
    return text ? tenter_parse_bytes(text, strlen(text)) : NULL;
}

tenter_json *tenter_literal(const char *text) {
    tenter_json *json = tenter_parse(text);
    if (!json) tenter_crash(tenter_join("this is not JSON: ", tenter_copy(text), ""));
    return json;
}

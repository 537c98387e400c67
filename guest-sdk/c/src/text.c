// C strings, to and from the host's. The host traps on a string that is not UTF-8, and a C string
// cannot hold a zero.

#include <string.h>

#include "internal.h"

// The size of the well-formed character at `at`, or 0. The terminator fails each test, so nothing
// past it is read.
static size_t character_size(const unsigned char *at) {
    unsigned lead = at[0];
    if (lead < 0x80) return 1;
    if (lead < 0xC2 || lead > 0xF4) return 0;
    bool overlong = (lead == 0xE0 && at[1] < 0xA0) || (lead == 0xF0 && at[1] < 0x90);
    bool surrogate = lead == 0xED && at[1] > 0x9F;
    bool too_high = lead == 0xF4 && at[1] > 0x8F;
    if (overlong || surrogate || too_high) return 0;
    size_t size = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
    for (size_t i = 1; i < size; i++) {
        if (at[i] < 0x80 || at[i] > 0xBF) return 0;
    }
    return size;
}

tenter_span tenter_next_character(const char **text) {
    const char *at = *text;
    size_t size = character_size((const unsigned char *)at);
    if (size) {
        *text += size;
        return (tenter_span){at, size};
    }
    if (at[0] == TENTER_NUL[0] && at[1] == TENTER_NUL[1]) {
        *text += 2;
        return (tenter_span){"", 1};
    }
    *text += 1;
    return (tenter_span){TENTER_REPLACEMENT, 3};
}

tenter_span tenter_to_host(const char *text) {
    if (!text) text = "";
    size_t size = 0;
    bool unchanged = true;
    for (const char *at = text; *at;) {
        const char *start = at;
        tenter_span character = tenter_next_character(&at);
        unchanged = unchanged && character.bytes == start;
        size += character.size;
    }
    if (unchanged) return (tenter_span){text, size};

    char *bytes = tenter_reserve(size);
    for (char *out = bytes; *text;) {
        tenter_span character = tenter_next_character(&text);
        memcpy(out, character.bytes, character.size);
        out += character.size;
    }
    return (tenter_span){bytes, size};
}

char *tenter_from_host(tenter_span span) {
    size_t zeros = 0;
    for (size_t i = 0; i < span.size; i++) zeros += span.bytes[i] == '\0';
    char *text = tenter_reserve(span.size + zeros + 1);
    char *out = text;
    for (size_t i = 0; i < span.size; i++) {
        if (span.bytes[i]) {
            *out++ = span.bytes[i];
        } else {
            *out++ = TENTER_NUL[0];
            *out++ = TENTER_NUL[1];
        }
    }
    *out = '\0';
    return text;
}

char *tenter_join(const char *first, const char *second, const char *third) {
    size_t a = strlen(first), b = strlen(second), c = strlen(third);
    char *text = tenter_reserve(a + b + c + 1);
    memcpy(text, first, a + 1);
    memcpy(text + a, second, b + 1);
    memcpy(text + a + b, third, c + 1);
    return text;
}

char *tenter_copy(const char *text) { return tenter_join(text ? text : "", "", ""); }

char *tenter_lower_case(const char *text) {
    char *lower = tenter_copy(text);
    for (char *at = lower; *at; at++) {
        if (*at >= 'A' && *at <= 'Z') *at = (char)(*at - 'A' + 'a');
    }
    return lower;
}

// Makes any bytes UTF-8.

#include <string.h>

#include "internal.h"

static const char REPLACEMENT[] = {'\xEF', '\xBF', '\xBD'};

typedef struct {
    size_t size;
    bool is_valid;
} sequence;

// One code point, or else the longest start of one, which is at least a byte.
static sequence next_sequence(const uint8_t *bytes, size_t available) {
    uint8_t lead = bytes[0];
    if (lead < 0x80) return (sequence){1, true};
    if (lead < 0xC2 || lead > 0xF4) return (sequence){1, false};

    // The range of the second byte rules out overlong forms, surrogates, and all past U+10FFFF.
    uint8_t lowest = 0x80;
    uint8_t highest = 0xBF;
    if (lead == 0xE0) lowest = 0xA0;
    if (lead == 0xED) highest = 0x9F;
    if (lead == 0xF0) lowest = 0x90;
    if (lead == 0xF4) highest = 0x8F;

    size_t size = 2 + (lead >= 0xE0) + (lead >= 0xF0);
    for (size_t i = 1; i < size; i++) {
        if (i == available || bytes[i] < lowest || bytes[i] > highest) return (sequence){i, false};
        lowest = 0x80;
        highest = 0xBF;
    }
    return (sequence){size, true};
}

static bool are_eight_ascii(const uint8_t *bytes) {
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    return (word & 0x8080808080808080U) == 0;
}

static bool is_utf8(const uint8_t *bytes, size_t size) {
    size_t at = 0;
    while (at < size) {
        if (size - at >= 8 && are_eight_ascii(bytes + at)) {
            at += 8;
            continue;
        }

        sequence next = next_sequence(bytes + at, size - at);
        if (!next.is_valid) return false;
        at += next.size;
    }
    return true;
}

bridge_string bridge_to_utf8(bridge_string string) {
    const uint8_t *bytes = (const uint8_t *)string.bytes;
    if (is_utf8(bytes, string.size)) return string;

    char *copy = bridge_allocate(string.size * sizeof REPLACEMENT);
    size_t size = 0;
    for (size_t at = 0; at < string.size;) {
        sequence next = next_sequence(bytes + at, string.size - at);
        size_t written = next.is_valid ? next.size : sizeof REPLACEMENT;
        memcpy(copy + size, next.is_valid ? string.bytes + at : REPLACEMENT, written);
        size += written;
        at += next.size;
    }
    return (bridge_string){copy, size};
}

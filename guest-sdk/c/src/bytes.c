// Bytes, from text and as text.

#include <string.h>

#include "internal.h"

static const char base64_digits[] =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

tenter_bytes tenter_utf8(const char *text) {
    // Taken as empty, a missing key would let anyone sign.
    if (!text) tenter_crash("tenter_utf8 needs a string");

    tenter_span span = tenter_to_host(text);
    return (tenter_bytes){span.bytes, span.size};
}

const char *tenter_hex(tenter_bytes bytes) {
    static const char digits[] = "0123456789abcdef";
    const unsigned char *data = bytes.data;
    char *text = tenter_alloc(bytes.size + 1, 2);

    for (size_t i = 0; i < bytes.size; i++) {
        text[2 * i] = digits[data[i] / 16];
        text[(2 * i) + 1] = digits[data[i] % 16];
    }
    return text;
}

const char *tenter_base64(tenter_bytes bytes) {
    const unsigned char *data = bytes.data;
    char *text = tenter_alloc((bytes.size / 3) + 2, 4);
    size_t length = 0;

    for (size_t at = 0; at < bytes.size; at += 3) {
        size_t left = bytes.size - at;
        uint32_t group = 0;
        for (size_t i = 0; i < 3; i++) group = (group << 8U) | (i < left ? data[at + i] : 0U);

        for (size_t i = 0; i < 4; i++) {
            char digit = base64_digits[(group >> (18 - (6 * i))) & 63U];
            text[length++] = (char)(i <= left ? digit : '=');
        }
    }
    return text;
}

static uint32_t digit_value(char digit) {
    if (digit >= 'a' && digit <= 'z') return (uint32_t)(digit - 'a' + 26);
    if (digit >= 'A' && digit <= 'Z') return (uint32_t)(digit - 'A');
    if (digit >= '0' && digit <= '9') return (uint32_t)(digit - '0' + 52);
    return digit == '+' ? 62 : 63;
}

tenter_bytes tenter_from_base64(const char *text) {
    unsigned char *data = tenter_alloc((strlen(text) / 4) + 1, 3);
    size_t size = 0;
    uint32_t group = 0;

    for (size_t i = 0; text[i] && text[i] != '='; i++) {
        group = (group << 6U) | digit_value(text[i]);
        // Each digit of four but the first completes a byte.
        if (i % 4) data[size++] = (unsigned char)(group >> (6 - (2 * (i % 4))));
    }
    return (tenter_bytes){data, size};
}

// JSON numbers, which are held as text until they are read.

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "internal.h"

static tenter_json *integer(bool negative, uint64_t magnitude) {
    char digits[sizeof "-18446744073709551615"];
    char *at = digits + sizeof digits;
    *--at = '\0';
    do {
        *--at = (char)('0' + magnitude % 10);
        magnitude /= 10;
    } while (magnitude);
    if (negative) *--at = '-';
    return tenter_node(TENTER_TYPE_NUMBER, tenter_copy(at));
}

tenter_json *tenter_uint(uint64_t value) { return integer(false, value); }

tenter_json *tenter_int(int64_t value) {
    return integer(value < 0, value < 0 ? 0 - (uint64_t)value : (uint64_t)value);
}

tenter_json *tenter_double(double value) {
    if (!isfinite(value)) return tenter_null();
    char text[32];
    // Seventeen digits always read back the same, but spell 0.1 as 0.10000000000000001.
    for (int digits = DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
        (void)snprintf(text, sizeof text, "%.*g", digits, value);
        if (strtod(text, NULL) == value) break;
    }
    return tenter_node(TENTER_TYPE_NUMBER, tenter_copy(text));
}

// Reads an integer's magnitude, if that is within the limit for its sign.
static bool read_magnitude(const tenter_json *json, uint64_t below_zero, uint64_t above_zero,
                           uint64_t *magnitude) {
    if (tenter_type_of(json) != TENTER_TYPE_NUMBER) return false;
    bool negative = json->text[0] == '-';
    *magnitude = 0;
    for (const char *at = json->text + negative; *at; at++) {
        if (*at < '0' || *at > '9') return false;
        unsigned digit = (unsigned)(*at - '0');
        if (*magnitude > (UINT64_MAX - digit) / 10) return false;
        *magnitude = *magnitude * 10 + digit;
    }
    return *magnitude <= (negative ? below_zero : above_zero);
}

static bool read_int(const tenter_json *json, int64_t *value) {
    uint64_t magnitude;
    if (!read_magnitude(json, (uint64_t)INT64_MAX + 1, INT64_MAX, &magnitude)) return false;
    *value = (int64_t)(json->text[0] == '-' ? 0 - magnitude : magnitude);
    return true;
}

bool tenter_is_int(const tenter_json *json) {
    int64_t value;
    return read_int(json, &value);
}

int64_t tenter_as_int(const tenter_json *json, int64_t fallback) {
    int64_t value;
    return read_int(json, &value) ? value : fallback;
}

uint64_t tenter_as_uint(const tenter_json *json, uint64_t fallback) {
    uint64_t value;
    return read_magnitude(json, 0, UINT64_MAX, &value) ? value : fallback;
}

double tenter_as_double(const tenter_json *json, double fallback) {
    if (tenter_type_of(json) != TENTER_TYPE_NUMBER) return fallback;
    double value = strtod(json->text, NULL);
    return isfinite(value) ? value : fallback;
}

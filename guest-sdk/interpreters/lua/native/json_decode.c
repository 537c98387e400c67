// JSON text to Lua's values.

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "native.h"

// A Lua string ends in a NUL, which no rule accepts, so nothing reads past the end.
typedef struct {
    lua_State *L;
    const char *start;
    const char *at;
} decoder;

static void push_value(decoder *d, int depth);

static void fail(const decoder *d) {
    lua_pushfstring(d->L, "invalid JSON at byte %d", (int)(d->at - d->start) + 1);
    lua_error(d->L);
}

static void skip_space(decoder *d) {
    while (*d->at == ' ' || *d->at == '\n' || *d->at == '\r' || *d->at == '\t') d->at++;
}

static bool take(decoder *d, char expected) {
    if (*d->at != expected) return false;
    d->at++;
    return true;
}

static bool take_punctuation(decoder *d, char expected) {
    skip_space(d);
    return take(d, expected);
}

static bool take_word(decoder *d, const char *word) {
    if (strncmp(d->at, word, strlen(word)) != 0) return false;
    d->at += strlen(word);
    return true;
}

static void take_digits(decoder *d) {
    if (!isdigit((uint8_t)*d->at)) fail(d);
    while (isdigit((uint8_t)*d->at)) d->at++;
}

// Gives false if the digits are too many for an integer.
static bool to_integer(const char *at, const char *end, lua_Integer *integer) {
    int sign = *at == '-' ? -1 : 1;
    *integer = 0;

    for (at += sign < 0; at < end; at++) {
        if (__builtin_mul_overflow(*integer, 10, integer)) return false;
        if (__builtin_add_overflow(*integer, sign * (*at - '0'), integer)) return false;
    }
    return true;
}

static void push_number(decoder *d) {
    const char *start = d->at;
    take(d, '-');
    if (!take(d, '0')) take_digits(d);
    const char *whole_end = d->at;

    if (take(d, '.')) take_digits(d);
    if (take(d, 'e') || take(d, 'E')) {
        if (!take(d, '+')) take(d, '-');
        take_digits(d);
    }

    lua_Integer integer = 0;
    if (d->at == whole_end && to_integer(start, whole_end, &integer)) {
        lua_pushinteger(d->L, integer);
        return;
    }

    double number = strtod(start, NULL);
    if (isinf(number)) fail(d);
    lua_pushnumber(d->L, number);
}

// The unit of the `\uXXXX` at `at`, or -1 if that is something else.
static int32_t escaped_unit(const char *at) {
    if (at[0] != '\\' || at[1] != 'u') return -1;

    int32_t unit = 0;
    for (int i = 2; i < 6; i++) {
        int digit = tolower((uint8_t)at[i]);
        if (!isxdigit(digit)) return -1;
        unit = (unit * 16) + (isdigit(digit) ? digit - '0' : digit - 'a' + 10);
    }
    return unit;
}

static uint32_t take_escape(decoder *d) {
    static const char letters[] = "\"\\/bfnrt";
    static const char meanings[] = "\"\\/\b\f\n\r\t";

    const char *letter = memchr(letters, d->at[1], sizeof letters - 1);
    if (letter) {
        d->at += 2;
        return (uint8_t)meanings[letter - letters];
    }

    int32_t unit = escaped_unit(d->at);
    if (unit < 0) fail(d);
    d->at += 6;
    if (unit < 0xD800 || unit > 0xDFFF) return unit;

    int32_t low = escaped_unit(d->at);
    if (unit > 0xDBFF || low < 0xDC00 || low > 0xDFFF) return 0xFFFD;
    d->at += 6;
    return 0x10000 + ((unit - 0xD800) * 0x400) + (low - 0xDC00);
}

// Moves past the bytes that stand for themselves, and gives their count.
static size_t take_plain(decoder *d) {
    const char *start = d->at;
    const char *end = start;
    while ((uint8_t)*end >= ' ' && *end != '"' && *end != '\\') end++;

    d->at = end;
    return end - start;
}

// Apart from `push_string`, so that only a string with an escape has a buffer on the stack.
__attribute__((noinline)) static void push_escaped_string(decoder *d) {
    luaL_Buffer text;
    luaL_buffinit(d->L, &text);

    while (true) {
        const char *plain = d->at;
        luaL_addlstring(&text, plain, take_plain(d));
        if (take(d, '"')) break;

        if (*d->at != '\\') fail(d);
        native_add_code_point(&text, take_escape(d));
    }
    luaL_pushresult(&text);
}

// The opening quote has been taken.
static void push_string(decoder *d) {
    const char *start = d->at;
    size_t size = take_plain(d);

    if (take(d, '"')) {
        lua_pushlstring(d->L, start, size);
    } else {
        d->at = start;
        push_escaped_string(d);
    }
}

static void push_container(const decoder *d, int depth) {
    if (depth > JSON_DEPTH_LIMIT) {
        lua_pushfstring(d->L, "JSON is nested more than %d deep", JSON_DEPTH_LIMIT);
        lua_error(d->L);
    }

    luaL_checkstack(d->L, LUA_MINSTACK, NULL);
    lua_newtable(d->L);
}

static void push_array(decoder *d, int depth) {
    push_container(d, depth);
    lua_pushvalue(d->L, JSON_ARRAY_METATABLE);
    lua_setmetatable(d->L, -2);
    if (take_punctuation(d, ']')) return;

    lua_Integer count = 0;
    do {
        push_value(d, depth);
        lua_rawseti(d->L, -2, ++count);
    } while (take_punctuation(d, ','));

    if (!take(d, ']')) fail(d);
}

static void push_object(decoder *d, int depth) {
    push_container(d, depth);
    if (take_punctuation(d, '}')) return;

    do {
        if (!take_punctuation(d, '"')) fail(d);
        push_string(d);

        if (!take_punctuation(d, ':')) fail(d);
        push_value(d, depth);
        lua_rawset(d->L, -3);
    } while (take_punctuation(d, ','));

    if (!take(d, '}')) fail(d);
}

// `depth` counts the containers around the value.
static void push_value(decoder *d, int depth) {
    if (take_punctuation(d, '"')) {
        push_string(d);
    } else if (take(d, '{')) {
        push_object(d, depth + 1);
    } else if (take(d, '[')) {
        push_array(d, depth + 1);
    } else if (*d->at == 't' && take_word(d, "true")) {
        lua_pushboolean(d->L, true);
    } else if (*d->at == 'f' && take_word(d, "false")) {
        lua_pushboolean(d->L, false);
    } else if (*d->at == 'n' && take_word(d, "null")) {
        lua_pushvalue(d->L, JSON_NULL);
    } else {
        push_number(d);
    }
}

int native_decode_json(lua_State *L) {
    luaL_checktype(L, 1, LUA_TSTRING);
    size_t size = 0;
    const char *text = lua_tolstring(L, 1, &size);

    decoder d = {L, text, text};
    push_value(&d, 0);

    skip_space(&d);
    if (d.at != text + size) fail(&d);
    return 1;
}

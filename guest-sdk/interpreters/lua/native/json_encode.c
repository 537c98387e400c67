// Lua's values to JSON text.

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "native.h"

// The slots of the stack. A `luaL_Buffer` would have to stay on top, where the tables are walked.
enum { VALUE = 1, STORAGE = 2 };

typedef struct {
    lua_State *L;
    char *bytes;
    size_t size;
    size_t capacity;
} encoder;

typedef struct {
    const char *bytes;
    size_t size;
    // Where it is in the table that keeps it from being collected.
    lua_Integer slot;
} key;

static void add_value(encoder *e, int depth);

static void fail(const encoder *e, const char *what) {
    lua_pushfstring(e->L, "%s has no JSON form", what);
    lua_error(e->L);
}

static void add(encoder *e, const char *bytes, size_t size) {
    if (e->capacity - e->size < size) {
        e->capacity += size + (e->capacity / 2) + 64;
        e->bytes = memcpy(lua_newuserdatauv(e->L, e->capacity, 0), e->bytes, e->size);
        lua_replace(e->L, STORAGE);
    }

    memcpy(e->bytes + e->size, bytes, size);
    e->size += size;
}

static void add_text(encoder *e, const char *text) { add(e, text, strlen(text)); }

static void add_escape(encoder *e, uint8_t byte) {
    static const char meanings[] = "\"\\\b\f\n\r\t";
    static const char letters[] = "\"\\bfnrt";
    static const char digits[] = "0123456789abcdef";

    const char *meaning = memchr(meanings, byte, sizeof meanings - 1);
    if (meaning) {
        add(e, (char[]){'\\', letters[meaning - meanings]}, 2);
    } else {
        add(e, (char[]){'\\', 'u', '0', '0', digits[byte / 16], digits[byte % 16]}, 6);
    }
}

static void add_string(encoder *e, const char *bytes, size_t size) {
    add_text(e, "\"");

    size_t plain = 0;
    for (size_t i = 0; i < size; i++) {
        uint8_t byte = bytes[i];
        if (byte >= ' ' && byte != '"' && byte != '\\') continue;

        add(e, bytes + plain, i - plain);
        add_escape(e, byte);
        plain = i + 1;
    }

    add(e, bytes + plain, size - plain);
    add_text(e, "\"");
}

static void add_integer(encoder *e, lua_Integer integer) {
    char digits[20];
    size_t first = sizeof digits;

    lua_Unsigned rest = integer < 0 ? 0 - (lua_Unsigned)integer : (lua_Unsigned)integer;
    do {
        digits[--first] = (char)('0' + (rest % 10));
        rest /= 10;
    } while (rest > 0);

    if (integer < 0) add_text(e, "-");
    add(e, digits + first, sizeof digits - first);
}

// With as few digits, from 15 up, as give the same number back.
static void add_float(encoder *e, double number) {
    if (!isfinite(number)) fail(e, "a number that is not finite");

    char text[32];
    for (int precision = 15; precision <= 17; precision++) {
        (void)snprintf(text, sizeof text, "%.*g", precision, number);
        if (strtod(text, NULL) == number) break;
    }

    add_text(e, text);
    if (!strpbrk(text, ".e")) add_text(e, ".0");
}

static void add_array(encoder *e, lua_Integer length, int depth) {
    add_text(e, "[");
    for (lua_Integer i = 1; i <= length; i++) {
        if (i > 1) add_text(e, ",");
        lua_rawgeti(e->L, -1, i);
        add_value(e, depth);
    }
    add_text(e, "]");
}

static int compare_keys(const void *left, const void *right) {
    const key *a = left;
    const key *b = right;

    int order = memcmp(a->bytes, b->bytes, a->size < b->size ? a->size : b->size);
    return order != 0 ? order : (a->size > b->size) - (a->size < b->size);
}

// The members are in the order of their keys, so that equal tables give equal text.
static void add_object(encoder *e, lua_Integer capacity, int depth) {
    lua_State *L = e->L;
    int object = lua_gettop(L);
    key *keys = lua_newuserdatauv(L, (size_t)capacity * sizeof *keys, 0);
    lua_createtable(L, (int)capacity, 0);
    int names = lua_gettop(L);

    // Allocating may have run a finalizer, and that may have changed the table.
    lua_Integer count = 0;
    for (lua_pushnil(L); count < capacity && lua_next(L, object); count++) {
        lua_pop(L, 1);
        if (lua_type(L, -1) != LUA_TSTRING) fail(e, "a table that is changing");

        keys[count].bytes = lua_tolstring(L, -1, &keys[count].size);
        keys[count].slot = count + 1;
        lua_pushvalue(L, -1);
        lua_rawseti(L, names, count + 1);
    }
    qsort(keys, (size_t)count, sizeof *keys, compare_keys);

    add_text(e, "{");
    for (lua_Integer i = 0; i < count; i++) {
        if (i > 0) add_text(e, ",");
        add_string(e, keys[i].bytes, keys[i].size);
        add_text(e, ":");

        lua_rawgeti(L, names, keys[i].slot);
        lua_rawget(L, object);
        add_value(e, depth);
    }
    add_text(e, "}");
    lua_settop(L, object);
}

static bool is_marked_as_array(lua_State *L) {
    if (!lua_getmetatable(L, -1)) return false;

    bool is_marked = lua_rawequal(L, -1, JSON_ARRAY_METATABLE);
    lua_pop(L, 1);
    return is_marked;
}

static void add_table(encoder *e, int depth) {
    lua_State *L = e->L;
    lua_Integer length = (lua_Integer)lua_rawlen(L, -1);
    lua_Integer count = 0;
    lua_Integer name_count = 0;
    lua_Integer index_count = 0;

    for (lua_pushnil(L); lua_next(L, -2); lua_pop(L, 1)) {
        lua_Integer index = lua_isinteger(L, -2) ? lua_tointeger(L, -2) : 0;
        count++;
        name_count += lua_type(L, -2) == LUA_TSTRING;
        index_count += index >= 1 && index <= length;
    }

    if (name_count == count && !is_marked_as_array(L)) {
        add_object(e, count, depth);
    } else if (index_count == count && count == length) {
        add_array(e, length, depth);
    } else {
        fail(e, "a table with holes or mixed keys");
    }
}

// Pops the value. `depth` counts the tables around it.
static void add_value(encoder *e, int depth) {
    lua_State *L = e->L;
    int type = lua_type(L, -1);

    if (type == LUA_TSTRING) {
        size_t size = 0;
        const char *bytes = lua_tolstring(L, -1, &size);
        add_string(e, bytes, size);
    } else if (lua_isinteger(L, -1)) {
        add_integer(e, lua_tointeger(L, -1));
    } else if (type == LUA_TNUMBER) {
        add_float(e, lua_tonumber(L, -1));
    } else if (type == LUA_TBOOLEAN) {
        add_text(e, lua_toboolean(L, -1) ? "true" : "false");
    } else if (type == LUA_TNIL || lua_rawequal(L, -1, JSON_NULL)) {
        add_text(e, "null");
    } else if (type != LUA_TTABLE) {
        fail(e, lua_pushfstring(L, "a %s", lua_typename(L, type)));
    } else if (depth >= JSON_DEPTH_LIMIT) {
        fail(e, "a table that holds itself, or is nested too deep,");
    } else {
        luaL_checkstack(L, LUA_MINSTACK, NULL);
        if (luaL_callmeta(L, -1, "__json")) {
            add_value(e, depth + 1);
        } else {
            add_table(e, depth + 1);
        }
    }
    lua_pop(L, 1);
}

int native_encode_json(lua_State *L) {
    char first_storage[256];
    encoder e = {L, first_storage, 0, sizeof first_storage};

    lua_settop(L, STORAGE);
    lua_pushvalue(L, VALUE);
    add_value(&e, 0);

    lua_pushlstring(L, e.bytes, e.size);
    return 1;
}

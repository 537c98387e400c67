// Regular expressions, from QuickJS's libregexp. The SDK checks that the text is UTF-8.

#include <libregexp.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "native.h"

static const char PROGRAM[] = "tenter.regex program";

// libregexp's parser recurses, and this is how much stack it may take. Each level also takes some
// of the host's own stack, whose end is a trap.
enum { PARSER_STACK_BYTES = 64 * 1024 };

// libregexp reads bytes as Latin-1, so all but ASCII has to become UTF-16.
typedef struct {
    const uint8_t *units;
    int length;
    // For UTF-16, where each unit and the end lie in the UTF-8. Otherwise NULL.
    const uint32_t *offsets;
} subject;

// libregexp calls these four. `opaque` is where the stack stood as compiling began.

bool lre_check_stack_overflow(void *opaque, size_t alloca_size) {
    uintptr_t here = (uintptr_t)__builtin_frame_address(0);
    return opaque && (uintptr_t)opaque + alloca_size > here + PARSER_STACK_BYTES;
}

// The host keeps the time.
int lre_check_timeout(void *opaque) {
    (void)opaque;
    return 0;
}

void *lre_realloc(void *opaque, void *ptr, size_t size) {
    (void)opaque;
    if (size > 0) return realloc(ptr, size);

    free(ptr);
    return NULL;
}

const uint64_t *lre_hash_key(void *opaque) {
    (void)opaque;
    static uint64_t key[4];
    if (key[0] == 0 && getentropy(key, sizeof key) != 0) abort();
    return key;
}

static int compile(lua_State *L) {
    size_t size = 0;
    const char *pattern = luaL_checklstring(L, 1, &size);
    const char *letters = luaL_checkstring(L, 2);

    unsigned flags = LRE_FLAG_UNICODE;
    if (strchr(letters, 'i')) flags |= LRE_FLAG_IGNORECASE;
    if (strchr(letters, 'm')) flags |= LRE_FLAG_MULTILINE;
    if (strchr(letters, 's')) flags |= LRE_FLAG_DOTALL;

    char reason[128];
    int length = 0;
    uint8_t *bytecode = lre_compile(&length, reason, sizeof reason, pattern, size, (int)flags,
                                    __builtin_frame_address(0));
    if (!bytecode) {
        lua_pushnil(L);
        lua_pushstring(L, reason);
        return 2;
    }

    memcpy(lua_newuserdatauv(L, length, 0), bytecode, length);
    free(bytecode);
    luaL_setmetatable(L, PROGRAM);
    return 1;
}

static bool is_ascii(const char *text, size_t size) {
    for (size_t i = 0; i < size; i++) {
        if ((uint8_t)text[i] >= 0x80) return false;
    }
    return true;
}

// Leaves what it allocates on the stack.
static subject to_subject(lua_State *L, const char *text, size_t size) {
    if (is_ascii(text, size)) return (subject){(const uint8_t *)text, (int)size, NULL};

    uint16_t *units = lua_newuserdatauv(L, size * sizeof *units, 0);
    uint32_t *offsets = lua_newuserdatauv(L, (size + 1) * sizeof *offsets, 0);
    int length = 0;

    for (const char *at = text; at < text + size;) {
        uint32_t offset = at - text;
        uint32_t code_point = native_read_code_point(&at);
        if (code_point > 0xFFFF) {
            offsets[length] = offset;
            units[length++] = 0xD800 + ((code_point - 0x10000) >> 10U);
            code_point = 0xDC00 + (code_point & 0x3FFU);
        }
        offsets[length] = offset;
        units[length++] = code_point;
    }

    offsets[length] = size;
    return (subject){(const uint8_t *)units, length, offsets};
}

static int index_of(const subject *text, const uint8_t *unit) {
    return (int)(unit - text->units) / (text->offsets ? 2 : 1);
}

static lua_Integer offset_of(const subject *text, int index) {
    return text->offsets && index <= text->length ? (lua_Integer)text->offsets[index] : index;
}

// Where the character after the one at `index` begins. Both halves of a pair have one offset.
static int next_character(const subject *text, int index) {
    bool is_pair = index < text->length && offset_of(text, index + 1) == offset_of(text, index);
    return index + (is_pair ? 2 : 1);
}

static void push_spans(lua_State *L, const subject *text, uint8_t **captures, int group_count) {
    lua_createtable(L, 2 * group_count, 0);
    for (int i = 0; i < 2 * group_count; i += 2) {
        if (captures[i] && captures[i + 1]) {
            lua_pushinteger(L, offset_of(text, index_of(text, captures[i])) + 1);
            lua_pushinteger(L, offset_of(text, index_of(text, captures[i + 1])));
        } else {
            lua_pushboolean(L, false);
            lua_pushboolean(L, false);
        }
        lua_rawseti(L, -3, i + 2);
        lua_rawseti(L, -2, i + 1);
    }
}

static int search(lua_State *L) {
    const uint8_t *program = luaL_checkudata(L, 1, PROGRAM);
    size_t size = 0;
    const char *bytes = luaL_checklstring(L, 2, &size);
    lua_Integer first_offset = luaL_checkinteger(L, 3) - 1;
    lua_Integer limit = luaL_checkinteger(L, 4);

    subject text = to_subject(L, bytes, size);
    int index = 0;
    while (index <= text.length && offset_of(&text, index) < first_offset) index++;

    size_t captures_size = lre_get_alloc_count(program) * sizeof(uint8_t *);
    uint8_t **captures = (uint8_t **)lua_newuserdatauv(L, captures_size, 0);
    int width = text.offsets ? 1 : 0;

    lua_newtable(L);
    for (lua_Integer count = 1; count <= limit && index <= text.length; count++) {
        int outcome = lre_exec(captures, program, text.units, index, text.length, width, NULL);
        if (outcome < 0) return luaL_error(L, "not enough memory for the regular expression");
        if (outcome == 0) break;

        push_spans(L, &text, captures, lre_get_capture_count(program));
        lua_rawseti(L, -2, count);

        index = index_of(&text, captures[1]);
        if (captures[0] == captures[1]) index = next_character(&text, index);
    }
    return 1;
}

void native_push_regex(lua_State *L) {
    static const luaL_Reg functions[] = {{"compile", compile}, {"search", search}, {NULL, NULL}};

    luaL_newmetatable(L, PROGRAM);
    lua_pop(L, 1);
    luaL_newlib(L, functions);
}

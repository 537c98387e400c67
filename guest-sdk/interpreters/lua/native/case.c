// Unicode's upper and lower case, from QuickJS's libunicode. The SDK checks that the text is UTF-8.

#include <libunicode.h>

#include "native.h"

// As `lre_case_conv` numbers them.
typedef enum { UPPER, LOWER } letter_case;

enum { CAPITAL_SIGMA = 0x3A3, FINAL_SIGMA = 0x3C2 };

static bool is_before_letter(const char *at, const char *end) {
    while (at < end) {
        uint32_t code_point = native_read_code_point(&at);
        if (!lre_is_case_ignorable(code_point)) return lre_is_cased(code_point);
    }
    return false;
}

static bool is_after_letter(const char *start, const char *at) {
    while (at > start) {
        at--;
        if (((uint8_t)*at & 0xC0U) == 0x80) continue;

        const char *reading = at;
        uint32_t code_point = native_read_code_point(&reading);
        if (!lre_is_case_ignorable(code_point)) return lre_is_cased(code_point);
    }
    return false;
}

static int convert(lua_State *L, letter_case target) {
    size_t size = 0;
    const char *start = luaL_checklstring(L, 1, &size);
    const char *end = start + size;

    luaL_Buffer converted;
    luaL_buffinit(L, &converted);

    for (const char *next = start; next < end;) {
        const char *at = next;
        uint32_t code_point = native_read_code_point(&next);

        if (target == LOWER && code_point == CAPITAL_SIGMA && is_after_letter(start, at) &&
            !is_before_letter(next, end)) {
            code_point = FINAL_SIGMA;
        }

        uint32_t mapped[LRE_CC_RES_LEN_MAX];
        int count = lre_case_conv(mapped, code_point, (int)target);
        for (int i = 0; i < count; i++) native_add_code_point(&converted, mapped[i]);
    }

    luaL_pushresult(&converted);
    return 1;
}

static int upper(lua_State *L) { return convert(L, UPPER); }

static int lower(lua_State *L) { return convert(L, LOWER); }

void native_push_case(lua_State *L) {
    static const luaL_Reg functions[] = {{"upper", upper}, {"lower", lower}, {NULL, NULL}};
    luaL_newlib(L, functions);
}

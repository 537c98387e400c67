// Puts the module together.

#include "native.h"

// Takes the null and the metatable of arrays, and gives `decode` and `encode`.
static int make_codec(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"decode", native_decode_json},
        {"encode", native_encode_json},
        {NULL, NULL},
    };

    lua_settop(L, 2);
    lua_newtable(L);
    lua_insert(L, 1);
    luaL_setfuncs(L, functions, 2);
    return 1;
}

void native_push_json(lua_State *L) {
    static const luaL_Reg functions[] = {{"codec", make_codec}, {NULL, NULL}};
    luaL_newlib(L, functions);
}

int luaopen_tenter_native(lua_State *L) {
    lua_newtable(L);

    native_push_json(L);
    lua_setfield(L, -2, "json");

    native_push_case(L);
    lua_setfield(L, -2, "case");

    native_push_regex(L);
    lua_setfield(L, -2, "regex");

    native_push_digests(L);
    lua_setfield(L, -2, "digests");
    return 1;
}

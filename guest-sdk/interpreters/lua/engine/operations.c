// The bridge's operations, as Lua functions.

#include "engine.h"

// Only `http.send` takes more, with its headers.
enum { USUAL_ARGUMENT_COUNT = 4 };

static int call(lua_State *L) {
    int operation = (int)lua_tointeger(L, lua_upvalueindex(1));

    // A collection may begin while a reply is being copied, and another call would free that reply.
    // Lua refuses every `lua_gc` while it runs a finalizer.
    if (lua_gc(L, LUA_GCISRUNNING) < 0) return luaL_error(L, "a finalizer cannot call the host");

    int count = lua_gettop(L);
    while (count > 0 && lua_isnil(L, count)) count--;

    bridge_string usual[USUAL_ARGUMENT_COUNT];
    bridge_string *arguments = usual;
    if (count > USUAL_ARGUMENT_COUNT) {
        arguments = lua_newuserdatauv(L, count * sizeof *arguments, 0);
    }

    for (int i = 0; i < count; i++) {
        arguments[i].bytes = lua_tolstring(L, i + 1, &arguments[i].size);
        if (arguments[i].bytes) continue;

        return luaL_error(L, "%s takes a string, not a %s value", bridge_operation_name(operation),
                          luaL_typename(L, i + 1));
    }

    bridge_reply reply = bridge_call(operation, (bridge_list){arguments, count});
    luaL_checkstack(L, (int)reply.list.count + 1, "too long a reply");
    lua_pushboolean(L, !reply.failed);
    for (size_t i = 0; i < reply.list.count; i++) {
        lua_pushlstring(L, reply.list.items[i].bytes, reply.list.items[i].size);
    }
    return (int)reply.list.count + 1;
}

void engine_push_operations(lua_State *L) {
    lua_newtable(L);
    for (int operation = 0; bridge_operation_name(operation); operation++) {
        lua_pushinteger(L, operation);
        lua_pushcclosure(L, call, 1);
        lua_setfield(L, -2, bridge_operation_name(operation));
    }
}

// Starts Lua and the runtime, and hands the bridge's calls to that runtime.

#include <lualib.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "engine.h"
#include "native.h"

// A collection writes to every page of the heap, so the first waits until this has been allocated.
enum { KIB_BEFORE_COLLECTING = 4 * 1024 };

// What runtime/main.lua gives stays at the bottom of the stack.
enum { HOOK_NAMES = 1, RUN_HOOK = 2 };

static const char RUNTIME_PATH[] = "/sdk/interpreters/lua/runtime/main.lua";

static lua_State *state;

// Logs the error on top of the stack, which the runtime has made into text.
static void log_error(lua_State *L) {
    (void)fflush(stdout);

    bridge_string text = {"an error that cannot be shown", strlen("an error that cannot be shown")};
    if (lua_type(L, -1) == LUA_TSTRING) text.bytes = lua_tolstring(L, -1, &text.size);

    int write = bridge_find_operation((bridge_string){"log.write", strlen("log.write")});
    bridge_string arguments[] = {{"error", strlen("error")}, text};
    bridge_call(write, (bridge_list){arguments, 2});
}

static int crash(lua_State *L) {
    log_error(L);
    abort();
}

// The strings of a sequence, in the bridge's memory.
static bridge_list to_list(lua_State *L, int index) {
    size_t count = lua_rawlen(L, index);
    bridge_string *items = bridge_allocate(count * sizeof *items);

    for (size_t i = 0; i < count; i++) {
        lua_rawgeti(L, index, (lua_Integer)i + 1);
        bridge_string item;
        item.bytes = luaL_checklstring(L, -1, &item.size);
        items[i] = bridge_copy(item);
        lua_pop(L, 1);
    }
    return (bridge_list){items, count};
}

static int start_runtime(lua_State *L) {
    luaL_openlibs(L);
    engine_replace_random_and_clock(L);
    luaL_requiref(L, "tenter.native", luaopen_tenter_native, 0);

    if (luaL_loadfile(L, RUNTIME_PATH) != LUA_OK) return lua_error(L);
    engine_push_operations(L);
    lua_call(L, 1, 2);
    return 2;
}

void adapter_load(void) {
    if (chdir("/app") != 0) abort();

    state = lua_newstate(engine_allocate, NULL);
    if (!state) abort();
    lua_atpanic(state, crash);

    lua_pushcfunction(state, start_runtime);
    if (lua_pcall(state, 0, 2, 0) != LUA_OK) {
        log_error(state);
        exit(EXIT_FAILURE);
    }
    (void)fflush(stdout);

    // A step of negative size is credit against the next collection.
    lua_gc(state, LUA_GCCOLLECT);
    lua_gc(state, LUA_GCSTEP, -KIB_BEFORE_COLLECTING);
    engine_seal_heap();
}

bridge_list adapter_hooks(void) { return to_list(state, HOOK_NAMES); }

bridge_list adapter_run(bridge_string hook) {
    engine_begin_call();
    lua_settop(state, RUN_HOOK);

    lua_pushvalue(state, RUN_HOOK);
    lua_pushlstring(state, hook.bytes, hook.size);
    if (lua_pcall(state, 1, 1, 0) != LUA_OK) crash(state);
    (void)fflush(stdout);

    return lua_isnil(state, -1) ? (bridge_list){NULL, 0} : to_list(state, lua_gettop(state));
}

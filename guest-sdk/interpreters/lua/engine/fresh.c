// Randomness and a clock that owe nothing to the snapshot, or to an earlier call on the instance.

#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "engine.h"
#include "port.h"

static bool is_seeded;
static double clock_origin;

static lua_CFunction standard_random;
static lua_CFunction standard_randomseed;

static void fill(void *bytes, size_t size) {
    if (getentropy(bytes, size) != 0) abort();
}

void engine_begin_call(void) {
    is_seeded = false;
    clock_origin = 0;
}

unsigned engine_hash_seed(void) {
    unsigned seed = 0;
    fill(&seed, sizeof seed);
    return seed;
}

// WASI has no processor time. This gives the seconds since the call first asked.
static int elapsed_seconds(lua_State *L) {
    struct timespec time;
    if (clock_gettime(CLOCK_MONOTONIC, &time) != 0) abort();

    double now = (double)time.tv_sec + ((double)time.tv_nsec / 1e9);
    if (clock_origin == 0) clock_origin = now;
    lua_pushnumber(L, now - clock_origin);
    return 1;
}

static int fresh_random(lua_State *L) {
    if (!is_seeded) {
        fill(lua_touserdata(L, lua_upvalueindex(1)), lua_rawlen(L, lua_upvalueindex(1)));
        is_seeded = true;
    }
    return standard_random(L);
}

// With no argument, Lua's own takes the time in seconds.
static int fresh_randomseed(lua_State *L) {
    if (lua_isnone(L, 1)) {
        lua_Integer seeds[2];
        fill(seeds, sizeof seeds);
        lua_pushinteger(L, seeds[0]);
        lua_pushinteger(L, seeds[1]);
    }

    int result_count = standard_randomseed(L);
    is_seeded = true;
    return result_count;
}

// Replaces a function of the table on top, and gives the old one. The new one has its upvalue, the
// generator's state, and so can call it directly.
static lua_CFunction replace(lua_State *L, const char *name, lua_CFunction replacement) {
    lua_getfield(L, -1, name);
    lua_CFunction standard = lua_tocfunction(L, -1);

    lua_getupvalue(L, -1, 1);
    lua_pushcclosure(L, replacement, 1);
    lua_setfield(L, -3, name);

    lua_pop(L, 1);
    return standard;
}

void engine_replace_random_and_clock(lua_State *L) {
    lua_getglobal(L, "math");
    standard_random = replace(L, "random", fresh_random);
    standard_randomseed = replace(L, "randomseed", fresh_randomseed);
    lua_pop(L, 1);

    lua_getglobal(L, "os");
    lua_pushcfunction(L, elapsed_seconds);
    lua_setfield(L, -2, "clock");
    lua_pop(L, 1);
}

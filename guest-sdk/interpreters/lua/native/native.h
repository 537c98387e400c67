// The module `tenter.native`: what the SDK does in C when it can.
//
// Each part has a twin in the SDK's `tenter.portable`, which describes its functions and serves
// unit tests. Nothing here knows of WebAssembly, so the SDK's tests can run against both.

#ifndef NATIVE_H
#define NATIVE_H

#include <lauxlib.h>
#include <lua.h>
#include <stdbool.h>
#include <stdint.h>

int luaopen_tenter_native(lua_State *L);

// Each pushes a table of functions.
void native_push_json(lua_State *L);
void native_push_case(lua_State *L);
void native_push_regex(lua_State *L);
void native_push_digests(lua_State *L);

// The functions of `json` have these upvalues.
#define JSON_NULL lua_upvalueindex(1)
#define JSON_ARRAY_METATABLE lua_upvalueindex(2)

// Deeper than the host goes, and shallow enough for the stack. It also stops a cycle.
enum { JSON_DEPTH_LIMIT = 200 };

int native_decode_json(lua_State *L);
int native_encode_json(lua_State *L);

// Reads a code point of valid UTF-8, and moves past it.
uint32_t native_read_code_point(const char **at);

void native_add_code_point(luaL_Buffer *buffer, uint32_t code_point);

#endif

// What the files of Lua's adapter offer one another.

#ifndef ENGINE_H
#define ENGINE_H

#include <lauxlib.h>
#include <lua.h>

#include "bridge.h"

// heap.c

// A `lua_Alloc`.
void *engine_allocate(void *opaque, void *block, size_t old_size, size_t size);

// Ends the build's use of the heap. What calls allocate then lies together, in new memory.
void engine_seal_heap(void);

// operations.c

// Pushes a table of the bridge's operations, by name. Each function takes strings, and gives true
// and the items of the reply, or false and the items of the error.
void engine_push_operations(lua_State *L);

// fresh.c

// Makes `math.random` seed itself when a call first uses it, and supplies `os.clock`.
void engine_replace_random_and_clock(lua_State *L);

// Forgets the seed and the clock's origin, which the snapshot or an earlier call has left.
void engine_begin_call(void);

#endif

// What Lua's core needs of a system and WASI lacks. luaconf.h includes this.

#ifndef PORT_H
#define PORT_H

struct lua_State;

// These stand for setjmp and longjmp. See unwind.s.
void engine_try(void (*body)(struct lua_State *, void *), struct lua_State *L, void *argument);
_Noreturn void engine_throw(void);

unsigned engine_hash_seed(void);

#ifdef LUA_CORE
// Lua has one use of this, in luaD_rawrunprotected, where the action is `f(L, ud)`.
#define LUAI_TRY(L, jump, action) engine_try(f, L, ud)
#define LUAI_THROW(L, jump) engine_throw()
#define luai_jmpbuf int

#define luai_makeseed(L) engine_hash_seed()
#define l_signalT int

// WebAssembly has no computed goto, and a plain switch is quicker than the compiler's stand-in.
#define LUA_USE_JUMPTABLE 0
#endif

#endif

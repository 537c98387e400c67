# The changes that `prepare` makes to QuickJS's source.

# Its arenas keep a page for each size of block. See heap.c.
s/^#define JS_ARENA_LARGE_BLOCKS_ONLY 0$/#define JS_ARENA_LARGE_BLOCKS_ONLY 1/

# WebAssembly has no computed goto, and a plain switch is quicker than the compiler's stand-in.
s/^#define DIRECT_DISPATCH  1$/#define DIRECT_DISPATCH  0/

# A recursive function such as JSON's parser keeps next to nothing on the stack that QuickJS measures,
# and would run the host's stack out first, which traps. So each takes some as it checks.
1i\
#define TAKE_STACK(size) ({ __asm__ volatile("" : : "r"(__builtin_alloca(size))); })
s/if (\([a-z]*_check_stack_overflow([a-z>-]*, 0)\))/if (TAKE_STACK(256), \1)/

# The parser of source text checks in a function that is no part of its recursion.
/^static __exception int js_parse_unary(.*)$/{
  n
  s/^{$/{ TAKE_STACK(1024);/
}

# The error for a bad regular expression in the source already has a stack, without the literal's
# place, which QuickJS then fails to replace. So the first is dropped.
s|/\* add the line number info \*/|JSValue error = s->ctx->rt->current_exception;\
if (JS_IsError(error)) set_value(s->ctx, \&JS_VALUE_GET_OBJ(error)->u.object_data, JS_UNDEFINED);|

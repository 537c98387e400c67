// Randomness that owes nothing to the snapshot, or to an earlier call on the same instance.

#include <wasi/api.h>

#include "engine.h"

// The state of xoroshiro128++, which is never all zeros once it has been seeded.
static uint64_t state[2];

void engine_forget_seed(void) {
    state[0] = 0;
    state[1] = 0;
}

static void fill(void *bytes, size_t size) {
    if (__wasi_random_get(bytes, size) != 0) __builtin_trap();
}

static uint64_t next_bits(void) {
    while (state[0] == 0 && state[1] == 0) fill(state, sizeof state);

    uint64_t bits = __builtin_rotateleft64(state[0] + state[1], 17) + state[0];
    uint64_t mixed = state[0] ^ state[1];
    state[0] = __builtin_rotateleft64(state[0], 49) ^ mixed ^ (mixed << 21U);
    state[1] = __builtin_rotateleft64(mixed, 28);
    return bits;
}

static JSValue random_number(JSContext *ctx, JSValueConst self, int argc, JSValueConst *argv) {
    (void)self;
    (void)argc;
    (void)argv;
    return JS_NewFloat64(ctx, (double)(next_bits() >> 11U) * 0x1p-53);
}

static JSValue fill_random(JSContext *ctx, JSValueConst self, int argc, JSValueConst *argv) {
    (void)self;
    (void)argc;
    size_t size = 0;
    uint8_t *bytes = JS_GetUint8Array(ctx, &size, argv[0]);
    if (!bytes) return JS_EXCEPTION;

    if (size > 0) fill(bytes, size);
    return JS_UNDEFINED;
}

void engine_add_random(JSContext *ctx, JSValueConst natives) {
    engine_add_function(ctx, natives, "random", random_number, 0);
    engine_add_function(ctx, natives, "fillRandom", fill_random, 1);
}

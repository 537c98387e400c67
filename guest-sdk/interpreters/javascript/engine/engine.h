// What the engine's files share. The engine is QuickJS with a few native functions, and the rest is
// TypeScript: see src/quickjs in the SDK, whose natives.ts describes those functions.

#ifndef ENGINE_H
#define ENGINE_H

#include "bridge.h"
#include "quickjs.h"

// The value as UTF-8, with U+FFFD for a lone surrogate, to be freed with JS_FreeCString. If the
// value has no text, `bytes` is NULL and an exception is pending.
bridge_string engine_to_text(JSContext *ctx, JSValueConst value);

// The file's bytes and a NUL, to be freed with js_free. If it cannot be read, `bytes` is NULL and
// an exception is pending.
bridge_string engine_read_file(JSContext *ctx, const char *path);

// Each of these adds its functions to `natives`.
void engine_add_operations(JSContext *ctx, JSValueConst natives);
void engine_add_text(JSContext *ctx, JSValueConst natives);
void engine_add_json(JSContext *ctx, JSValueConst natives);
void engine_add_random(JSContext *ctx, JSValueConst natives);
void engine_add_events(JSContext *ctx, JSValueConst natives);
void engine_add_files(JSContext *ctx, JSValueConst natives);
void engine_add_source_map(JSContext *ctx, JSValueConst natives);

// Makes the next `Math.random()` take a new seed from the host.
void engine_forget_seed(void);

extern const JSMallocFunctions engine_heap;

// Gives up the small blocks that are free, which are scattered over the heap, so that later
// allocations lie side by side.
void engine_abandon_free_blocks(void);

// The same, for the last time before the snapshot.
void engine_seal_heap(void);

static inline void engine_add_function(JSContext *ctx, JSValueConst object, const char *name,
                                       JSCFunction *function, int length) {
    JS_SetPropertyStr(ctx, object, name, JS_NewCFunction(ctx, function, name, length));
}

#endif

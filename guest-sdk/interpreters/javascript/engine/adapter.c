// Starts QuickJS and the SDK's runtime, and hands the bridge's calls to that runtime.

#include <stdlib.h>
#include <string.h>

#include "engine.h"

// QuickJS measures the stack in memory, but each call also takes some of the host's own stack, of
// which a guest has 1 MiB and whose end is a trap. This much allows 1,100 plain calls. A recursive
// getter, the costliest way to call that was measured, has then used five sixths of that MiB.
enum { STACK_BYTES = 288 * 1024 };

// Collecting cycles writes to every page of the heap, so it waits until a call has allocated this.
enum { BYTES_BEFORE_COLLECTING = 4 * 1024 * 1024 };

static const char RUNTIME_NAME[] = "tenter:sdk";
static const char RUNTIME_PATH[] = "/engine/runtime.js";
static const char BUNDLE_NAME[] = "tenter:bundle";
static const char BUNDLE_PATH[] = "/work/bundle.js";

static JSContext *context;
static JSValue hook_names;
static JSValue run_hook;

static void log_exception(void) {
    bridge_string text = engine_to_text(context, JS_GetException(context));
    if (!text.bytes) {
        static const char fallback[] = "Uncaught exception that cannot be shown";
        text = (bridge_string){fallback, sizeof fallback - 1};
    }

    int write = bridge_find_operation((bridge_string){"log.write", strlen("log.write")});
    bridge_string arguments[] = {{"error", strlen("error")}, text};
    bridge_call(write, (bridge_list){arguments, 2});
}

static JSValue or_fail_build(JSValue value) {
    if (!JS_IsException(value)) return value;
    log_exception();
    exit(EXIT_FAILURE);
}

static _Noreturn void crash(void) {
    log_exception();
    abort();
}

// The strings of an array, in the bridge's memory.
static bridge_list to_list(JSValueConst array) {
    int64_t count = 0;
    if (JS_GetLength(context, array, &count) != 0) crash();

    bridge_string *items = bridge_allocate((size_t)count * sizeof *items);
    for (uint32_t i = 0; i < count; i++) {
        JSValue item = JS_GetPropertyUint32(context, array, i);
        bridge_string text = engine_to_text(context, item);
        if (!text.bytes) crash();

        items[i] = bridge_copy(text);
        JS_FreeCString(context, text.bytes);
        JS_FreeValue(context, item);
    }
    return (bridge_list){items, (size_t)count};
}

static JSValue compile_module(JSContext *ctx, const char *name, const char *path) {
    bridge_string source = engine_read_file(ctx, path);
    if (!source.bytes) return JS_EXCEPTION;

    int flags = JS_EVAL_TYPE_MODULE | JS_EVAL_FLAG_COMPILE_ONLY;
    JSValue module = JS_Eval(ctx, source.bytes, source.size, name, flags);
    js_free(ctx, (void *)source.bytes);
    return module;
}

static JSModuleDef *load_module(JSContext *ctx, const char *name, void *opaque) {
    (void)opaque;
    if (strcmp(name, BUNDLE_NAME) != 0) {
        JS_ThrowReferenceError(ctx, "cannot import %s: only a literal name is bundled", name);
        return NULL;
    }

    JSValue module = compile_module(ctx, BUNDLE_NAME, BUNDLE_PATH);
    if (JS_IsException(module)) return NULL;
    // The context holds on to each of its modules.
    JS_FreeValue(ctx, module);
    return JS_VALUE_GET_PTR(module);
}

static void add_natives(void) {
    JSValue natives = JS_NewObject(context);
    engine_add_operations(context, natives);
    engine_add_text(context, natives);
    engine_add_json(context, natives);
    engine_add_random(context, natives);
    engine_add_events(context, natives);
    engine_add_files(context, natives);
    engine_add_source_map(context, natives);

    JSValue global = JS_GetGlobalObject(context);
    JS_SetPropertyStr(context, global, "tenterNatives", natives);
    JS_FreeValue(context, global);
}

// Makes `context` anew.
static JSRuntime *start_quickjs(void) {
    engine_abandon_free_blocks();
    JSRuntime *runtime = JS_NewRuntime2(&engine_heap, NULL);
    context = runtime ? JS_NewContext(runtime) : NULL;
    if (!context) abort();

    JS_SetMaxStackSize(runtime, STACK_BYTES);
    JS_SetGCThreshold(runtime, BYTES_BEFORE_COLLECTING);
    return runtime;
}

// A call writes to the reference count of each function and string that it uses. The compiler
// leaves those scattered among its garbage, and reading them back from bytecode packs them
// together.
static bridge_string compile_runtime(void) {
    JSRuntime *runtime = start_quickjs();

    JSValue module = or_fail_build(compile_module(context, RUNTIME_NAME, RUNTIME_PATH));
    size_t size = 0;
    uint8_t *bytes =
        JS_WriteObject(context, &size, module, JS_WRITE_OBJ_BYTECODE | JS_WRITE_OBJ_STRIP_SOURCE);
    if (!bytes) abort();
    bridge_string bytecode = bridge_copy((bridge_string){(const char *)bytes, size});

    js_free(context, bytes);
    JS_FreeValue(context, module);
    JS_FreeContext(context);
    JS_FreeRuntime(runtime);
    return bytecode;
}

// Gives the runtime's exports.
static JSValue start_runtime(bridge_string bytecode) {
    engine_abandon_free_blocks();
    JSValue module = or_fail_build(JS_ReadObject(context, (const uint8_t *)bytecode.bytes,
                                                 bytecode.size, JS_READ_OBJ_BYTECODE));
    JSModuleDef *definition = JS_VALUE_GET_PTR(module);

    engine_abandon_free_blocks();
    JSValue promise = or_fail_build(JS_EvalFunction(context, module));
    if (JS_PromiseState(context, promise) == JS_PROMISE_REJECTED) {
        or_fail_build(JS_Throw(context, JS_PromiseResult(context, promise)));
    }
    JS_FreeValue(context, promise);

    return or_fail_build(JS_GetModuleNamespace(context, definition));
}

void adapter_load(void) {
    bridge_string bytecode = compile_runtime();

    JSRuntime *runtime = start_quickjs();
    JS_SetModuleLoaderFunc(runtime, NULL, load_module, NULL);
    add_natives();

    JSValue exports = start_runtime(bytecode);
    JSValue load = JS_GetPropertyStr(context, exports, "load");
    hook_names = or_fail_build(JS_Call(context, load, JS_UNDEFINED, 0, NULL));
    run_hook = JS_GetPropertyStr(context, exports, "run");

    JS_RunGC(runtime);
    JSMemoryUsage usage;
    JS_ComputeMemoryUsage(runtime, &usage);
    JS_SetGCThreshold(runtime, (size_t)usage.malloc_size + BYTES_BEFORE_COLLECTING);
    engine_seal_heap();
}

bridge_list adapter_hooks(void) { return to_list(hook_names); }

bridge_list adapter_run(bridge_string hook) {
    engine_forget_seed();

    JSValue name = JS_NewStringLen(context, hook.bytes, hook.size);
    if (JS_IsException(name)) crash();
    JSValue error = JS_Call(context, run_hook, JS_UNDEFINED, 1, &name);
    if (JS_IsException(error)) crash();
    JS_FreeValue(context, name);

    if (JS_IsUndefined(error)) return (bridge_list){NULL, 0};
    bridge_list list = to_list(error);
    JS_FreeValue(context, error);
    return list;
}

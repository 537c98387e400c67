// The bridge's operations, as JavaScript functions.

#include "engine.h"

static bool is_bytes(JSValueConst value) {
    return JS_GetTypedArrayType(value) == JS_TYPED_ARRAY_UINT8;
}

static bridge_string to_argument(JSContext *ctx, JSValueConst value) {
    if (!is_bytes(value)) return engine_to_text(ctx, value);

    size_t size = 0;
    const uint8_t *bytes = JS_GetUint8Array(ctx, &size, value);
    return (bridge_string){(const char *)bytes, size};
}

static JSValue to_item(JSContext *ctx, const bridge_reply *reply, size_t index) {
    bridge_string item = reply->list.items[index];
    if (index >= reply->binary_count) return JS_NewStringLen(ctx, item.bytes, item.size);
    return JS_NewUint8ArrayCopy(ctx, (const uint8_t *)item.bytes, item.size);
}

static JSValue to_array(JSContext *ctx, const bridge_reply *reply) {
    JSValue array = JS_NewArray(ctx);
    if (JS_IsException(array)) return array;

    for (size_t i = 0; i < reply->list.count; i++) {
        JSValue item = to_item(ctx, reply, i);
        if (JS_IsException(item) ||
            JS_DefinePropertyValueUint32(ctx, array, i, item, JS_PROP_C_W_E) < 0) {
            JS_FreeValue(ctx, array);
            return JS_EXCEPTION;
        }
    }
    return array;
}

// Most replies have one item or none, and those need no array.
static JSValue to_result(JSContext *ctx, bridge_reply reply) {
    if (!reply.failed && reply.list.count == 0) return JS_UNDEFINED;
    if (!reply.failed && reply.list.count == 1) return to_item(ctx, &reply, 0);

    JSValue array = to_array(ctx, &reply);
    return reply.failed && !JS_IsException(array) ? JS_Throw(ctx, array) : array;
}

static JSValue call(JSContext *ctx, JSValueConst self, int argc, JSValueConst *argv,
                    int operation) {
    (void)self;
    while (argc > 0 && JS_IsUndefined(argv[argc - 1])) argc--;

    // Any other value would be converted by its own code, which could free an earlier one's bytes.
    for (int i = 0; i < argc; i++) {
        if (!JS_IsString(argv[i]) && !is_bytes(argv[i])) {
            return JS_ThrowTypeError(ctx, "%s takes a string as argument %d",
                                     bridge_operation_name(operation), i + 1);
        }
    }

    bridge_string *arguments = js_malloc(ctx, (argc + 1) * sizeof *arguments);
    if (!arguments) return JS_EXCEPTION;
    int converted = 0;
    for (; converted < argc; converted++) {
        arguments[converted] = to_argument(ctx, argv[converted]);
        if (!arguments[converted].bytes) break;
    }

    JSValue result = JS_EXCEPTION;
    if (converted == argc) {
        result = to_result(ctx, bridge_call(operation, (bridge_list){arguments, argc}));
    }

    for (int i = 0; i < converted; i++) {
        if (!is_bytes(argv[i])) JS_FreeCString(ctx, arguments[i].bytes);
    }
    js_free(ctx, arguments);
    return result;
}

void engine_add_operations(JSContext *ctx, JSValueConst natives) {
    JSValue operations = JS_NewObject(ctx);
    for (int operation = 0; bridge_operation_name(operation); operation++) {
        const char *name = bridge_operation_name(operation);
        JSValue function =
            JS_NewCFunctionMagic(ctx, call, name, 0, JS_CFUNC_generic_magic, operation);
        JS_SetPropertyStr(ctx, operations, name, function);
    }
    JS_SetPropertyStr(ctx, natives, "operations", operations);
}

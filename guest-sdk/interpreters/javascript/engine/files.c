// The build's files. None is there when a hook runs.

#include <stdio.h>
#include <sys/stat.h>

#include "engine.h"

static bridge_string read_all(JSContext *ctx, FILE *file) {
    struct stat status;
    if (fstat(fileno(file), &status) != 0) return (bridge_string){NULL, 0};

    size_t size = (size_t)status.st_size;
    char *bytes = js_mallocz(ctx, size + 1);
    if (bytes && fread(bytes, 1, size, file) == size) return (bridge_string){bytes, size};

    js_free(ctx, bytes);
    return (bridge_string){NULL, 0};
}

bridge_string engine_read_file(JSContext *ctx, const char *path) {
    bridge_string contents = {NULL, 0};
    FILE *file = fopen(path, "rb");
    if (file) {
        contents = read_all(ctx, file);
        (void)fclose(file);
    }

    if (!contents.bytes) JS_ThrowInternalError(ctx, "cannot read %s", path);
    return contents;
}

static JSValue read_text(JSContext *ctx, JSValueConst self, int argc, JSValueConst *argv) {
    (void)self;
    (void)argc;
    const char *path = JS_ToCString(ctx, argv[0]);
    if (!path) return JS_EXCEPTION;

    bridge_string text = engine_read_file(ctx, path);
    JSValue value = text.bytes ? JS_NewStringLen(ctx, text.bytes, text.size) : JS_EXCEPTION;

    js_free(ctx, (void *)text.bytes);
    JS_FreeCString(ctx, path);
    return value;
}

static bool write_all(const char *path, bridge_string contents) {
    FILE *file = fopen(path, "wb");
    if (!file) return false;

    bool is_whole = fwrite(contents.bytes, 1, contents.size, file) == contents.size;
    return fclose(file) == 0 && is_whole;
}

static JSValue write_text(JSContext *ctx, JSValueConst self, int argc, JSValueConst *argv) {
    (void)self;
    (void)argc;
    const char *path = JS_ToCString(ctx, argv[0]);
    if (!path) return JS_EXCEPTION;

    bridge_string text = engine_to_text(ctx, argv[1]);
    JSValue result = text.bytes ? JS_UNDEFINED : JS_EXCEPTION;
    if (text.bytes && !write_all(path, text)) {
        result = JS_ThrowInternalError(ctx, "cannot write %s", path);
    }

    JS_FreeCString(ctx, text.bytes);
    JS_FreeCString(ctx, path);
    return result;
}

void engine_add_files(JSContext *ctx, JSValueConst natives) {
    engine_add_function(ctx, natives, "readText", read_text, 1);
    engine_add_function(ctx, natives, "writeText", write_text, 2);
}

// The context of a unit test: a JSON document, read and written by JSON Pointer.

#include <string.h>

#include "fake.h"

tenter_context *tenter_fake(const tenter_json *document) {
    tenter_context *ctx = tenter_alloc(1, sizeof *ctx);
    ctx->document = document ? through_text(document) : tenter_object();
    ctx->calls = tenter_array();
    if (tenter_type_of(ctx->document) != TENTER_TYPE_OBJECT) {
        tenter_crash("tenter_fake needs an object");
    }

    // A test may give a body as text alone.
    tenter_json *body = tenter_member(ctx->document, "body");
    const char *text = tenter_as_string(tenter_member(body, "text"), NULL);
    if (text && !tenter_member(body, "base64")) {
        tenter_put(body, "base64", tenter_string(tenter_base64(tenter_utf8(text))));
    }
    return ctx;
}

// Steps over the slash and the key after it.
static const char *next_key(const char **pointer) {
    const char *at = *pointer + 1;
    char *key = tenter_alloc(strlen(at) + 1, 1);
    for (char *out = key; *at && *at != '/'; at++) {
        if (at[0] == '~' && (at[1] == '0' || at[1] == '1')) {
            *out++ = *++at == '0' ? '~' : '/';
        } else {
            *out++ = *at;
        }
    }
    *pointer = at;
    return key;
}

// SIZE_MAX if the key is not an index.
static size_t index_in(const tenter_json *array, const char *key) {
    return strcmp(key, "-") == 0 ? array->length : tenter_as_uint(tenter_parse(key), SIZE_MAX);
}

static tenter_json *child(const tenter_json *parent, const char *key) {
    if (tenter_type_of(parent) != TENTER_TYPE_ARRAY) return tenter_member(parent, key);
    return tenter_at(parent, index_in(parent, key));
}

tenter_json *tenter_get(tenter_context *ctx, const char *pointer) {
    if (!pointer) return NULL;
    const tenter_json *json = ctx->document;
    while (*pointer == '/') json = child(json, next_key(&pointer));
    return *pointer ? NULL : through_text(json);
}

static void erase(tenter_json *parent, const char *pointer) {
    const char *key = next_key(&pointer);
    tenter_json *found = child(parent, key);
    if (!found) return;
    if (*pointer) {
        erase(found, pointer);
    } else if (parent->type == TENTER_TYPE_ARRAY) {
        tenter_erase(parent, index_in(parent, key));
    } else {
        tenter_drop(parent, key);
    }
}

// Gives `parent` with `value` written within it, or NULL if there is no such place. A missing
// parent becomes an object.
static tenter_json *with(tenter_json *parent, const char *pointer, tenter_json *value) {
    if (!*pointer) return value;
    if (!parent || parent->type == TENTER_TYPE_NULL) parent = tenter_object();
    const char *key = next_key(&pointer);
    tenter_json *changed = with(child(parent, key), pointer, value);
    if (!changed) return NULL;
    if (parent->type == TENTER_TYPE_OBJECT) {
        tenter_put(parent, key, changed);
        return parent;
    }
    if (parent->type != TENTER_TYPE_ARRAY) return NULL;
    size_t index = index_in(parent, key);
    if (index < parent->length) {
        parent->entries[index].value = changed;
    } else if (index == parent->length && !*pointer) {
        tenter_push(parent, changed);
    } else {
        return NULL;
    }
    return parent;
}

static bool is_writable(const char *pointer) {
    static const char *const members[] = {
        "input",           "data",   "session", "response_headers", "status",
        "response_extras", "filter", "response"};
    if (!pointer || *pointer != '/') return false;
    const char *member = next_key(&pointer);
    for (size_t i = 0; i < sizeof members / sizeof *members; i++) {
        if (strcmp(member, members[i]) == 0) return true;
    }
    return false;
}

static tenter_error *refusal(const char *pointer, const char *reason) {
    return tenter_internal(tenter_format("cannot write `%s`: %s", tenter_copy(pointer), reason));
}

tenter_error *tenter_host_set(tenter_context *ctx, const char *pointer, const tenter_json *value) {
    if (!is_writable(pointer)) return refusal(pointer, "it is not writable");
    if (!value) {
        erase(ctx->document, pointer);
    } else if (!with(ctx->document, pointer, through_text(value))) {
        return refusal(pointer, "its parent has no such place");
    }
    return NULL;
}

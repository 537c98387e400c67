// JSON values: making, reading and changing them.

#include <math.h>
#include <string.h>

#include "internal.h"

tenter_json *tenter_node(tenter_type type, const char *text) {
    tenter_json *json = tenter_reserve(sizeof *json);
    *json = (tenter_json){.type = type, .text = text};
    return json;
}

tenter_json *tenter_null(void) { return tenter_node(TENTER_TYPE_NULL, "null"); }
tenter_json *tenter_array(void) { return tenter_node(TENTER_TYPE_ARRAY, ""); }
tenter_json *tenter_object(void) { return tenter_node(TENTER_TYPE_OBJECT, ""); }

tenter_json *tenter_bool(bool value) {
    return tenter_node(TENTER_TYPE_BOOL, value ? "true" : "false");
}

tenter_json *tenter_string(const char *text) {
    return text ? tenter_node(TENTER_TYPE_STRING, tenter_copy(text)) : tenter_null();
}

tenter_json *tenter_string_bytes(const void *bytes, size_t size) {
    return tenter_node(TENTER_TYPE_STRING, tenter_from_host((tenter_span){bytes, size}));
}

tenter_type tenter_type_of(const tenter_json *json) {
    return json ? json->type : TENTER_TYPE_ABSENT;
}

const char *tenter_as_string(const tenter_json *json, const char *fallback) {
    return tenter_type_of(json) == TENTER_TYPE_STRING ? json->text : fallback;
}

bool tenter_as_bool(const tenter_json *json, bool fallback) {
    return tenter_type_of(json) == TENTER_TYPE_BOOL ? json->text[0] == 't' : fallback;
}

size_t tenter_length(const tenter_json *json) { return json ? json->length : 0; }

tenter_json *tenter_at(const tenter_json *json, size_t index) {
    return index < tenter_length(json) ? json->entries[index].value : NULL;
}

const char *tenter_key_at(const tenter_json *object, size_t index) {
    return index < tenter_length(object) ? object->entries[index].key : NULL;
}

// The position of `key`, or SIZE_MAX. Where parsed text repeats a key, the last one counts.
static size_t position(const tenter_json *object, const char *key) {
    if (!key || tenter_type_of(object) != TENTER_TYPE_OBJECT) return SIZE_MAX;
    for (size_t i = object->length; i > 0; i--) {
        if (strcmp(object->entries[i - 1].key, key) == 0) return i - 1;
    }
    return SIZE_MAX;
}

tenter_json *tenter_member(const tenter_json *object, const char *key) {
    return tenter_at(object, position(object, key));
}

void tenter_append(tenter_json *parent, const char *key, tenter_json *value) {
    if (parent->length == parent->capacity) {
        parent->capacity = parent->capacity ? parent->capacity * 2 : 4;
        tenter_entry *entries = tenter_alloc(parent->capacity, sizeof *entries);
        if (parent->length) memcpy(entries, parent->entries, parent->length * sizeof *entries);
        parent->entries = entries;
    }
    parent->entries[parent->length++] = (tenter_entry){key, value};
}

void tenter_erase(tenter_json *parent, size_t index) {
    tenter_entry *gap = parent->entries + index;
    parent->length--;
    memmove(gap, gap + 1, (parent->length - index) * sizeof *gap);
}

void tenter_push(tenter_json *array, tenter_json *value) {
    if (tenter_type_of(array) != TENTER_TYPE_ARRAY) tenter_crash("tenter_push needs an array");
    tenter_append(array, NULL, value ? value : tenter_null());
}

void tenter_put(tenter_json *object, const char *key, tenter_json *value) {
    if (tenter_type_of(object) != TENTER_TYPE_OBJECT || !key) {
        tenter_crash("tenter_put needs an object and a key");
    }
    if (!value) value = tenter_null();
    size_t index = position(object, key);
    if (index >= object->length) {
        tenter_append(object, tenter_copy(key), value);
    } else {
        object->entries[index].value = value;
    }
}

void tenter_drop(tenter_json *object, const char *key) {
    if (tenter_type_of(object) != TENTER_TYPE_OBJECT) tenter_crash("tenter_drop needs an object");
    for (size_t index; (index = position(object, key)) != SIZE_MAX;) tenter_erase(object, index);
}

tenter_json *tenter_array_of(tenter_json *const *items, size_t count) {
    tenter_json *array = tenter_array();
    for (size_t i = 0; i < count; i++) tenter_push(array, items[i]);
    return array;
}

tenter_json *tenter_object_of(const tenter_entry *entries, size_t count) {
    tenter_json *object = tenter_object();
    for (size_t i = 0; i < count; i++) tenter_put(object, entries[i].key, entries[i].value);
    return object;
}

static bool equal_numbers(const tenter_json *a, const tenter_json *b) {
    // As doubles, two long integers may be the same.
    bool integers = !strpbrk(a->text, ".eE") && !strpbrk(b->text, ".eE");
    if (integers && tenter_as_double(a, NAN) != 0) return strcmp(a->text, b->text) == 0;
    return strcmp(a->text, b->text) == 0 || tenter_as_double(a, NAN) == tenter_as_double(b, NAN);
}

bool tenter_equal(const tenter_json *a, const tenter_json *b) {
    if (!a || !b) return a == b;
    if (a->type != b->type || a->length != b->length) return false;
    if (a->type == TENTER_TYPE_NUMBER) return equal_numbers(a, b);
    for (size_t i = 0; i < a->length; i++) {
        const char *key = a->entries[i].key;
        bool same = key ? tenter_equal(tenter_member(a, key), tenter_member(b, key)) &&
                              tenter_member(a, b->entries[i].key)
                        : tenter_equal(a->entries[i].value, b->entries[i].value);
        if (!same) return false;
    }
    return strcmp(a->text, b->text) == 0;
}

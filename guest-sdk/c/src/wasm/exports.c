// What the host calls.

#include <stdio.h>
#include <string.h>

#include "abi.h"

#define EXPORT(name) __attribute__((export_name(name)))

struct tenter_context {
    char unused;
};

typedef struct {
    tenter_span *items;
    size_t count;
} abi_names;

// NOLINTBEGIN(misc-use-internal-linkage): the linker exports no static function.

// Whatever the host hands over lands in the call's arena, the hook's name included.
EXPORT("cabi_realloc") void *tenter_export_realloc(const void *old, size_t old_size,
                                                   size_t alignment, size_t size) {
    (void)alignment;
    void *fresh = tenter_reserve(size);
    if (old_size) memcpy(fresh, old, old_size < size ? old_size : size);
    return fresh;
}

EXPORT("hooks") const abi_names *tenter_export_hooks(void) {
    abi_names *list = tenter_alloc(1, sizeof *list);
    list->items = tenter_alloc(strlen(tenter_hook_names), sizeof *list->items);
    const char *names = tenter_hook_names;
    for (tenter_span name; (name = tenter_next_hook(&names)).size;) {
        list->items[list->count++] = name;
    }
    return list;
}

EXPORT("run") const abi_result *tenter_export_run(const char *hook, size_t size) {
    static tenter_context ctx;
    static abi_result result;
    tenter_forget_seed();
    const tenter_error *error = tenter_run(&ctx, tenter_from_host((tenter_span){hook, size}));
    // The module never exits, so nothing else would empty the buffer of stdout.
    (void)fflush(NULL);
    result.failed = error != NULL;
    if (error) result.error = tenter_lower_error(error);
    return &result;
}

// The host calls these once it has read the result.
EXPORT("cabi_post_hooks") void tenter_export_post_hooks(const abi_names *list) {
    (void)list;
    tenter_free_all();
}

EXPORT("cabi_post_run") void tenter_export_post_run(const abi_result *result) {
    (void)result;
    tenter_free_all();
}

// NOLINTEND(misc-use-internal-linkage)

// Memory that lasts for one exchange with the host.

#include <stdlib.h>

#include "internal.h"

typedef struct block {
    struct block *next;
    _Alignas(8) char bytes[];
} block;

bool bridge_is_in_import;

static block *blocks;

void *bridge_allocate(size_t size) {
    block *fresh = malloc(sizeof *fresh + size);
    if (!fresh) abort();

    fresh->next = blocks;
    blocks = fresh;
    return fresh->bytes;
}

void bridge_release(void) {
    while (blocks) {
        block *next = blocks->next;
        free(blocks);
        blocks = next;
    }
}

// Outside an import this allocates a hook's name, or the stack and state of the host's adapter for
// WASI, which must last. The extra byte is for the name's NUL. An import's strings are UTF-8 on
// both sides, so the host never asks to resize one. NOLINTBEGIN(misc-use-internal-linkage): the
// linker exports no static function.
EXPORT("cabi_realloc") void *bridge_export_realloc(void *old, size_t old_size, size_t alignment,
                                                   size_t size) {
    (void)old_size;
    (void)alignment;
    if (bridge_is_in_import) return bridge_allocate(size);

    void *fresh = realloc(old, size + 1);
    if (!fresh) abort();
    return fresh;
}
// NOLINTEND(misc-use-internal-linkage)

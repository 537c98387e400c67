// The memory of one hook call.

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

#include "internal.h"

#ifdef __SANITIZE_ADDRESS__
// A block for each allocation, so that the sanitizer sees an overrun.
enum { SHARED_UP_TO = 0 };
#else
enum { SHARED_UP_TO = 4 * 1024 };
#endif

// Most calls fit in the first chunk, which is static, and so never grow the instance's memory.
enum { CHUNK = 30 * 1024, ALIGNMENT = alignof(max_align_t) };

typedef struct block {
    struct block *previous;
    alignas(max_align_t) char bytes[];
} block;

static alignas(max_align_t) char first_chunk[CHUNK];
static char *chunk = first_chunk;
static size_t used;
static block *blocks;

static char *new_block(size_t size) {
    block *fresh = size <= SIZE_MAX - sizeof(block) ? malloc(sizeof(block) + size) : NULL;
    if (!fresh) tenter_crash("out of memory");
    fresh->previous = blocks;
    blocks = fresh;
    return fresh->bytes;
}

void *tenter_reserve(size_t size) {
    if (size > SHARED_UP_TO) return new_block(size);
    size = (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    if (size > CHUNK - used) {
        chunk = new_block(CHUNK);
        used = 0;
    }
    used += size;
    return chunk + used - size;
}

void *tenter_alloc(size_t count, size_t size) {
    if (size && count > SIZE_MAX / size) tenter_crash("out of memory");
    return memset(tenter_reserve(count * size), 0, count * size);
}

void tenter_free_all(void) {
    while (blocks) {
        block *previous = blocks->previous;
        free(blocks);
        blocks = previous;
    }
    chunk = first_chunk;
    used = 0;
}

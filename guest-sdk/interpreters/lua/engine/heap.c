// Lua's allocator.
//
// A fresh instance pays for each page that it writes to. So small blocks of every size are cut one
// after another from the same chunk, and a freed block waits for another of its size. Lua says how
// large a block is when it frees it, so a block has no header.

#include <stdlib.h>
#include <string.h>

#include "engine.h"

enum {
    ALIGNMENT = 8,
    LARGEST_SMALL_SIZE = 2048,
    SIZE_CLASS_COUNT = (LARGEST_SMALL_SIZE / ALIGNMENT) + 1,
    // libc adds a header, and rounds up to a power of two.
    CHUNK_SIZE = (256 * 1024) - 64,
};

typedef struct free_block {
    struct free_block *next;
} free_block;

static struct {
    char *next;
    size_t remaining;
    free_block *free_lists[SIZE_CLASS_COUNT];
} heap;

static bool is_small(size_t size) { return size <= LARGEST_SMALL_SIZE; }

static size_t size_class(size_t size) { return (size + ALIGNMENT - 1) / ALIGNMENT; }

static bool start_chunk(void) {
    char *chunk = malloc(CHUNK_SIZE);
    if (!chunk) return false;

    heap.next = chunk;
    heap.remaining = CHUNK_SIZE;
    return true;
}

static void *allocate(size_t size) {
    if (!is_small(size)) return malloc(size);

    free_block *reused = heap.free_lists[size_class(size)];
    if (reused) {
        heap.free_lists[size_class(size)] = reused->next;
        return reused;
    }

    size_t stride = size_class(size) * ALIGNMENT;
    if (heap.remaining < stride && !start_chunk()) return NULL;

    char *block = heap.next;
    heap.next += stride;
    heap.remaining -= stride;
    return block;
}

static void release(void *block, size_t size) {
    if (!is_small(size)) {
        free(block);
        return;
    }

    free_block *freed = block;
    freed->next = heap.free_lists[size_class(size)];
    heap.free_lists[size_class(size)] = freed;
}

void *engine_allocate(void *opaque, void *block, size_t old_size, size_t size) {
    (void)opaque;
    if (!block) return size > 0 ? allocate(size) : NULL;
    if (size == 0) {
        release(block, old_size);
        return NULL;
    }

    if (!is_small(old_size) && !is_small(size)) return realloc(block, size);
    if (size_class(old_size) == size_class(size)) return block;

    void *moved = allocate(size);
    if (!moved) return NULL;
    memcpy(moved, block, size < old_size ? size : old_size);
    release(block, old_size);
    return moved;
}

void engine_seal_heap(void) {
    memset((void *)heap.free_lists, 0, sizeof heap.free_lists);
    if (heap.remaining < CHUNK_SIZE / 8 && !start_chunk()) abort();
}

// QuickJS's allocator.
//
// A fresh instance pays for each page that it writes to. An allocator that keeps a page for each
// size, as QuickJS's and libc's do, has a short call write to dozens. Here small blocks of every
// size are cut one after another from the same chunk, and a freed block waits for another of its
// size.

#include <stdlib.h>
#include <string.h>

#include "engine.h"

enum {
    ALIGNMENT = 8,
    // Each block has its usable size in front of it.
    HEADER_SIZE = sizeof(size_t),
    LARGEST_SMALL_SIZE = 1024 - HEADER_SIZE,
    SIZE_CLASS_COUNT = (LARGEST_SMALL_SIZE / ALIGNMENT) + 1,
    // libc adds a header of its own, and rounds up to a power of two.
    CHUNK_SIZE = (256 * 1024) - 64,
};

typedef struct free_block {
    struct free_block *next;
} free_block;

static struct {
    char *next;
    size_t remaining;
    bool is_sealed;
    free_block *free_lists[SIZE_CLASS_COUNT];
} heap;

static size_t usable_size(const void *block) { return block ? ((const size_t *)block)[-1] : 0; }

static void *with_header(char *block, size_t size) {
    ((size_t *)block)[-1] = size;
    return block;
}

static void *allocate_small(size_t size) {
    size_t size_class = (size + HEADER_SIZE - 1) / ALIGNMENT;
    free_block *reused = heap.free_lists[size_class];
    if (reused) {
        heap.free_lists[size_class] = reused->next;
        return reused;
    }

    size_t stride = (size_class + 1) * ALIGNMENT;
    if (heap.remaining < stride) {
        char *chunk = malloc(CHUNK_SIZE);
        if (!chunk) return NULL;
        heap.next = chunk + ALIGNMENT;
        heap.remaining = CHUNK_SIZE - ALIGNMENT;
    }

    char *block = heap.next;
    heap.next += stride;
    heap.remaining -= stride;
    return with_header(block, stride - HEADER_SIZE);
}

// `start` is what libc gave for the block, or NULL for a new one.
static void *resize_large(char *start, size_t size) {
    if (size > SIZE_MAX - ALIGNMENT) return NULL;

    char *resized = realloc(start, size + ALIGNMENT);
    return resized ? with_header(resized + ALIGNMENT, size) : NULL;
}

static void *allocate(void *opaque, size_t size) {
    (void)opaque;
    return size <= LARGEST_SMALL_SIZE ? allocate_small(size) : resize_large(NULL, size);
}

static void *allocate_zeroed(void *opaque, size_t count, size_t size) {
    size_t total = 0;
    if (__builtin_mul_overflow(count, size, &total)) return NULL;

    void *block = allocate(opaque, total);
    return block ? memset(block, 0, total) : NULL;
}

static void release(void *opaque, void *block) {
    (void)opaque;
    if (!block) return;

    // A snapshot leaves out zeros.
    size_t size = usable_size(block);
    if (!heap.is_sealed) explicit_bzero(block, size);

    if (size > LARGEST_SMALL_SIZE) {
        free((char *)block - ALIGNMENT);
        return;
    }
    free_block *freed = block;
    freed->next = heap.free_lists[size / ALIGNMENT];
    heap.free_lists[size / ALIGNMENT] = freed;
}

static void *resize(void *opaque, void *block, size_t size) {
    size_t old_size = usable_size(block);
    if (old_size > LARGEST_SMALL_SIZE && size > LARGEST_SMALL_SIZE) {
        return resize_large((char *)block - ALIGNMENT, size);
    }
    if (block && size <= old_size && old_size - size < ALIGNMENT) return block;

    void *moved = allocate(opaque, size);
    if (!moved || !block) return moved;
    memcpy(moved, block, size < old_size ? size : old_size);
    release(opaque, block);
    return moved;
}

const JSMallocFunctions engine_heap = {
    .js_calloc = allocate_zeroed,
    .js_malloc = allocate,
    .js_free = release,
    .js_realloc = resize,
    .js_malloc_usable_size = usable_size,
};

void engine_abandon_free_blocks(void) {
    for (size_t size_class = 0; size_class < SIZE_CLASS_COUNT; size_class++) {
        while (heap.free_lists[size_class]) {
            free_block *block = heap.free_lists[size_class];
            heap.free_lists[size_class] = block->next;
            memset((char *)block - HEADER_SIZE, 0, HEADER_SIZE + sizeof *block);
        }
    }
}

void engine_seal_heap(void) {
    engine_abandon_free_blocks();
    heap.is_sealed = true;
}

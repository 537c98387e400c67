// The allocator of PHP's request.
//
// A fresh instance pays for each page that it writes to, and libc keeps pages for each size. Here
// small blocks of all sizes lie side by side, so a short call writes to two or three pages.

#include "engine.h"

enum {
    // A block's size is a multiple of this, and includes its header.
    GRAIN = 8,
    LARGEST_SMALL = 2048,
    // libc adds a header of its own, and rounds up to a power of two.
    SLAB_SIZE = (256 * 1024) - 64,
    // Enough to report that the rest is used up.
    RESERVE_SIZE = 32 * 1024,
};

typedef struct block {
    size_t size;
    struct block *next_free;
} block;

static struct {
    char *next;
    size_t remaining;
    void *reserve;
    block *free_lists[(LARGEST_SMALL / GRAIN) + 1];
} heap;

static _Noreturn void run_out(size_t size) {
    if (!heap.reserve) abort();
    heap.next = heap.reserve;
    heap.remaining = RESERVE_SIZE;
    heap.reserve = NULL;

    zend_error_noreturn(E_ERROR, "Out of memory (tried to allocate %zu bytes)", size);
}

static size_t block_size(size_t wanted) {
    if (wanted > INT_MAX) run_out(wanted);
    return ZEND_MM_ALIGNED_SIZE_EX(wanted + sizeof(block), GRAIN);
}

static block *cut(size_t size) {
    if (heap.remaining < size) {
        heap.next = malloc(SLAB_SIZE);
        if (!heap.next) run_out(size);
        heap.remaining = SLAB_SIZE;
    }

    block *fresh = (block *)heap.next;
    heap.next += size;
    heap.remaining -= size;
    return fresh;
}

static block *take_small(size_t size) {
    block *reused = heap.free_lists[size / GRAIN];
    if (!reused) return cut(size);

    heap.free_lists[size / GRAIN] = reused->next_free;
    return reused;
}

static void *allocate(size_t wanted) {
    size_t size = block_size(wanted);
    block *header = size <= LARGEST_SMALL ? take_small(size) : malloc(size);
    if (!header) run_out(wanted);

    header->size = size;
    return header + 1;
}

static void release(void *bytes) {
    if (!bytes) return;

    block *header = (block *)bytes - 1;
    if (header->size > LARGEST_SMALL) {
        free(header);
        return;
    }
    header->next_free = heap.free_lists[header->size / GRAIN];
    heap.free_lists[header->size / GRAIN] = header;
}

static void *resize(void *bytes, size_t wanted) {
    if (!bytes) return allocate(wanted);

    block *header = (block *)bytes - 1;
    size_t size = block_size(wanted);
    if (size == header->size) return bytes;

    if (size > LARGEST_SMALL && header->size > LARGEST_SMALL) {
        block *resized = realloc(header, size);
        if (!resized) run_out(wanted);
        resized->size = size;
        return resized + 1;
    }

    void *moved = allocate(wanted);
    memcpy(moved, bytes, MIN(size, header->size) - sizeof(block));
    release(bytes);
    return moved;
}

void engine_install_heap(void) {
    heap.reserve = malloc(RESERVE_SIZE);
    zend_mm_set_custom_handlers(zend_mm_get_heap(), allocate, release, resize);
}

void engine_seal_heap(void) { memset((void *)heap.free_lists, 0, sizeof heap.free_lists); }

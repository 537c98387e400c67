// Lets Ruby raise, collect garbage and switch fibers at any depth.
//
// Each of those unwinds the stack into a buffer of 6 KiB, by Binaryen's Asyncify, and a few dozen
// nested blocks overflow it. So the stack is unwound into a large buffer instead. It is then copied
// to Ruby's own if it fits, and otherwise to the heap.

#include <stdlib.h>
#include <string.h>

#include "engine.h"

typedef struct {
    char *top;
    char *end;
} buffer;

// The heap's extension of one of Ruby's buffers.
typedef struct extension {
    struct extension *next;
    const buffer *owner;
    size_t size;
    char bytes[];
} extension;

enum { UNWINDING = 1 };
// Twice the host's stack, whose frames hold the same values.
enum { SCRATCH_SIZE = 2 * 1024 * 1024 };

FROM_RUBY("asyncify_start_unwind") void asyncify_start_unwind(buffer *target);
FROM_RUBY("asyncify_stop_unwind") void asyncify_stop_unwind(void);
FROM_RUBY("asyncify_get_state") int asyncify_get_state(void);

static char scratch_bytes[SCRATCH_SIZE];
static buffer scratch;
static buffer *destination;
static extension *extensions;

// Ruby does not say when it frees a buffer. But one that no longer points to its extension has been
// written over, and one that overlaps the newest cannot still be in use.
static bool is_abandoned(const extension *known, const buffer *newest) {
    if (known->owner->end != known->bytes + known->size) return true;

    uintptr_t old_start = (uintptr_t)known->owner;
    uintptr_t new_start = (uintptr_t)newest;
    uintptr_t distance = old_start > new_start ? old_start - new_start : new_start - old_start;
    return distance < (uintptr_t)(newest->end - newest->top);
}

static void free_abandoned(const buffer *newest) {
    extension **link = &extensions;
    while (*link) {
        extension *known = *link;
        if (is_abandoned(known, newest)) {
            *link = known->next;
            free(known);
        } else {
            link = &known->next;
        }
    }
}

static void extend(buffer *small, size_t size) {
    free_abandoned(small);

    extension *large = malloc(sizeof *large + size);
    if (!large) abort();

    *large = (extension){.next = extensions, .owner = small, .size = size};
    extensions = large;
    *small = (buffer){large->bytes, large->bytes + size};
}

static void unwind_into_scratch(void) {
    scratch = (buffer){scratch_bytes, scratch_bytes + SCRATCH_SIZE};
    asyncify_start_unwind(&scratch);
}

void engine_reset_asyncify(void) {
    unwind_into_scratch();
    asyncify_stop_unwind();
    memset(scratch_bytes, 0, SCRATCH_SIZE);
}

// NOLINTBEGIN(misc-use-internal-linkage): the linker exports no static function.

WRAPS("asyncify_start_unwind") void engine_start_unwind(buffer *target) {
    destination = target;
    unwind_into_scratch();
}

WRAPS("asyncify_stop_unwind") void engine_stop_unwind(void) {
    bool was_unwinding = asyncify_get_state() == UNWINDING;
    asyncify_stop_unwind();
    if (!was_unwinding) return;

    size_t size = (size_t)(scratch.top - scratch_bytes);
    if (size > (size_t)(destination->end - destination->top)) extend(destination, size);

    memcpy(destination->top, scratch_bytes, size);
    destination->top += size;
}

// NOLINTEND(misc-use-internal-linkage)

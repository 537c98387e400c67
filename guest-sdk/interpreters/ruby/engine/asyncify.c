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

// The heap's extension of one of Ruby's buffers. Ruby does not say when it has done with a buffer,
// so the extension is kept for the next that has the same address.
typedef struct extension {
    struct extension *next;
    const buffer *owner;
    char *bytes;
} extension;

enum { UNWINDING = 1 };
// Twice the host's stack, whose frames hold the same values.
enum { SCRATCH_SIZE = 2 << 20 };

FROM_RUBY("asyncify_start_unwind") void asyncify_start_unwind(buffer *target);
FROM_RUBY("asyncify_stop_unwind") void asyncify_stop_unwind(void);
FROM_RUBY("asyncify_get_state") int asyncify_get_state(void);

static char scratch_bytes[SCRATCH_SIZE];
static buffer scratch;
static buffer *destination;
static extension *extensions;

static extension *extension_of(const buffer *owner) {
    for (extension *known = extensions; known; known = known->next) {
        if (known->owner == owner) return known;
    }

    extension *fresh = malloc(sizeof *fresh);
    if (!fresh) abort();

    *fresh = (extension){.next = extensions, .owner = owner};
    extensions = fresh;
    return fresh;
}

static void extend(buffer *small, size_t size) {
    extension *large = extension_of(small);
    free(large->bytes);
    large->bytes = malloc(size);
    if (!large->bytes) abort();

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

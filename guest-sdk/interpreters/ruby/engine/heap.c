// The adapter and the bridge allocate from Ruby's heap, since a memory has room for only one.

#include <stdlib.h>

#include "engine.h"

// Aborts if there is no room.
FROM_RUBY("cabi_realloc") void *ruby_realloc(void *old, size_t old_size, size_t align, size_t size);
// Frees a string that is not empty. Ruby exports no other way to its `free`.
FROM_RUBY("cabi_post_rstring-ptr") void ruby_free_string(const bridge_string *string);

void *realloc(void *old, size_t size) { return ruby_realloc(old, 0, 1, size > 0 ? size : 1); }

void *malloc(size_t size) { return ruby_realloc(NULL, 0, 1, size > 0 ? size : 1); }

void free(void *block) { ruby_free_string(&(bridge_string){block, 1}); }

// What the engine's files share.

#ifndef ENGINE_H
#define ENGINE_H

#include <php.h>

#include "bridge.h"

// errors.c

// Takes over PHP's warnings, its fatal errors and `exit`.
void engine_catch_errors(void);
// Lets calls that pass through C, such as to a callback, use this much stack below the caller.
void engine_limit_stack(size_t size);
void engine_check_call_depth(void);
ZEND_FUNCTION(tenter_syntax_column);

// files.c

// Lists each of the app's files in /work/inputs as it is opened.
void engine_track_files(void);
// From now on, opening a file fails and says why.
void engine_close_files(void);

// heap.c

// Becomes the allocator of the request, which has not begun.
void engine_install_heap(void);
// From now on, new blocks come from pages that the program has not used.
void engine_seal_heap(void);

// operations.c

void engine_log(const char *level, const char *message);
ZEND_FUNCTION(tenter_call);

// random.c

void engine_forget_seeds(void);
void engine_random_bytes(void *bytes, unsigned long size);

// sapi.c

// Starts PHP, and a request that never ends.
void engine_start_php(void);

#endif

// What the adapter's files share. tools/link.awk says how they are linked with Ruby.

#ifndef ENGINE_H
#define ENGINE_H

#include <stdint.h>

#include "bridge.h"

// One of Ruby's exports.
#define FROM_RUBY(name) __attribute__((import_module("ruby"), import_name(name)))
// One of Ruby's imports.
#define FOR_RUBY(name) __attribute__((export_name("ruby." name)))
// Takes the place of one of Ruby's own functions.
#define WRAPS(name) __attribute__((export_name("wrap." name)))

// The list that Ruby last gave as its answer. It lasts until the next.
bridge_list engine_answer(void);

// Leaves Asyncify's globals and scratch space the same for every program.
void engine_reset_asyncify(void);

#endif

// rand() and random(), in place of the C library's, which would give every request the same
// numbers. A seed is fetched at the first use in each call, so a hook that needs none pays nothing.

#include <stdlib.h>
#include <unistd.h>

#include "abi.h"

static uint64_t state;
static bool seeded;

void tenter_forget_seed(void) { seeded = false; }

// The top 31 bits of SplitMix64.
static uint32_t next(void) {
    if (!seeded && getentropy(&state, sizeof state) != 0) tenter_crash("WASI gave no randomness");
    seeded = true;
    uint64_t mixed = state += 0x9E3779B97F4A7C15U;
    mixed = (mixed ^ (mixed >> 30U)) * 0xBF58476D1CE4E5B9U;
    mixed = (mixed ^ (mixed >> 27U)) * 0x94D049BB133111EBU;
    return (uint32_t)((mixed ^ (mixed >> 31U)) >> 33U);
}

void srand(unsigned seed) {
    state = seed;
    seeded = true;
}

void srandom(unsigned seed) { srand(seed); }
int rand(void) { return (int)next(); }
long random(void) { return (long)next(); }

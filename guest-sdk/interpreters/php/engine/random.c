// Randomness, which a snapshot would freeze.

#include "engine.h"

#include <ext/random/php_random.h>
#include <unistd.h>

// The most that getentropy gives at once.
enum { MOST_BYTES = 256 };

void engine_random_bytes(void *bytes, unsigned long size) {
    for (size_t done = 0; done < size; done += MOST_BYTES) {
        if (getentropy((char *)bytes + done, MIN(size - done, MOST_BYTES)) != 0) abort();
    }
}

// A generator seeds itself when it is next used. Only what has changed is written, since a fresh
// instance pays for each page that it writes to.
void engine_forget_seeds(void) {
    if (RANDOM_G(mt19937_seeded)) RANDOM_G(mt19937_seeded) = false;
    if (RANDOM_G(combined_lcg_seeded)) RANDOM_G(combined_lcg_seeded) = false;
    if (RANDOM_G(fallback_seed_state).initialized)
        RANDOM_G(fallback_seed_state).initialized = false;
}

#include <stdalign.h>

#include "../src/internal.h"
#include "test.h"

TEST(allocations_are_zeroed_aligned_and_apart) {
    enum { COUNT = 200, STEP = 37 };
    for (int call = 0; call < 2; call++) {
        unsigned char *blocks[COUNT];
        for (size_t i = 0; i < COUNT; i++) {
            blocks[i] = tenter_alloc(i, STEP);
            assert((uintptr_t)blocks[i] % alignof(max_align_t) == 0);
            for (size_t j = 0; j < i * STEP; j++) assert(blocks[i][j] == 0);
            memset(blocks[i], (int)i, i * STEP);
        }
        for (size_t i = 0; i < COUNT; i++) {
            for (size_t j = 0; j < i * STEP; j++) assert(blocks[i][j] == i);
        }
        tenter_free_all();
    }
}

TEST(a_format_may_be_of_any_length) { assert(strlen(tenter_format("%*d", 100000, 1)) == 100000); }

TEST(the_host_is_given_only_utf8) {
    tenter_span span = tenter_to_host("é" TENTER_NUL "\xFF");
    assert(span.size == 6 && memcmp(span.bytes, "é\0\uFFFD", 6) == 0);
}

TEST_PANICS(a_size_that_overflows_panics, "out of memory") { tenter_alloc(SIZE_MAX / 2 + 1, 2); }

TEST_PANICS(a_panic_logs_its_message, "ERROR: kettle 7 broke") {
    tenter_panic("kettle %d broke", 7);
}

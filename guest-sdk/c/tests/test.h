// A test is a function that registers itself, and runs in a process of its own.

#ifndef TEST_H
#define TEST_H

#include <assert.h>
#include <string.h>

#include <tenter_fake.h>

typedef struct test_case {
    const char *name;
    void (*body)(void);
    // What it must panic with, or NULL.
    const char *panic;
    struct test_case *next;
} test_case;

void add_test(test_case *test);

#define TEST_PANICS(name, panic)                                                                   \
    static void name(void);                                                                        \
    __attribute__((constructor)) static void add_##name(void) {                                    \
        static test_case test = {#name, name, panic, NULL};                                        \
        add_test(&test);                                                                           \
    }                                                                                              \
    static void name(void)

#define TEST(name) TEST_PANICS(name, NULL)

#define ASSERT_TEXT(actual, wanted) assert(same_text(actual, wanted))
#define ASSERT_JSON(actual, wanted) assert(same_json(actual, wanted))

// Both print the two sides when they differ.
bool same_text(const char *actual, const char *wanted);
bool same_json(const tenter_json *actual, const tenter_json *wanted);

#endif

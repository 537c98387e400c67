// Only for the linter: what the engine uses of PHP 8.4, where the headers are of an older PHP.

#include <php.h>

#if PHP_VERSION_ID < 80300
#define stack_base reserved[0]
#define stack_limit reserved[1]
void *zend_call_stack_position(void);
void *zend_call_stack_limit(void *base, size_t size, size_t reserved_size);
#endif

#if PHP_VERSION_ID < 80400
#include <ext/random/php_random.h>

extern struct {
    bool combined_lcg_seeded;
    bool mt19937_seeded;
    struct {
        bool initialized;
    } fallback_seed_state;
} newer_random_globals;

#undef RANDOM_G
#define RANDOM_G(member) (newer_random_globals.member)
#endif

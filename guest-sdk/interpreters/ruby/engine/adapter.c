// Starts Ruby and runs its hooks. All the rest is Ruby, in ../runtime.

#include <stdlib.h>
#include <string.h>

#include "engine.h"

// Ruby's `VALUE`.
typedef uint32_t value;

typedef struct {
    value result;
    bool raised;
} outcome;

// Ruby may keep or free the strings that it is given, so they are made by `give`.
FROM_RUBY("_initialize") void ruby_construct(void);
FROM_RUBY("ruby-init") void ruby_init(bridge_string *arguments, size_t count);
FROM_RUBY("rb-intern") uint32_t ruby_intern(const char *name, size_t size);
FROM_RUBY("rb-eval-string-protect") const outcome *ruby_eval(const char *code, size_t size);
FROM_RUBY("rb-funcallv-protect")
const outcome *ruby_send(value receiver, uint32_t method, value *arguments, size_t count);

enum { RUBY_FALSE = 0 };

// Ruby's stack grows down from here, towards the adapter's own stack and data.
static char *const STACK_TOP = (char *)0x1000000; // NOLINT(performance-no-int-to-ptr)
// The linker's name for the end of the adapter's data.
extern char __heap_base[]; // NOLINT(bugprone-reserved-identifier)

static const char *const OPTIONS[] = {"ruby", "-EUTF-8", "--disable-gems", "-e_=0"};
enum { OPTION_COUNT = sizeof OPTIONS / sizeof *OPTIONS };

// Gives the module `Tenter::Runtime`, or false if the program did not load.
static const char BOOT[] = "begin; load '/sdk/interpreters/ruby/runtime/boot.rb';"
                           "Tenter::Runtime.start && Tenter::Runtime;"
                           "rescue Exception; warn $!.full_message; false; end";

static value runtime;
static uint32_t run_method;
static bridge_list hooks;

static void *duplicate(const void *bytes, size_t size) {
    void *copy = malloc(size);
    if (!copy) abort();
    return memcpy(copy, bytes, size);
}

// Ruby reads up to the NUL, so the size counts it.
static bridge_string give(const char *text) {
    size_t size = strlen(text) + 1;
    return (bridge_string){duplicate(text, size), size};
}

static bool succeeded(const outcome *call) { return !call->raised && call->result != RUBY_FALSE; }

static void start_ruby(void) {
    bridge_string options[OPTION_COUNT];
    for (size_t i = 0; i < OPTION_COUNT; i++) options[i] = give(OPTIONS[i]);

    ruby_construct();
    ruby_init(duplicate(options, sizeof options), OPTION_COUNT);

    bridge_string name = give("run");
    run_method = ruby_intern(name.bytes, name.size);
}

static void keep_hooks(bridge_list names) {
    bridge_string *copies = duplicate(names.items, names.count * sizeof *copies);
    for (size_t i = 0; i < names.count; i++) {
        copies[i].bytes = duplicate(copies[i].bytes, copies[i].size);
    }
    hooks = (bridge_list){copies, names.count};
}

static size_t find_hook(bridge_string name) {
    for (size_t i = 0; i < hooks.count; i++) {
        bridge_string known = hooks.items[i];
        if (known.size == name.size && memcmp(known.bytes, name.bytes, name.size) == 0) return i;
    }
    abort();
}

void adapter_load(void) {
    start_ruby();

    bridge_string code = give(BOOT);
    // NOLINTNEXTLINE(clang-analyzer-unix.Malloc): the code is Ruby's now.
    const outcome *boot = ruby_eval(code.bytes, code.size);
    if (!succeeded(boot)) _Exit(1);

    runtime = boot->result;
    keep_hooks(engine_answer());

    // What is left on the stacks would only make the module larger.
    engine_reset_asyncify();
    memset(__heap_base, 0, (uintptr_t)STACK_TOP - (uintptr_t)__heap_base);
}

bridge_list adapter_hooks(void) { return hooks; }

// `Runtime.run` gives 0 for success, 1 for an error that it has given as its answer, and false for
// a crash that it has logged. The integer n is 2n + 1 to Ruby.
bridge_list adapter_run(bridge_string hook) {
    value index = (2 * find_hook(hook)) + 1;
    const outcome *run = ruby_send(runtime, run_method, &index, 1);
    if (!succeeded(run)) abort();

    return run->result / 2 == 0 ? (bridge_list){NULL, 0} : engine_answer();
}

// NOLINTBEGIN(misc-use-internal-linkage): the linker exports no static function.

// A handle to one of Ruby's values is the value itself.
FOR_RUBY("resource_new_rb-abi-value") value engine_new_handle(value object) { return object; }
FOR_RUBY("resource_get_rb-abi-value") value engine_get_handle(value handle) { return handle; }

// NOLINTEND(misc-use-internal-linkage)

// Loads the program, and hands the bridge's calls to the runtime, which is written in PHP.

#include "engine.h"

// PHP measures the stack in memory, but each call also takes some of the host's own stack, of which
// a guest has 1 MiB and whose end is a trap. The compiler recurses too, and is given more.
enum { LOAD_STACK_BYTES = 512 * 1024, HOOK_STACK_BYTES = 128 * 1024 };

static const char RUNTIME_PATH[] = "/sdk/interpreters/php/runtime/main.php";

static zend_function *list_hooks;
static zend_function *run_hook;

static zend_function *find_function(const char *name) {
    zend_function *function = zend_hash_str_find_ptr(EG(function_table), name, strlen(name));
    if (!function) abort();
    return function;
}

// Calls a function that gives a list of strings, or null once it has logged why it cannot.
static bridge_list call_for_list(zend_function *function, uint32_t count, zval *arguments) {
    zval array;
    zend_call_known_function(function, NULL, NULL, &array, count, arguments, NULL);
    if (php_output_get_level() > 0) php_output_end_all();
    if (Z_TYPE(array) != IS_ARRAY) abort();

    uint32_t size = zend_hash_num_elements(Z_ARRVAL(array));
    bridge_string *items = size > 0 ? bridge_allocate(size * sizeof *items) : NULL;
    for (uint32_t i = 0; i < size; i++) {
        const zval *item = zend_hash_index_find(Z_ARRVAL(array), i);
        items[i] = bridge_copy((bridge_string){Z_STRVAL_P(item), Z_STRLEN_P(item)});
    }

    zval_ptr_dtor(&array);
    return (bridge_list){items, size};
}

void adapter_load(void) {
    engine_start_php();
    engine_catch_errors();
    engine_track_files();
    engine_limit_stack(LOAD_STACK_BYTES);

    zend_file_handle file;
    zval is_loaded;
    ZVAL_FALSE(&is_loaded);
    zend_stream_init_filename(&file, RUNTIME_PATH);
    zend_execute_scripts(ZEND_REQUIRE, &is_loaded, 1, &file);
    zend_destroy_file_handle(&file);
    php_output_end_all();
    if (Z_TYPE(is_loaded) != IS_TRUE) exit(EXIT_FAILURE);

    list_hooks = find_function("tenter\\engine\\list_hooks");
    run_hook = find_function("tenter\\engine\\run_hook");

    gc_collect_cycles();
    engine_limit_stack(HOOK_STACK_BYTES);
    engine_close_files();
    engine_forget_seeds();
    engine_seal_heap();
}

bridge_list adapter_hooks(void) { return call_for_list(list_hooks, 0, NULL); }

bridge_list adapter_run(bridge_string hook) {
    zval name;
    ZVAL_STRINGL(&name, hook.bytes, hook.size);
    bridge_list error = call_for_list(run_hook, 1, &name);
    zval_ptr_dtor(&name);

    engine_forget_seeds();
    return error;
}

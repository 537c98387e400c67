// The bridge, as a function of PHP.

#include "engine.h"

static const char RAISE[] = "tenter\\engine\\raise";

static bridge_string from_c(const char *text) { return (bridge_string){text, strlen(text)}; }

void engine_log(const char *level, const char *message) {
    bridge_string arguments[] = {from_c(level), from_c(message)};
    bridge_call(bridge_find_operation(from_c("log.write")), (bridge_list){arguments, 2});
}

static void to_array(zval *array, bridge_list list) {
    array_init_size(array, list.count);
    for (size_t i = 0; i < list.count; i++) {
        add_next_index_stringl(array, list.items[i].bytes, list.items[i].size);
    }
}

// call(string $operation, string ...$arguments): array. The runtime's `raise` throws an error.
ZEND_FUNCTION(tenter_call) {
    bridge_string name;
    zval *values = NULL;
    uint32_t count = 0;
    if (zend_parse_parameters(ZEND_NUM_ARGS(), "s*", &name.bytes, &name.size, &values, &count) !=
        SUCCESS) {
        return;
    }

    for (uint32_t i = 0; i < count; i++) {
        if (!try_convert_to_string(&values[i])) return;
    }
    bridge_string *arguments = safe_emalloc(count, sizeof *arguments, 0);
    for (uint32_t i = 0; i < count; i++) {
        arguments[i] = (bridge_string){Z_STRVAL(values[i]), Z_STRLEN(values[i])};
    }

    bridge_reply reply = bridge_call(bridge_find_operation(name), (bridge_list){arguments, count});
    efree(arguments);
    if (!reply.failed) {
        to_array(return_value, reply.list);
        return;
    }

    zval error;
    to_array(&error, reply.list);
    zend_function *raise = zend_hash_str_find_ptr(EG(function_table), RAISE, sizeof RAISE - 1);
    zend_call_known_function(raise, NULL, NULL, NULL, 1, &error, NULL);
    zval_ptr_dtor(&error);
}

// What the bridge's files share. The `abi_` types are those of controller.wit, as the canonical ABI
// lays them out in a 32-bit memory.

#ifndef BRIDGE_INTERNAL_H
#define BRIDGE_INTERNAL_H

#include <stdint.h>

#include "bridge.h"

#define EXPORT(name) __attribute__((export_name(name)))
#define COUNT(array) (sizeof(array) / sizeof *(array))

typedef struct {
    bool is_some;
    bridge_string value;
} abi_optional_string;

// A list of records or tuples that hold only strings, whose strings lie one after another.
typedef struct {
    const bridge_string *strings;
    size_t count;
} abi_records;

typedef struct {
    uint8_t tag;
    union {
        bridge_string text;
        abi_optional_string optional_text;
        abi_records fields;
        struct {
            bool is_some;
            uint32_t value;
        } seconds;
        struct {
            bridge_string code;
            bridge_string message;
            abi_optional_string details;
        } declared;
    };
} abi_error;

typedef struct {
    uint16_t status;
    abi_records headers;
    bridge_string body;
} abi_response;

// Every result but a count's.
typedef struct {
    bool failed;
    union {
        bool is_true;
        bridge_string text;
        abi_response response;
        abi_error error;
    };
} abi_result;

// The u64 moves the error too, to offset 8.
typedef struct {
    bool failed;
    union {
        uint64_t count;
        abi_error error;
    };
} abi_count_result;

_Static_assert(sizeof(abi_result) == 36 && offsetof(abi_result, error) == 4, "result<_, error>");
_Static_assert(sizeof(abi_count_result) == 40 && offsetof(abi_count_result, error) == 8,
               "result<u64, error>");

// True while `adapter_load` runs, when there is no host to call.
extern bool bridge_is_loading;
// True while a `tenter:` import runs. What the host then allocates comes from `bridge_allocate`.
extern bool bridge_is_in_import;

bridge_string bridge_from_c(const char *text);
bool bridge_equals(bridge_string string, const char *text);
bridge_string bridge_digits(uint64_t number);
// A new list of the items of both.
bridge_list bridge_join(bridge_list first, bridge_list second);
// A new list, whose items from `first_text` on are UTF-8.
bridge_list bridge_list_to_utf8(bridge_list list, size_t first_text);

// A list of these strings, which lasts to the end of the block.
#define LIST(...)                                                                                  \
    ((bridge_list){(bridge_string[]){__VA_ARGS__}, COUNT(((bridge_string[]){__VA_ARGS__}))})
#define EMPTY ((bridge_list){NULL, 0})

bridge_list bridge_lift_error(const abi_error *error);
abi_error bridge_lower_error(bridge_list error);

#endif

// The types of controller.wit, as the canonical ABI lays them out in a 32-bit memory. A string or a
// list of bytes is a tenter_span.

#ifndef TENTER_ABI_H
#define TENTER_ABI_H

#include "../internal.h"

#define IMPORT(interface, name)                                                                    \
    __attribute__((import_module("tenter:controller/" interface "@1.1.0"), import_name(name)))
// A span is passed as two parameters.
#define SPAN const char *, size_t
#define SPREAD(span) (span).bytes, (span).size

typedef struct {
    bool is_some;
    tenter_span value;
} abi_optional_string;

typedef struct {
    tenter_span field, message, code;
} abi_field_error;

typedef struct {
    uint8_t tag;
    union {
        tenter_span text;
        abi_optional_string optional_text;
        struct {
            const abi_field_error *items;
            size_t count;
        } fields;
        struct {
            bool is_some;
            uint32_t value;
        } seconds;
        struct {
            tenter_span code, message;
            abi_optional_string details;
        } declared;
    };
} abi_error;

typedef struct {
    tenter_span name, value;
} abi_header;

typedef struct {
    uint16_t status;
    const abi_header *headers;
    size_t header_count;
    tenter_span body;
} abi_response;

// Every result but a count's.
typedef struct {
    bool failed;
    union {
        tenter_span text;
        bool flag;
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

tenter_error *tenter_lift_error(const abi_error *error);
abi_error tenter_lower_error(const tenter_error *error);
tenter_json *tenter_lift_json(tenter_span text);
tenter_span tenter_lower_json(const tenter_json *json);

// Makes the next rand() or random() take a new seed from the host.
void tenter_forget_seed(void);

#endif

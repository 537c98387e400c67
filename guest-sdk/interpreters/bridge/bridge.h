// The WIT world, for an interpreter that is written in C.
//
// The bridge implements the world's exports by calling the three `adapter_` functions below, which
// each interpreter defines. It offers all the imports as `bridge_call`, which takes a list of byte
// strings and gives another, so an adapter converts only strings and leaves the rest to its SDK.
//
//     Operation        Arguments                              Reply
//     context.get      pointer                                json, or nothing if it is absent
//     context.set      pointer, json?
//     records.get      resource, id                           json
//     records.find     resource, query                        json
//     records.count    resource, query                        digits
//     records.create   resource, body                         json
//     records.update   resource, id, body                     json
//     records.delete   resource, id
//     records.query    name, params                           json
//     jobs.enqueue     name, payload                          id
//     jobs.enqueue-at  name, payload, time                    id
//     http.send        body, method, url, (name, value)...    body, status, (name, value)...
//     log.write        level, message
//     passwords.hash   password                               hash
//     passwords.verify password, hash?                        `true` or `false`
//     tokens.sign      claims, seconds                        token
//     crypto.digest    data, algorithm                        digest
//     crypto.hmac      key, data, algorithm                   digest
//     crypto.equal     a, b                                   `true` or `false`
//
// An error is a list too, whether the host gives it or a hook does. Its first item is the case:
//
//     not-found, unauthorized, forbidden    message?
//     conflict, internal, bad-request       message
//     validation                            (field, message, code)...
//     rate-limited                          seconds?
//     declared                              code, message, details?
//
// Numbers are decimal digits, and a level is `debug`, `info`, `warn` or `error`. An algorithm is
// `sha1`, `sha256`, `sha384` or `sha512`. An optional item is left off the end. A body, data, a
// key, a digest, a and b are bytes. Every other item is text, in which the bridge puts U+FFFD for
// what is not UTF-8, since the host would trap.
//
// To add an operation, give it an import, a function and a row in operations.c, and a row above.

#ifndef BRIDGE_H
#define BRIDGE_H

#include <stdbool.h>
#include <stddef.h>

// Not terminated by a NUL.
typedef struct {
    const char *bytes;
    size_t size;
} bridge_string;

typedef struct {
    const bridge_string *items;
    size_t count;
} bridge_list;

typedef struct {
    // Whether `list` is an error.
    bool failed;
    // How many of the first items are bytes, for a language that tells those from text.
    size_t binary_count;
    bridge_list list;
} bridge_reply;

// Loads the program, before the snapshot is taken. To fail the build, it says why and exits.
void adapter_load(void);

// The names of the program's hooks.
bridge_list adapter_hooks(void);

// Runs a hook, and gives its error, or an empty list. To crash, it logs why and aborts. The name is
// terminated by a NUL.
bridge_list adapter_run(bridge_string hook);

// The name of an operation, or NULL past the last. They are numbered from 0.
const char *bridge_operation_name(int operation);

// The number of the operation that has this name, or -1.
int bridge_find_operation(bridge_string name);

// Calls the host. The reply lasts until the next call. An unknown operation or a missing argument
// is an `internal` error. So is any call from `adapter_load` but `log.write`, which then prints.
bridge_reply bridge_call(int operation, bridge_list arguments);

// Memory that lasts until the next `bridge_call` begins, or the host has read an export's result.
// It is for what `adapter_hooks` and `adapter_run` give, and never for a call's arguments.
void *bridge_allocate(size_t size);

// Frees all that came from `bridge_allocate`, and the last reply, without waiting for either.
void bridge_release(void);

// A copy, in memory from `bridge_allocate`.
bridge_string bridge_copy(bridge_string string);

// The same string if it is UTF-8. Otherwise a copy with U+FFFD for each ill-formed sequence, as the
// Encoding Standard has it, in memory from `bridge_allocate`.
bridge_string bridge_to_utf8(bridge_string string);

#endif

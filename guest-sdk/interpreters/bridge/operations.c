// The world's imports, each as a function from a list of strings to a reply.

#include <stdio.h>

#include "internal.h"

#define IMPORT(interface, name)                                                                    \
    __attribute__((import_module("tenter:controller/" interface "@1.1.0"), import_name(name)))
// A string is passed as two parameters.
#define STRING const char *, size_t
#define ARGUMENT(index) arguments.items[index].bytes, arguments.items[index].size

IMPORT("context", "get") void abi_context_get(STRING, abi_optional_string *);
IMPORT("context", "set") void abi_context_set(STRING, int32_t is_some, STRING, abi_result *);
IMPORT("records", "get") void abi_records_get(STRING, STRING, abi_result *);
IMPORT("records", "find") void abi_records_find(STRING, STRING, abi_result *);
IMPORT("records", "count") void abi_records_count(STRING, STRING, abi_count_result *);
IMPORT("records", "create") void abi_records_create(STRING, STRING, abi_result *);
IMPORT("records", "update") void abi_records_update(STRING, STRING, STRING, abi_result *);
IMPORT("records", "delete") void abi_records_delete(STRING, STRING, abi_result *);
IMPORT("records", "query") void abi_records_query(STRING, STRING, abi_result *);
IMPORT("jobs", "enqueue") void abi_jobs_enqueue(STRING, STRING, abi_result *);
IMPORT("jobs", "enqueue-at") void abi_jobs_enqueue_at(STRING, STRING, STRING, abi_result *);
IMPORT("http", "send") void abi_http_send(STRING, STRING, const bridge_string *headers,
                                          size_t header_count, STRING, abi_result *);
IMPORT("log", "write") void abi_log_write(int32_t level, STRING);
IMPORT("passwords", "hash") void abi_passwords_hash(STRING, abi_result *);
IMPORT("passwords", "verify") void abi_passwords_verify(STRING, int32_t is_some, STRING,
                                                        abi_result *);
IMPORT("tokens", "sign") void abi_tokens_sign(STRING, uint32_t seconds, abi_result *);
IMPORT("crypto", "digest") void abi_crypto_digest(int32_t algorithm, STRING, bridge_string *);
IMPORT("crypto", "hmac") void abi_crypto_hmac(int32_t algorithm, STRING, STRING, bridge_string *);
IMPORT("crypto", "equal") int32_t abi_crypto_equal(STRING, STRING);

static bridge_reply success(bridge_list list) {
    return (bridge_reply){.list = list.count > 0 ? bridge_join(list, EMPTY) : EMPTY};
}

static bridge_reply failure(const abi_error *error) {
    return (bridge_reply){.failed = true, .list = bridge_lift_error(error)};
}

static bridge_reply misuse(const char *message) {
    bridge_list error = bridge_join(LIST(bridge_from_c("internal"), bridge_from_c(message)), EMPTY);
    return (bridge_reply){.failed = true, .list = error};
}

static bridge_reply empty_reply(const abi_result *result) {
    return result->failed ? failure(&result->error) : success(EMPTY);
}

static bridge_reply text_reply(const abi_result *result) {
    return result->failed ? failure(&result->error) : success(LIST(result->text));
}

static bridge_reply boolean_reply(bool value) {
    return success(LIST(bridge_from_c(value ? "true" : "false")));
}

static bridge_reply bytes_reply(bridge_string bytes) {
    return (bridge_reply){.binary_count = 1, .list = bridge_join(LIST(bytes), EMPTY)};
}

static bridge_reply context_get(bridge_list arguments) {
    abi_optional_string json;
    abi_context_get(ARGUMENT(0), &json);
    return success(json.is_some ? LIST(json.value) : EMPTY);
}

static bridge_reply context_set(bridge_list arguments) {
    abi_result result;
    if (arguments.count > 1) {
        abi_context_set(ARGUMENT(0), true, ARGUMENT(1), &result);
    } else {
        abi_context_set(ARGUMENT(0), false, NULL, 0, &result);
    }
    return empty_reply(&result);
}

static bridge_reply records_get(bridge_list arguments) {
    abi_result result;
    abi_records_get(ARGUMENT(0), ARGUMENT(1), &result);
    return text_reply(&result);
}

static bridge_reply records_find(bridge_list arguments) {
    abi_result result;
    abi_records_find(ARGUMENT(0), ARGUMENT(1), &result);
    return text_reply(&result);
}

static bridge_reply records_count(bridge_list arguments) {
    abi_count_result result;
    abi_records_count(ARGUMENT(0), ARGUMENT(1), &result);
    return result.failed ? failure(&result.error) : success(LIST(bridge_digits(result.count)));
}

static bridge_reply records_create(bridge_list arguments) {
    abi_result result;
    abi_records_create(ARGUMENT(0), ARGUMENT(1), &result);
    return text_reply(&result);
}

static bridge_reply records_update(bridge_list arguments) {
    abi_result result;
    abi_records_update(ARGUMENT(0), ARGUMENT(1), ARGUMENT(2), &result);
    return text_reply(&result);
}

static bridge_reply records_delete(bridge_list arguments) {
    abi_result result;
    abi_records_delete(ARGUMENT(0), ARGUMENT(1), &result);
    return empty_reply(&result);
}

static bridge_reply records_query(bridge_list arguments) {
    abi_result result;
    abi_records_query(ARGUMENT(0), ARGUMENT(1), &result);
    return text_reply(&result);
}

static bridge_reply jobs_enqueue(bridge_list arguments) {
    abi_result result;
    abi_jobs_enqueue(ARGUMENT(0), ARGUMENT(1), &result);
    return text_reply(&result);
}

static bridge_reply jobs_enqueue_at(bridge_list arguments) {
    abi_result result;
    abi_jobs_enqueue_at(ARGUMENT(0), ARGUMENT(1), ARGUMENT(2), &result);
    return text_reply(&result);
}

static bridge_reply http_send(bridge_list arguments) {
    size_t header_count = (arguments.count - 3) / 2;
    abi_result result;
    abi_http_send(ARGUMENT(1), ARGUMENT(2), arguments.items + 3, header_count, ARGUMENT(0),
                  &result);
    if (result.failed) return failure(&result.error);

    const abi_response *response = &result.response;
    bridge_list headers = {response->headers.strings, response->headers.count * 2};
    bridge_list list = bridge_join(LIST(response->body, bridge_digits(response->status)), headers);
    return (bridge_reply){.binary_count = 1, .list = list};
}

static bridge_reply log_write(bridge_list arguments) {
    enum { DEBUG, INFO, WARN, ERROR };
    static const char *const LEVELS[] = {"debug", "info", "warn", "error"};

    int32_t level = DEBUG;
    while (level <= ERROR && !bridge_equals(arguments.items[0], LEVELS[level])) level++;
    if (level > ERROR) return misuse("a log level is debug, info, warn or error");

    if (bridge_is_loading) {
        FILE *stream = level >= WARN ? stderr : stdout;
        (void)fwrite(arguments.items[1].bytes, 1, arguments.items[1].size, stream);
        (void)fputc('\n', stream);
        (void)fflush(stream);
    } else {
        abi_log_write(level, ARGUMENT(1));
    }
    return success(EMPTY);
}

static bridge_reply passwords_hash(bridge_list arguments) {
    abi_result result;
    abi_passwords_hash(ARGUMENT(0), &result);
    return text_reply(&result);
}

static bridge_reply passwords_verify(bridge_list arguments) {
    abi_result result;
    if (arguments.count > 1) {
        abi_passwords_verify(ARGUMENT(0), true, ARGUMENT(1), &result);
    } else {
        abi_passwords_verify(ARGUMENT(0), false, NULL, 0, &result);
    }
    return result.failed ? failure(&result.error) : boolean_reply(result.is_true);
}

// The number that these digits spell, or -1 if they spell no u32.
static int64_t parse_u32(bridge_string digits) {
    int64_t number = 0;
    for (size_t i = 0; i < digits.size; i++) {
        if (digits.bytes[i] < '0' || digits.bytes[i] > '9') return -1;
        number = (number * 10) + (digits.bytes[i] - '0');
        if (number > UINT32_MAX) return -1;
    }
    return digits.size > 0 ? number : -1;
}

static bridge_reply tokens_sign(bridge_list arguments) {
    int64_t seconds = parse_u32(arguments.items[1]);
    if (seconds < 0) return misuse("a token lasts a whole number of seconds, from 0 to 4294967295");

    abi_result result;
    abi_tokens_sign(ARGUMENT(0), (uint32_t)seconds, &result);
    return text_reply(&result);
}

static const char UNKNOWN_ALGORITHM[] = "an algorithm is sha1, sha256, sha384 or sha512";

// Its number in the WIT, or -1.
static int32_t find_algorithm(bridge_string name) {
    static const char *const ALGORITHMS[] = {"sha1", "sha256", "sha384", "sha512"};

    for (size_t i = 0; i < COUNT(ALGORITHMS); i++) {
        if (bridge_equals(name, ALGORITHMS[i])) return (int32_t)i;
    }
    return -1;
}

static bridge_reply crypto_digest(bridge_list arguments) {
    int32_t algorithm = find_algorithm(arguments.items[1]);
    if (algorithm < 0) return misuse(UNKNOWN_ALGORITHM);

    bridge_string digest;
    abi_crypto_digest(algorithm, ARGUMENT(0), &digest);
    return bytes_reply(digest);
}

static bridge_reply crypto_hmac(bridge_list arguments) {
    int32_t algorithm = find_algorithm(arguments.items[2]);
    if (algorithm < 0) return misuse(UNKNOWN_ALGORITHM);

    bridge_string digest;
    abi_crypto_hmac(algorithm, ARGUMENT(0), ARGUMENT(1), &digest);
    return bytes_reply(digest);
}

static bridge_reply crypto_equal(bridge_list arguments) {
    return boolean_reply(abi_crypto_equal(ARGUMENT(0), ARGUMENT(1)) != 0);
}

static const struct {
    const char *name;
    bridge_reply (*call)(bridge_list arguments);
    size_t required_count;
    // How many of the first arguments are bytes.
    size_t binary_count;
} OPERATIONS[] = {
    {"context.get", context_get, 1, 0},
    {"context.set", context_set, 1, 0},
    {"records.get", records_get, 2, 0},
    {"records.find", records_find, 2, 0},
    {"records.count", records_count, 2, 0},
    {"records.create", records_create, 2, 0},
    {"records.update", records_update, 3, 0},
    {"records.delete", records_delete, 2, 0},
    {"records.query", records_query, 2, 0},
    {"jobs.enqueue", jobs_enqueue, 2, 0},
    {"http.send", http_send, 3, 1},
    {"log.write", log_write, 2, 0},
    {"jobs.enqueue-at", jobs_enqueue_at, 3, 0},
    {"passwords.hash", passwords_hash, 1, 0},
    {"passwords.verify", passwords_verify, 1, 0},
    {"tokens.sign", tokens_sign, 2, 0},
    {"crypto.digest", crypto_digest, 2, 1},
    {"crypto.hmac", crypto_hmac, 3, 2},
    {"crypto.equal", crypto_equal, 2, 2},
};

const char *bridge_operation_name(int operation) {
    return (size_t)operation < COUNT(OPERATIONS) ? OPERATIONS[operation].name : NULL;
}

int bridge_find_operation(bridge_string name) {
    for (int operation = 0; bridge_operation_name(operation); operation++) {
        if (bridge_equals(name, OPERATIONS[operation].name)) return operation;
    }
    return -1;
}

bridge_reply bridge_call(int operation, bridge_list arguments) {
    bridge_release();

    if (!bridge_operation_name(operation)) return misuse("the host has no such operation");
    if (arguments.count < OPERATIONS[operation].required_count) {
        return misuse("a call to the host lacks an argument");
    }
    if (bridge_is_loading && OPERATIONS[operation].call != log_write) {
        return misuse("top-level code runs as the module is built, and cannot call the host");
    }

    bridge_list checked = bridge_list_to_utf8(arguments, OPERATIONS[operation].binary_count);
    bridge_is_in_import = !bridge_is_loading;
    bridge_reply reply = OPERATIONS[operation].call(checked);
    bridge_is_in_import = false;
    return reply;
}

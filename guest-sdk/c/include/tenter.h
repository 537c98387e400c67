// Write Tenter hooks in C.
//
//     static tenter_error *stamp(tenter_context *ctx) {
//         const tenter_user *user = tenter_current_user(ctx);
//         if (!user) return tenter_unauthorized(NULL);
//         return tenter_set_input(ctx, "owner_id", tenter_string(user->id));
//     }
//     TENTER_HOOKS(stamp);
//
// Memory. All that the SDK gives lives until the hook returns, and is then freed at once. Never
// free it, and never keep it in a global. The SDK copies the strings that it is given.
//
// Strings are UTF-8. Within one, U+0000 is the two bytes C0 80, so that a client cannot cut a
// string short. On the way out that becomes U+0000 again, and a malformed byte becomes U+FFFD.

#ifndef TENTER_H
#define TENTER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define TENTER_CHECKED __attribute__((warn_unused_result))
#define TENTER_PRINTF(at) __attribute__((format(printf, at, (at) + 1)))

// ---- Memory and the log

// Zeroed memory that lives until the hook returns. It panics rather than give NULL.
void *tenter_alloc(size_t count, size_t size) __attribute__((returns_nonnull));
// As sprintf, into such memory.
char *tenter_format(const char *format, ...) TENTER_PRINTF(1);

typedef enum {
    TENTER_LOG_DEBUG,
    TENTER_LOG_INFO,
    TENTER_LOG_WARN,
    TENTER_LOG_ERROR,
} tenter_level;

void tenter_log(tenter_level level, const char *format, ...) TENTER_PRINTF(2);
// Logs, then traps: the request is a 500, and the host drops the instance.
_Noreturn void tenter_panic(const char *format, ...) TENTER_PRINTF(1);

// ---- Bytes

typedef struct {
    const void *data;
    size_t size;
} tenter_bytes;

// The bytes of a string, which they may point into. It panics on NULL.
tenter_bytes tenter_utf8(const char *text);
// In lower case.
const char *tenter_hex(tenter_bytes bytes);
// In the standard alphabet, with padding.
const char *tenter_base64(tenter_bytes bytes);

// ---- Reading JSON

// A JSON value. NULL is an absent one, which every reader accepts, so reads can be chained.
typedef struct tenter_json tenter_json;

typedef enum {
    TENTER_TYPE_ABSENT,
    TENTER_TYPE_NULL,
    TENTER_TYPE_BOOL,
    TENTER_TYPE_NUMBER,
    TENTER_TYPE_STRING,
    TENTER_TYPE_ARRAY,
    TENTER_TYPE_OBJECT,
} tenter_type;

tenter_type tenter_type_of(const tenter_json *json);
// Whether it is a number, written without fraction or exponent, that an int64_t holds.
bool tenter_is_int(const tenter_json *json);

// Each gives `fallback` for a value that is absent, of another type, or out of range.
const char *tenter_as_string(const tenter_json *json, const char *fallback);
bool tenter_as_bool(const tenter_json *json, bool fallback);
int64_t tenter_as_int(const tenter_json *json, int64_t fallback);
uint64_t tenter_as_uint(const tenter_json *json, uint64_t fallback);
double tenter_as_double(const tenter_json *json, double fallback);

// The number of an array's items or an object's members, else 0.
size_t tenter_length(const tenter_json *json);
// An array's item, or the value of an object's member, by position.
tenter_json *tenter_at(const tenter_json *json, size_t index);
const char *tenter_key_at(const tenter_json *object, size_t index);
tenter_json *tenter_member(const tenter_json *object, const char *key);
// The order of members does not count.
bool tenter_equal(const tenter_json *a, const tenter_json *b);

// NULL unless all of the text is one JSON value, at most 128 levels deep.
tenter_json *tenter_parse(const char *text);
tenter_json *tenter_parse_bytes(const void *bytes, size_t size);
const char *tenter_print(const tenter_json *json);

// ---- Building JSON. Wherever a value is written, NULL is written as null.

tenter_json *tenter_null(void);
tenter_json *tenter_bool(bool value);
tenter_json *tenter_int(int64_t value);
tenter_json *tenter_uint(uint64_t value);
// JSON has no NaN or infinity, so they become null.
tenter_json *tenter_double(double value);
tenter_json *tenter_string(const char *text);
tenter_json *tenter_string_bytes(const void *bytes, size_t size);
tenter_json *tenter_array(void);
tenter_json *tenter_object(void);

// These change a value in place, and panic if it is of the wrong type. `value` is not copied.
void tenter_push(tenter_json *array, tenter_json *value);
void tenter_put(tenter_json *object, const char *key, tenter_json *value);
void tenter_drop(tenter_json *object, const char *key);

typedef struct {
    const char *key;
    tenter_json *value;
} tenter_entry;

tenter_json *tenter_array_of(tenter_json *const *items, size_t count);
tenter_json *tenter_object_of(const tenter_entry *entries, size_t count);
// As tenter_parse, but panics on text that is not JSON.
tenter_json *tenter_literal(const char *text);

// TENTER_ARRAY(tenter_int(1), tenter_string(name))
#define TENTER_ARRAY(...)                                                                          \
    tenter_array_of((tenter_json *[]){__VA_ARGS__},                                                \
                    sizeof((tenter_json *[]){__VA_ARGS__}) / sizeof(tenter_json *))
// TENTER_OBJECT({"name", tenter_string(name)}, {"age", tenter_int(age)})
#define TENTER_OBJECT(...)                                                                         \
    tenter_object_of((tenter_entry[]){__VA_ARGS__},                                                \
                     sizeof((tenter_entry[]){__VA_ARGS__}) / sizeof(tenter_entry))
// A constant, written as JSON: TENTER_JSON({"tags": ["a", "b"]})
#define TENTER_JSON(...) tenter_literal(#__VA_ARGS__)

// ---- Errors. A function that can fail returns one, or NULL for success; so does a hook.

// In the order of the cases of the WIT `error`.
typedef enum {
    TENTER_NOT_FOUND,
    TENTER_UNAUTHORIZED,
    TENTER_FORBIDDEN,
    TENTER_VALIDATION,
    TENTER_CONFLICT,
    TENTER_RATE_LIMITED,
    TENTER_INTERNAL,
    TENTER_BAD_REQUEST,
    TENTER_DECLARED,
} tenter_tag;

typedef struct {
    tenter_tag tag;
    // As a client would see it, such as "NOT_FOUND".
    const char *code;
    const char *message;
    // A validation error's array of {field, message, code}, a declared error's object, or NULL.
    tenter_json *details;
    // Seconds, or -1 when they are not known.
    int64_t retry_after;
    // What tenter_wrap added, or NULL.
    const char *note;
} tenter_error;

// Returns from the calling function if `call` fails.
#define TENTER_TRY(call)                                                                           \
    do {                                                                                           \
        tenter_error *tenter_tried = (call);                                                       \
        if (tenter_tried) return tenter_tried;                                                     \
    } while (0)

TENTER_CHECKED tenter_error *tenter_bad_request(const char *message);
// In these three, a NULL message takes the default one.
TENTER_CHECKED tenter_error *tenter_unauthorized(const char *message);
TENTER_CHECKED tenter_error *tenter_forbidden(const char *message);
TENTER_CHECKED tenter_error *tenter_not_found(const char *message);
TENTER_CHECKED tenter_error *tenter_conflict(const char *message);
// A validation error on one field.
TENTER_CHECKED tenter_error *tenter_invalid(const char *field, const char *code,
                                            const char *message);
// Adds a field to the validation error `*error`, which starts as NULL.
void tenter_add_invalid(tenter_error **error, const char *field, const char *code,
                        const char *message);
// `fields` is an array of {field, message, code}.
TENTER_CHECKED tenter_error *tenter_validation(tenter_json *fields);
// A negative number sends no Retry-After.
TENTER_CHECKED tenter_error *tenter_rate_limited(int64_t retry_after);
// The message is for the log.
TENTER_CHECKED tenter_error *tenter_internal(const char *message);
// An error that the app declares under `errors`. A NULL message takes the declared one, and
// `details` is an object or NULL.
TENTER_CHECKED tenter_error *tenter_declared(const char *code, const char *message,
                                             tenter_json *details);
// The same, with its arguments in the order of the other SDKs.
TENTER_CHECKED tenter_error *tenter_declared_with(const char *code, tenter_json *details,
                                                  const char *message);

// The same error with a note of what was being done, which an internal error takes to the log.
// NULL stays NULL.
TENTER_CHECKED tenter_error *tenter_wrap(const tenter_error *error, const char *note);
// False for NULL.
bool tenter_is(const tenter_error *error, tenter_tag tag);

// ---- Hooks

// The request that a hook runs in.
typedef struct tenter_context tenter_context;
typedef tenter_error *(*tenter_hook)(tenter_context *ctx);

extern const char tenter_hook_names[];
extern const tenter_hook tenter_hooks[];

// Makes the functions the hooks of this module, each under its own name. Use it once in a module.
#define TENTER_HOOKS(...)                                                                          \
    const char tenter_hook_names[] = #__VA_ARGS__;                                                 \
    const tenter_hook tenter_hooks[] = {__VA_ARGS__}

// Calls one of them by name, as the host does.
TENTER_CHECKED tenter_error *tenter_run(tenter_context *ctx, const char *hook);

// ---- The context. Each read and write goes to the host, and costs only the part that it touches.

// A copy of the value at a JSON Pointer, or NULL if it is absent.
tenter_json *tenter_get(tenter_context *ctx, const char *pointer);
TENTER_CHECKED tenter_error *tenter_set(tenter_context *ctx, const char *pointer,
                                        const tenter_json *value);
TENTER_CHECKED tenter_error *tenter_remove(tenter_context *ctx, const char *pointer);
// The pointer to `key` within `parent`, whatever characters the key has.
const char *tenter_pointer(const char *parent, const char *key);

// One member of /input, /data, /existing, /session, /response_extras or /config. In a job that
// subscribes to an update, /existing is the row before the update.
tenter_json *tenter_input(tenter_context *ctx, const char *key);
tenter_json *tenter_data(tenter_context *ctx, const char *key);
tenter_json *tenter_existing(tenter_context *ctx, const char *key);
tenter_json *tenter_session(tenter_context *ctx, const char *key);
tenter_json *tenter_extra(tenter_context *ctx, const char *key);
tenter_json *tenter_config(tenter_context *ctx, const char *key);

TENTER_CHECKED tenter_error *tenter_set_input(tenter_context *ctx, const char *key,
                                              const tenter_json *value);
TENTER_CHECKED tenter_error *tenter_set_data(tenter_context *ctx, const char *key,
                                             const tenter_json *value);
TENTER_CHECKED tenter_error *tenter_set_session(tenter_context *ctx, const char *key,
                                                const tenter_json *value);
TENTER_CHECKED tenter_error *tenter_set_extra(tenter_context *ctx, const char *key,
                                              const tenter_json *value);
TENTER_CHECKED tenter_error *tenter_set_header(tenter_context *ctx, const char *name,
                                               const char *value);
// A handler's answer.
TENTER_CHECKED tenter_error *tenter_respond(tenter_context *ctx, int status,
                                            const tenter_json *data);
// A handler's answer that leads elsewhere. The status is a 3xx, such as 303.
TENTER_CHECKED tenter_error *tenter_redirect(tenter_context *ctx, int status, const char *url);

// These send a body in place of JSON. The endpoint lists the type under `produces`.
TENTER_CHECKED tenter_error *tenter_respond_text(tenter_context *ctx, const char *content_type,
                                                 const char *text);
TENTER_CHECKED tenter_error *tenter_respond_bytes(tenter_context *ctx, const char *content_type,
                                                  tenter_bytes bytes);

// The body as it came. Without `accepts` on the endpoint, the text and the `data` are NULL. So is
// the text of a body that is not UTF-8.
const char *tenter_body_text(tenter_context *ctx);
tenter_bytes tenter_body_bytes(tenter_context *ctx);

// In a list's before hook: keeps only the rows that pass `filter` and every earlier one. It is an
// object, as the member `filter` of a query is.
TENTER_CHECKED tenter_error *tenter_narrow(tenter_context *ctx, const tenter_json *filter);

typedef struct {
    const char *id;
    // The first of tenter_roles, or "" if there are none.
    const char *role;
    // May be NULL.
    const char *tenant_id;
} tenter_user;

typedef struct {
    const char *id;
    const char *name;
    // 1 on the first run.
    int64_t attempt;
} tenter_job;

// Each is NULL when the request has no such thing.
const tenter_user *tenter_current_user(tenter_context *ctx);
const tenter_job *tenter_current_job(tenter_context *ctx);
// The name of a subscriber's event, such as "orders.created".
const char *tenter_job_event(tenter_context *ctx);
const char *tenter_tenant_id(tenter_context *ctx);
const char *tenter_header(tenter_context *ctx, const char *name);
const char *tenter_path_param(tenter_context *ctx, const char *name);
// Text, even if the endpoint declares another type for it.
const char *tenter_query_param(tenter_context *ctx, const char *name);
// A parameter that the endpoint declares has its type, and any other is text.
tenter_json *tenter_query_value(tenter_context *ctx, const char *key);

// The caller's roles, an array of strings, and the payload of the caller's token, an object. Each
// is empty for an anonymous caller, and never NULL.
tenter_json *tenter_roles(tenter_context *ctx);
tenter_json *tenter_claims(tenter_context *ctx);
// Whether `role` is one of those roles.
bool tenter_has_role(tenter_context *ctx, const char *role);
// One of those claims, or NULL if it is absent.
tenter_json *tenter_claim(tenter_context *ctx, const char *key);

// These are never NULL.
const char *tenter_request_id(tenter_context *ctx);
// When the request began, in RFC 3339.
const char *tenter_now(tenter_context *ctx);
// "before", "after", "handler" or "job".
const char *tenter_phase(tenter_context *ctx);
const char *tenter_resource(tenter_context *ctx);
const char *tenter_action(tenter_context *ctx);
const char *tenter_method(tenter_context *ctx);
const char *tenter_path(tenter_context *ctx);

// ---- Records and jobs. The result goes to the last parameter, which may be NULL. On failure it is
// zeroed.

typedef enum {
    TENTER_EQ,
    TENTER_NE,
    TENTER_GT,
    TENTER_GTE,
    TENTER_LT,
    TENTER_LTE,
    TENTER_IN,
    TENTER_NOT_IN,
    // Takes a boolean.
    TENTER_IS_NULL,
    // These match text in any letter case. `%` and `_` are plain characters.
    TENTER_CONTAINS,
    TENTER_STARTS_WITH,
    TENTER_ENDS_WITH,
} tenter_op;

// Each adds to a query for tenter_records_find or tenter_records_count, and returns it. NULL starts
// a new one. A `value` from a client cannot turn into an operator. `field` may be a path through
// relations, such as "author.name".
tenter_json *tenter_where(tenter_json *query, const char *field, tenter_op op, tenter_json *value);
// `alternatives` is an array of queries. A row must pass the filter of at least one.
tenter_json *tenter_any_of(tenter_json *query, const tenter_json *alternatives);
// Adds related rows to each row found, by a path such as "comments.author". A count ignores it.
tenter_json *tenter_include(tenter_json *query, const char *path);
// Adds their number to each row found: "comments" adds `comments_count`. A count ignores it.
tenter_json *tenter_include_count(tenter_json *query, const char *path);
// `field` has a `-` in front for descending order.
tenter_json *tenter_sort(tenter_json *query, const char *field);
tenter_json *tenter_page(tenter_json *query, uint32_t limit, uint64_t offset);

// The `id` for a string, a number, or an array of a composite key's values in the schema's order:
// tenter_id(TENTER_ARRAY(tenter_int(7), tenter_string("A-1"))). It panics on an absent or null key.
const char *tenter_id(const tenter_json *key);

// Fails with TENTER_NOT_FOUND if there is no such row.
TENTER_CHECKED tenter_error *tenter_records_get(tenter_context *ctx, const char *resource,
                                                const char *id, tenter_json **row);
// At most 1,000 rows. A NULL query matches every row, here and in a count.
TENTER_CHECKED tenter_error *tenter_records_find(tenter_context *ctx, const char *resource,
                                                 const tenter_json *query, tenter_json **rows);
TENTER_CHECKED tenter_error *tenter_records_count(tenter_context *ctx, const char *resource,
                                                  const tenter_json *query, uint64_t *count);
TENTER_CHECKED tenter_error *tenter_records_create(tenter_context *ctx, const char *resource,
                                                   const tenter_json *body, tenter_json **row);
TENTER_CHECKED tenter_error *tenter_records_update(tenter_context *ctx, const char *resource,
                                                   const char *id, const tenter_json *change,
                                                   tenter_json **row);
TENTER_CHECKED tenter_error *tenter_records_delete(tenter_context *ctx, const char *resource,
                                                   const char *id);
// Runs a statement declared under `queries`. `params` is an array, or NULL for none.
TENTER_CHECKED tenter_error *tenter_query(tenter_context *ctx, const char *name,
                                          const tenter_json *params, tenter_json **rows);
// Queues a job that starts once the request has committed. A NULL payload is an empty object.
TENTER_CHECKED tenter_error *tenter_enqueue(tenter_context *ctx, const char *job,
                                            const tenter_json *payload, const char **id);
// The same, for a job that is not due until `time`, which is RFC 3339.
TENTER_CHECKED tenter_error *tenter_enqueue_at(tenter_context *ctx, const char *job,
                                               const tenter_json *payload, const char *time,
                                               const char **id);
// Seconds since 1970, such as time(NULL) + 3600, in RFC 3339.
const char *tenter_timestamp(int64_t seconds);

// ---- Passwords, tokens and digests. Results are given as those of records are.

// An Argon2id hash with a new salt. The host makes it, off the hook's clock.
TENTER_CHECKED tenter_error *tenter_hash_password(tenter_context *ctx, const char *password,
                                                  const char **hash);
// Takes an Argon2 or a bcrypt hash. With NULL, it takes as long as with one, and does not match.
// A wrong password is no error.
TENTER_CHECKED tenter_error *tenter_verify_password(tenter_context *ctx, const char *password,
                                                    const char *hash, bool *matches);
// A token that this app accepts for `seconds`. `claims` has `sub`, and perhaps `role` or `roles`,
// `tenant_id`, and any others.
TENTER_CHECKED tenter_error *tenter_sign_token(tenter_context *ctx, const tenter_json *claims,
                                               uint32_t seconds, const char **token);

// In the order of the WIT `algorithm`.
typedef enum {
    TENTER_SHA1,
    TENTER_SHA256,
    TENTER_SHA384,
    TENTER_SHA512,
} tenter_algorithm;

tenter_bytes tenter_digest(tenter_context *ctx, tenter_algorithm algorithm, tenter_bytes data);
tenter_bytes tenter_hmac(tenter_context *ctx, tenter_algorithm algorithm, tenter_bytes key,
                         tenter_bytes data);
// Takes the same time wherever the two differ.
bool tenter_constant_time_equal(tenter_context *ctx, tenter_bytes a, tenter_bytes b);

// ---- HTTP

typedef struct {
    const char *name;
    const char *value;
} tenter_http_header;

// TENTER_HEADERS({"accept", "text/plain"}), which lives as long as the enclosing block.
#define TENTER_HEADERS(...) ((const tenter_http_header[]){__VA_ARGS__, {NULL, NULL}})

typedef struct {
    // NULL is GET.
    const char *method;
    const char *url;
    // NULL, or a list that ends with a NULL name.
    const tenter_http_header *headers;
    // The body is the first of these three that is not NULL. `json` brings its content-type, unless
    // `headers` has one.
    const tenter_json *json;
    const char *text;
    const void *bytes;
    size_t size;
} tenter_request;

typedef struct {
    int status;
    // Ends with a NULL name.
    const tenter_http_header *headers;
    // `size` bytes as they came, and then a zero.
    const char *body;
    size_t size;
} tenter_response;

// Calls a granted origin. Any answer is a success, whatever its status, and redirects are not
// followed. It is refused while the request holds a write transaction.
TENTER_CHECKED tenter_error *tenter_send(tenter_context *ctx, tenter_request request,
                                         tenter_response *response);
// Whether the status is 2xx.
bool tenter_response_ok(const tenter_response *response);
// The first header of this name, in any case, or NULL.
const char *tenter_find_header(const tenter_http_header *headers, const char *name);

#ifdef __cplusplus
}
#endif

#endif

// What the SDK's sources share, and an author does not use.

#ifndef TENTER_INTERNAL_H
#define TENTER_INTERNAL_H

#include "tenter.h"

// ---- arena.c

// As tenter_alloc, but not zeroed.
void *tenter_reserve(size_t size) __attribute__((returns_nonnull));
void tenter_free_all(void);

// ---- text.c

// Well-formed UTF-8 or plain bytes, as the host takes and gives them.
typedef struct {
    const char *bytes;
    size_t size;
} tenter_span;

#define TENTER_NUL "\xC0\x80"
#define TENTER_REPLACEMENT "\xEF\xBF\xBD"

// Steps over one character of a string, and gives the UTF-8 that stands for it outside the module.
tenter_span tenter_next_character(const char **text);
// A string as the host takes it, and the reverse. NULL is the empty string.
tenter_span tenter_to_host(const char *text);
char *tenter_from_host(tenter_span span);
char *tenter_copy(const char *text);
char *tenter_join(const char *first, const char *second, const char *third);
// Of ASCII letters only.
char *tenter_lower_case(const char *text);

// ---- bytes.c

// Of text that the host wrote, so it is not checked.
tenter_bytes tenter_from_base64(const char *text);

// ---- log.c

// As tenter_panic. It allocates nothing, and keeps printf out of a module that does not use it.
_Noreturn void tenter_crash(const char *message);

// ---- json.c

// The host takes 100 levels. The rest is room for what another server sends.
enum { TENTER_MAX_DEPTH = 128 };

struct tenter_json {
    tenter_type type;
    // A string's content, or any other scalar as JSON writes it: so a number is never rounded.
    const char *text;
    // An array's entries have no keys.
    tenter_entry *entries;
    size_t length;
    size_t capacity;
};

// Neither copies its string.
tenter_json *tenter_node(tenter_type type, const char *text);
void tenter_append(tenter_json *parent, const char *key, tenter_json *value);
void tenter_erase(tenter_json *parent, size_t index);

// ---- error.c

tenter_error *tenter_new_error(tenter_tag tag, const char *message);
// False when the message is its tag's default, which the host words to suit the error format.
bool tenter_has_own_message(const tenter_error *error);

// ---- hooks.c

// Steps over one name of tenter_hook_names. Its size is 0 after the last.
tenter_span tenter_next_hook(const char **names);

// ---- What wasm/ and fake/ each supply, besides tenter_get and what is in their crypto.c

typedef enum {
    TENTER_CALL_GET,
    TENTER_CALL_FIND,
    TENTER_CALL_COUNT,
    TENTER_CALL_CREATE,
    TENTER_CALL_UPDATE,
    TENTER_CALL_DELETE,
    TENTER_CALL_QUERY,
    TENTER_CALL_ENQUEUE,
} tenter_verb;

typedef struct {
    tenter_verb verb;
    const char *subject;
    // NULL where the verb takes none.
    const char *id;
    const tenter_json *json;
} tenter_call;

// A NULL value removes.
tenter_error *tenter_host_set(tenter_context *ctx, const char *pointer, const tenter_json *value);
// These three write their result only on success. The request's body is in `bytes`.
tenter_error *tenter_host_call(tenter_context *ctx, tenter_call call, tenter_json **answer);
tenter_error *tenter_host_enqueue_at(tenter_context *ctx, const char *job,
                                     const tenter_json *payload, const char *time,
                                     tenter_json **answer);
tenter_error *tenter_host_send(tenter_context *ctx, tenter_request request,
                               tenter_response *response);
void tenter_host_log(tenter_level level, tenter_span message);

// ---- http.c

size_t tenter_count_headers(const tenter_http_header *headers);
// A copy with a zero after it.
const char *tenter_terminated(tenter_span bytes);

#endif

// What a hook fails with, and what the host's calls fail with.

#include "internal.h"

static const struct {
    const char *code;
    const char *message;
} catalogue[] = {
    [TENTER_NOT_FOUND] = {"NOT_FOUND", "Resource not found"},
    [TENTER_UNAUTHORIZED] = {"UNAUTHORIZED", "Unauthorized"},
    [TENTER_FORBIDDEN] = {"FORBIDDEN", "Forbidden"},
    [TENTER_VALIDATION] = {"VALIDATION_ERROR", "Validation failed"},
    [TENTER_CONFLICT] = {"CONFLICT", ""},
    [TENTER_RATE_LIMITED] = {"RATE_LIMITED", "Rate limit exceeded"},
    [TENTER_INTERNAL] = {"INTERNAL_ERROR", ""},
    [TENTER_BAD_REQUEST] = {"BAD_REQUEST", ""},
    [TENTER_DECLARED] = {"", ""},
};

tenter_error *tenter_new_error(tenter_tag tag, const char *message) {
    tenter_error *error = tenter_reserve(sizeof *error);
    *error = (tenter_error){
        .tag = tag,
        .code = catalogue[tag].code,
        .message = message ? tenter_copy(message) : catalogue[tag].message,
        .retry_after = -1,
    };
    return error;
}

bool tenter_has_own_message(const tenter_error *error) {
    return error->message && error->message != catalogue[error->tag].message;
}

tenter_error *tenter_bad_request(const char *message) {
    return tenter_new_error(TENTER_BAD_REQUEST, message);
}

tenter_error *tenter_unauthorized(const char *message) {
    return tenter_new_error(TENTER_UNAUTHORIZED, message);
}

tenter_error *tenter_forbidden(const char *message) {
    return tenter_new_error(TENTER_FORBIDDEN, message);
}

tenter_error *tenter_not_found(const char *message) {
    return tenter_new_error(TENTER_NOT_FOUND, message);
}

tenter_error *tenter_conflict(const char *message) {
    return tenter_new_error(TENTER_CONFLICT, message);
}

tenter_error *tenter_internal(const char *message) {
    return tenter_new_error(TENTER_INTERNAL, message);
}

tenter_error *tenter_validation(tenter_json *fields) {
    if (tenter_type_of(fields) != TENTER_TYPE_ARRAY) {
        tenter_crash("tenter_validation needs an array");
    }
    tenter_error *error = tenter_new_error(TENTER_VALIDATION, NULL);
    error->details = fields;
    return error;
}

void tenter_add_invalid(tenter_error **error, const char *field, const char *code,
                        const char *message) {
    if (!*error) *error = tenter_validation(tenter_array());
    if (!tenter_is(*error, TENTER_VALIDATION)) {
        tenter_crash("tenter_add_invalid needs a validation error, or NULL");
    }
    tenter_push((*error)->details,
                TENTER_OBJECT({"field", tenter_string(field)}, {"message", tenter_string(message)},
                              {"code", tenter_string(code)}));
}

tenter_error *tenter_invalid(const char *field, const char *code, const char *message) {
    tenter_error *error = NULL;
    tenter_add_invalid(&error, field, code, message);
    return error;
}

tenter_error *tenter_rate_limited(int64_t retry_after) {
    tenter_error *error = tenter_new_error(TENTER_RATE_LIMITED, NULL);
    if (retry_after >= 0) error->retry_after = retry_after;
    return error;
}

tenter_error *tenter_declared(const char *code, const char *message, tenter_json *details) {
    tenter_error *error = tenter_new_error(TENTER_DECLARED, message);
    error->code = tenter_copy(code);
    if (tenter_type_of(details) != TENTER_TYPE_NULL) error->details = details;
    return error;
}

tenter_error *tenter_declared_with(const char *code, tenter_json *details, const char *message) {
    return tenter_declared(code, message, details);
}

tenter_error *tenter_wrap(const tenter_error *error, const char *note) {
    if (!error) return NULL;
    tenter_error *wrapper = tenter_reserve(sizeof *wrapper);
    *wrapper = *error;
    wrapper->note = tenter_copy(note);
    if (error->note) wrapper->note = tenter_join(wrapper->note, ": ", error->note);
    return wrapper;
}

bool tenter_is(const tenter_error *error, tenter_tag tag) { return error && error->tag == tag; }

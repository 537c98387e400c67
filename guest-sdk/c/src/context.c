// The members of the context, by name.

#include <string.h>

#include "internal.h"

const char *tenter_pointer(const char *parent, const char *key) {
    if (!key) tenter_crash("the name of a member is NULL");
    char *token = tenter_alloc(strlen(key) + 1, 2);
    for (char *out = token; *key; key++) {
        if (*key == '~' || *key == '/') {
            *out++ = '~';
            *out++ = *key == '~' ? '0' : '1';
        } else {
            *out++ = *key;
        }
    }
    return tenter_join(parent, "/", token);
}

tenter_error *tenter_set(tenter_context *ctx, const char *pointer, const tenter_json *value) {
    return tenter_host_set(ctx, pointer, value ? value : tenter_null());
}

tenter_error *tenter_remove(tenter_context *ctx, const char *pointer) {
    return tenter_host_set(ctx, pointer, NULL);
}

#define READER(name, parent)                                                                       \
    tenter_json *name(tenter_context *ctx, const char *key) {                                      \
        return tenter_get(ctx, tenter_pointer(parent, key));                                       \
    }

#define WRITER(name, parent)                                                                       \
    tenter_error *name(tenter_context *ctx, const char *key, const tenter_json *value) {           \
        return tenter_set(ctx, tenter_pointer(parent, key), value);                                \
    }

READER(tenter_input, "/input")
READER(tenter_data, "/data")
READER(tenter_existing, "/existing")
READER(tenter_session, "/session")
READER(tenter_extra, "/response_extras")
READER(tenter_config, "/config")
READER(tenter_claim, "/user/claims")
READER(tenter_query_value, "/query")
WRITER(tenter_set_input, "/input")
WRITER(tenter_set_data, "/data")
WRITER(tenter_set_session, "/session")
WRITER(tenter_set_extra, "/response_extras")

tenter_error *tenter_set_header(tenter_context *ctx, const char *name, const char *value) {
    return tenter_set(ctx, tenter_pointer("/response_headers", name), tenter_string(value));
}

tenter_error *tenter_respond(tenter_context *ctx, int status, const tenter_json *data) {
    TENTER_TRY(tenter_set(ctx, "/status", tenter_int(status)));
    return tenter_set(ctx, "/data", data);
}

const tenter_user *tenter_current_user(tenter_context *ctx) {
    const tenter_json *json = tenter_get(ctx, "/user");
    if (tenter_type_of(json) != TENTER_TYPE_OBJECT) return NULL;
    tenter_user *user = tenter_reserve(sizeof *user);
    user->id = tenter_as_string(tenter_member(json, "id"), "");
    user->role = tenter_as_string(tenter_member(json, "role"), "");
    user->tenant_id = tenter_as_string(tenter_member(json, "tenant_id"), NULL);
    return user;
}

const tenter_job *tenter_current_job(tenter_context *ctx) {
    const tenter_json *json = tenter_get(ctx, "/job");
    if (tenter_type_of(json) != TENTER_TYPE_OBJECT) return NULL;
    tenter_job *job = tenter_reserve(sizeof *job);
    job->id = tenter_as_string(tenter_member(json, "id"), "");
    job->name = tenter_as_string(tenter_member(json, "name"), "");
    job->attempt = tenter_as_int(tenter_member(json, "attempt"), 1);
    return job;
}

static const char *fact(tenter_context *ctx, const char *pointer, const char *fallback) {
    return tenter_as_string(tenter_get(ctx, pointer), fallback);
}

tenter_json *tenter_roles(tenter_context *ctx) {
    tenter_json *roles = tenter_get(ctx, "/user/roles");
    if (tenter_type_of(roles) == TENTER_TYPE_ARRAY) return roles;

    const char *role = fact(ctx, "/user/role", "");
    return *role ? TENTER_ARRAY(tenter_string(role)) : tenter_array();
}

bool tenter_has_role(tenter_context *ctx, const char *role) {
    const tenter_json *roles = tenter_roles(ctx);
    const tenter_json *wanted = tenter_string(role);

    for (size_t i = 0; i < tenter_length(roles); i++) {
        if (tenter_equal(tenter_at(roles, i), wanted)) return true;
    }
    return false;
}

tenter_json *tenter_claims(tenter_context *ctx) {
    tenter_json *claims = tenter_get(ctx, "/user/claims");
    return tenter_type_of(claims) == TENTER_TYPE_OBJECT ? claims : tenter_object();
}

const char *tenter_tenant_id(tenter_context *ctx) { return fact(ctx, "/tenant_id", NULL); }
const char *tenter_request_id(tenter_context *ctx) { return fact(ctx, "/request_id", ""); }
const char *tenter_now(tenter_context *ctx) { return fact(ctx, "/now", ""); }
const char *tenter_resource(tenter_context *ctx) { return fact(ctx, "/resource", ""); }
const char *tenter_action(tenter_context *ctx) { return fact(ctx, "/action", ""); }
const char *tenter_phase(tenter_context *ctx) { return fact(ctx, "/phase", ""); }
const char *tenter_method(tenter_context *ctx) { return fact(ctx, "/method", ""); }
const char *tenter_path(tenter_context *ctx) { return fact(ctx, "/path", ""); }
const char *tenter_job_event(tenter_context *ctx) { return fact(ctx, "/job/event", NULL); }

const char *tenter_header(tenter_context *ctx, const char *name) {
    return fact(ctx, tenter_pointer("/headers", tenter_lower_case(name)), NULL);
}

const char *tenter_path_param(tenter_context *ctx, const char *name) {
    return fact(ctx, tenter_pointer("/path_params", name), NULL);
}

const char *tenter_query_param(tenter_context *ctx, const char *name) {
    const tenter_json *value = tenter_query_value(ctx, name);
    if (!value || value->type == TENTER_TYPE_NULL) return NULL;

    return value->type == TENTER_TYPE_STRING ? value->text : tenter_print(value);
}

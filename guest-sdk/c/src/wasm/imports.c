// The calls into the host. It knows which request is running, so the context goes unused.

#include "abi.h"

IMPORT("context", "get") void tenter_abi_context_get(SPAN, abi_optional_string *);
IMPORT("context", "set") void tenter_abi_context_set(SPAN, int32_t is_some, SPAN, abi_result *);
IMPORT("records", "get") void tenter_abi_get(SPAN, SPAN, abi_result *);
IMPORT("records", "find") void tenter_abi_find(SPAN, SPAN, abi_result *);
IMPORT("records", "count") void tenter_abi_count(SPAN, SPAN, abi_count_result *);
IMPORT("records", "create") void tenter_abi_create(SPAN, SPAN, abi_result *);
IMPORT("records", "update") void tenter_abi_update(SPAN, SPAN, SPAN, abi_result *);
IMPORT("records", "delete") void tenter_abi_delete(SPAN, SPAN, abi_result *);
IMPORT("records", "query") void tenter_abi_query(SPAN, SPAN, abi_result *);
IMPORT("jobs", "enqueue") void tenter_abi_enqueue(SPAN, SPAN, abi_result *);
IMPORT("jobs", "enqueue-at") void tenter_abi_enqueue_at(SPAN, SPAN, SPAN, abi_result *);
IMPORT("http", "send") void tenter_abi_send(SPAN, SPAN, const abi_header *, size_t, SPAN,
                                            abi_result *);
IMPORT("log", "write") void tenter_abi_log(int32_t level, SPAN);

tenter_json *tenter_get(tenter_context *ctx, const char *pointer) {
    (void)ctx;
    // NULL would be sent as the empty pointer, and give the whole context.
    if (!pointer) return NULL;
    tenter_span path = tenter_to_host(pointer);
    abi_optional_string text;
    tenter_abi_context_get(SPREAD(path), &text);
    return text.is_some ? tenter_lift_json(text.value) : NULL;
}

tenter_error *tenter_host_set(tenter_context *ctx, const char *pointer, const tenter_json *value) {
    (void)ctx;
    tenter_span path = tenter_to_host(pointer), json = tenter_lower_json(value);
    abi_result result;
    tenter_abi_context_set(SPREAD(path), value != NULL, SPREAD(json), &result);
    return result.failed ? tenter_lift_error(&result.error) : NULL;
}

static tenter_error *count(tenter_span resource, tenter_span query, tenter_json **answer) {
    abi_count_result result;
    tenter_abi_count(SPREAD(resource), SPREAD(query), &result);
    if (result.failed) return tenter_lift_error(&result.error);
    *answer = tenter_uint(result.count);
    return NULL;
}

tenter_error *tenter_host_call(tenter_context *ctx, tenter_call call, tenter_json **answer) {
    (void)ctx;
    tenter_span name = tenter_to_host(call.subject), id = tenter_to_host(call.id);
    tenter_span json = tenter_lower_json(call.json);
    abi_result out = {0};
    switch (call.verb) {
    case TENTER_CALL_GET: tenter_abi_get(SPREAD(name), SPREAD(id), &out); break;
    case TENTER_CALL_FIND: tenter_abi_find(SPREAD(name), SPREAD(json), &out); break;
    case TENTER_CALL_COUNT: return count(name, json, answer);
    case TENTER_CALL_CREATE: tenter_abi_create(SPREAD(name), SPREAD(json), &out); break;
    case TENTER_CALL_UPDATE: tenter_abi_update(SPREAD(name), SPREAD(id), SPREAD(json), &out); break;
    case TENTER_CALL_DELETE: tenter_abi_delete(SPREAD(name), SPREAD(id), &out); break;
    case TENTER_CALL_QUERY: tenter_abi_query(SPREAD(name), SPREAD(json), &out); break;
    case TENTER_CALL_ENQUEUE: tenter_abi_enqueue(SPREAD(name), SPREAD(json), &out); break;
    }
    if (out.failed) return tenter_lift_error(&out.error);
    if (call.verb == TENTER_CALL_ENQUEUE) {
        *answer = tenter_string_bytes(SPREAD(out.text));
    } else if (call.verb != TENTER_CALL_DELETE) {
        *answer = tenter_lift_json(out.text);
    }
    return NULL;
}

tenter_error *tenter_host_enqueue_at(tenter_context *ctx, const char *job,
                                     const tenter_json *payload, const char *time,
                                     tenter_json **answer) {
    (void)ctx;
    tenter_span name = tenter_to_host(job);
    tenter_span json = tenter_lower_json(payload);
    tenter_span due = tenter_to_host(time);
    abi_result result;

    tenter_abi_enqueue_at(SPREAD(name), SPREAD(json), SPREAD(due), &result);
    if (result.failed) return tenter_lift_error(&result.error);
    *answer = tenter_string_bytes(SPREAD(result.text));
    return NULL;
}

static tenter_response lift_response(const abi_response *response) {
    tenter_http_header *headers = tenter_alloc(response->header_count + 1, sizeof *headers);
    for (size_t i = 0; i < response->header_count; i++) {
        headers[i].name = tenter_from_host(response->headers[i].name);
        headers[i].value = tenter_from_host(response->headers[i].value);
    }
    return (tenter_response){response->status, headers, tenter_terminated(response->body),
                             response->body.size};
}

tenter_error *tenter_host_send(tenter_context *ctx, tenter_request request,
                               tenter_response *response) {
    (void)ctx;
    size_t header_count = tenter_count_headers(request.headers);
    abi_header *headers = tenter_alloc(header_count, sizeof *headers);
    for (size_t i = 0; i < header_count; i++) {
        headers[i].name = tenter_to_host(request.headers[i].name);
        headers[i].value = tenter_to_host(request.headers[i].value);
    }
    tenter_span method = tenter_to_host(request.method), url = tenter_to_host(request.url);
    abi_result result;
    tenter_abi_send(SPREAD(method), SPREAD(url), headers, header_count, request.bytes, request.size,
                    &result);
    if (result.failed) return tenter_lift_error(&result.error);
    *response = lift_response(&result.response);
    return NULL;
}

void tenter_host_log(tenter_level level, tenter_span message) {
    tenter_abi_log((int32_t)level, SPREAD(message));
}

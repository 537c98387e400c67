// The imports of a unit test: each call is recorded, and takes the answer queued for it.

#include <stdio.h>
#include <string.h>

#include "fake.h"

static void queue(tenter_context *ctx, const char *call, tenter_json *value, tenter_error *error) {
    queued_answer **last = &ctx->answers;
    while (*last) last = &(*last)->next;
    *last = tenter_reserve(sizeof **last);
    **last = (queued_answer){tenter_copy(call), value, error, NULL};
}

void tenter_fake_answer(tenter_context *ctx, const char *call, const tenter_json *answer) {
    queue(ctx, call, through_text(answer), NULL);
}

void tenter_fake_fail(tenter_context *ctx, const char *call, tenter_error *error) {
    queue(ctx, call, NULL, error);
}

tenter_json *tenter_fake_calls(tenter_context *ctx) { return through_text(ctx->calls); }

tenter_error *tenter_play(tenter_context *ctx, const char *verb, const char *subject,
                          const tenter_json *arguments, tenter_json **answer) {
    const char *call = tenter_join(verb, " ", tenter_copy(subject));
    tenter_push(ctx->calls, TENTER_ARRAY(tenter_string(call), through_text(arguments)));
    for (queued_answer **link = &ctx->answers; *link; link = &(*link)->next) {
        const queued_answer *queued = *link;
        if (strcmp(queued->call, call) != 0) continue;
        *link = queued->next;
        *answer = queued->value;
        return queued->error;
    }
    if (*answer) return NULL;
    return tenter_internal(tenter_join("the test gave no answer for `", call, "`"));
}

tenter_error *tenter_host_call(tenter_context *ctx, tenter_call call, tenter_json **answer) {
    static const char *const verbs[] = {"get",    "find",   "count", "create",
                                        "update", "delete", "query", "enqueue"};
    const tenter_json *arguments = call.id ? tenter_string(call.id) : call.json;
    if (call.verb == TENTER_CALL_UPDATE) {
        arguments = TENTER_ARRAY(tenter_string(call.id), through_text(call.json));
    }
    return tenter_play(ctx, verbs[call.verb], call.subject, arguments, answer);
}

tenter_error *tenter_host_enqueue_at(tenter_context *ctx, const char *job,
                                     const tenter_json *payload, const char *time,
                                     tenter_json **answer) {
    const tenter_json *arguments = TENTER_ARRAY(through_text(payload), tenter_string(time));
    return tenter_play(ctx, "enqueue_at", job, arguments, answer);
}

// A body that is not a string is sent as JSON.
static tenter_response response_from(const tenter_json *answer) {
    const tenter_json *named = tenter_member(answer, "headers");
    tenter_http_header *headers = tenter_alloc(tenter_length(named) + 1, sizeof *headers);
    for (size_t i = 0; i < tenter_length(named); i++) {
        headers[i].name = tenter_key_at(named, i);
        headers[i].value = tenter_as_string(tenter_at(named, i), "");
    }
    const tenter_json *body = tenter_member(answer, "body");
    tenter_span bytes = tenter_to_host(body ? tenter_as_string(body, tenter_print(body)) : "");
    int status = (int)tenter_as_int(tenter_member(answer, "status"), 200);
    return (tenter_response){status, headers, tenter_terminated(bytes), bytes.size};
}

tenter_error *tenter_host_send(tenter_context *ctx, tenter_request request,
                               tenter_response *response) {
    tenter_json *headers = tenter_array();
    for (size_t i = 0; i < tenter_count_headers(request.headers); i++) {
        tenter_http_header header = request.headers[i];
        tenter_push(headers, TENTER_ARRAY(tenter_string(header.name), tenter_string(header.value)));
    }
    const tenter_json *sent =
        TENTER_OBJECT({"method", tenter_string(request.method)}, {"headers", headers},
                      {"body", tenter_string_bytes(request.bytes, request.size)});
    tenter_json *answer = NULL;
    TENTER_TRY(tenter_play(ctx, "send", request.url, sent, &answer));
    *response = response_from(answer);
    return NULL;
}

void tenter_host_log(tenter_level level, tenter_span message) {
    static const char *const names[] = {"DEBUG", "INFO", "WARN", "ERROR"};
    (void)fprintf(stderr, "%s: %.*s\n", names[level], (int)message.size, message.bytes);
}

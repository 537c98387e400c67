// Outbound calls.

#include <string.h>

#include "internal.h"

size_t tenter_count_headers(const tenter_http_header *headers) {
    size_t count = 0;
    while (headers && headers[count].name) count++;
    return count;
}

const char *tenter_find_header(const tenter_http_header *headers, const char *name) {
    name = tenter_lower_case(name);
    for (; headers && headers->name; headers++) {
        if (strcmp(tenter_lower_case(headers->name), name) == 0) return headers->value;
    }
    return NULL;
}

const char *tenter_terminated(tenter_span bytes) {
    char *copy = tenter_reserve(bytes.size + 1);
    if (bytes.size) memcpy(copy, bytes.bytes, bytes.size);
    copy[bytes.size] = '\0';
    return copy;
}

static const tenter_http_header *with_json_type(const tenter_http_header *headers) {
    if (tenter_find_header(headers, "content-type")) return headers;
    size_t count = tenter_count_headers(headers);
    tenter_http_header *more = tenter_alloc(count + 2, sizeof *more);
    for (size_t i = 0; i < count; i++) more[i] = headers[i];
    more[count] = (tenter_http_header){"content-type", "application/json"};
    return more;
}

tenter_error *tenter_send(tenter_context *ctx, tenter_request request, tenter_response *response) {
    if (!request.method) request.method = "GET";
    if (request.json) {
        request.headers = with_json_type(request.headers);
        request.text = tenter_print(request.json);
    }
    if (request.text || !request.bytes) {
        tenter_span body = tenter_to_host(request.text);
        request.bytes = body.bytes;
        request.size = body.size;
    }
    tenter_response answer = {0};
    tenter_error *error = tenter_host_send(ctx, request, &answer);
    if (response) *response = answer;
    return error;
}

bool tenter_response_ok(const tenter_response *response) {
    return response->status >= 200 && response->status < 300;
}

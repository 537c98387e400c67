// The scripted guest: see the README one folder up.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include <tenter.h>

static bool is(const char *a, const char *b) { return strcmp(a, b) == 0; }

static const char *text(const tenter_json *json) { return tenter_as_string(json, ""); }

static tenter_error *failure(const char *tag, tenter_json *argument) {
    const char *message = tenter_as_string(argument, NULL);
    if (is(tag, "not-found")) return tenter_not_found(message);
    if (is(tag, "unauthorized")) return tenter_unauthorized(message);
    if (is(tag, "forbidden")) return tenter_forbidden(message);
    if (is(tag, "validation")) return tenter_validation(argument);
    if (is(tag, "conflict")) return tenter_conflict(message);
    if (is(tag, "rate-limited")) return tenter_rate_limited(tenter_as_int(argument, -1));
    if (is(tag, "bad-request")) return tenter_bad_request(message);
    if (!is(tag, "declared")) return tenter_internal(message);
    return tenter_declared(text(tenter_member(argument, "code")),
                           text(tenter_member(argument, "message")),
                           tenter_member(argument, "details"));
}

static tenter_level level(const char *name) {
    if (is(name, "debug")) return TENTER_LOG_DEBUG;
    if (is(name, "info")) return TENTER_LOG_INFO;
    return is(name, "warn") ? TENTER_LOG_WARN : TENTER_LOG_ERROR;
}

static int64_t code_points(const char *string) {
    int64_t count = 0;
    for (; *string; string++) count += ((unsigned char)*string & 0xC0U) != 0x80;
    return count;
}

static const char *token(void) {
    // NOLINTNEXTLINE(misc-predictable-rand): the ordinary generator is what is under test.
    return tenter_format("%d-%ld", rand(), random());
}

// The compiler cannot know that it stays true.
static volatile bool forever = true;

static int recurse(void) {
    volatile int frame = 1;
    int below = forever ? recurse() : 0;
    return frame + below;
}

static tenter_error *send(tenter_context *ctx, const tenter_json *step, tenter_json **result) {
    const tenter_json *named = tenter_at(step, 3);
    tenter_http_header *headers = tenter_alloc(tenter_length(named) + 1, sizeof *headers);
    for (size_t i = 0; i < tenter_length(named); i++) {
        headers[i] = (tenter_http_header){tenter_key_at(named, i), text(tenter_at(named, i))};
    }
    tenter_request request = {
        .method = text(tenter_at(step, 1)),
        .url = text(tenter_at(step, 2)),
        .headers = headers,
        .text = text(tenter_at(step, 4)),
    };
    tenter_response response;
    TENTER_TRY(tenter_send(ctx, request, &response));
    tenter_json *received = tenter_object();
    for (const tenter_http_header *header = response.headers; header->name; header++) {
        tenter_put(received, header->name, tenter_string(header->value));
    }
    *result = TENTER_OBJECT({"status", tenter_int(response.status)}, {"headers", received},
                            {"body", tenter_string_bytes(response.body, response.size)});
    return NULL;
}

static tenter_algorithm algorithm(const char *name) {
    if (is(name, "sha1")) return TENTER_SHA1;
    if (is(name, "sha256")) return TENTER_SHA256;
    return is(name, "sha384") ? TENTER_SHA384 : TENTER_SHA512;
}

static tenter_error *webhook(tenter_context *ctx, const char *key, const char *from) {
    tenter_bytes mac = tenter_hmac(ctx, TENTER_SHA256, tenter_utf8(key), tenter_body_bytes(ctx));
    tenter_bytes wanted = tenter_utf8(tenter_hex(mac));
    tenter_bytes given = tenter_utf8(text(tenter_get(ctx, from)));
    return tenter_constant_time_equal(ctx, given, wanted) ? NULL : tenter_unauthorized(NULL);
}

// The steps whose result is a string.
static tenter_error *call_for_text(tenter_context *ctx, const tenter_json *step,
                                   const char **result) {
    const char *verb = text(tenter_at(step, 0));
    const char *a = text(tenter_at(step, 1));
    const tenter_json *b = tenter_at(step, 2);

    if (is(verb, "enqueue")) return tenter_enqueue(ctx, a, b, result);
    if (is(verb, "enqueue_at"))
        return tenter_enqueue_at(ctx, a, b, text(tenter_at(step, 3)), result);
    if (is(verb, "hash")) return tenter_hash_password(ctx, a, result);
    if (is(verb, "sign"))
        return tenter_sign_token(ctx, tenter_at(step, 1), (uint32_t)tenter_as_uint(b, 0), result);
    if (!is(verb, "digest")) tenter_panic("unknown step %s", verb);

    *result = tenter_hex(tenter_digest(ctx, algorithm(a), tenter_utf8(text(b))));
    return NULL;
}

// The steps that call the host beyond its context.
static tenter_error *call(tenter_context *ctx, const tenter_json *step, tenter_json **result) {
    const char *verb = text(tenter_at(step, 0)), *a = text(tenter_at(step, 1));
    const tenter_json *b = tenter_at(step, 2);
    const char *id = tenter_as_string(b, tenter_print(b));
    if (is(verb, "get")) return tenter_records_get(ctx, a, id, result);
    if (is(verb, "find")) return tenter_records_find(ctx, a, b, result);
    if (is(verb, "create")) return tenter_records_create(ctx, a, b, result);
    if (is(verb, "update")) return tenter_records_update(ctx, a, id, tenter_at(step, 3), result);
    if (is(verb, "delete")) return tenter_records_delete(ctx, a, id);
    if (is(verb, "query")) return tenter_query(ctx, a, b, result);
    if (is(verb, "send")) return send(ctx, step, result);
    if (is(verb, "count")) {
        uint64_t count;
        TENTER_TRY(tenter_records_count(ctx, a, b, &count));
        *result = tenter_uint(count);
    } else if (is(verb, "verify")) {
        bool matches;
        TENTER_TRY(tenter_verify_password(ctx, a, tenter_as_string(b, NULL), &matches));
        *result = tenter_bool(matches);
    } else {
        const char *answer;
        TENTER_TRY(call_for_text(ctx, step, &answer));
        *result = tenter_string(answer);
    }
    return NULL;
}

static tenter_error *run_step(tenter_context *ctx, const tenter_json *step) {
    static int calls;
    const char *verb = text(tenter_at(step, 0)), *a = text(tenter_at(step, 1));
    tenter_json *b = tenter_at(step, 2), *result = NULL;
    if (is(verb, "set")) return tenter_set(ctx, a, b);
    if (is(verb, "remove")) return tenter_remove(ctx, a);
    if (is(verb, "narrow")) return tenter_narrow(ctx, tenter_at(step, 1));
    if (is(verb, "echo")) return tenter_respond_bytes(ctx, a, tenter_body_bytes(ctx));
    if (is(verb, "redirect")) return tenter_redirect(ctx, 303, a);
    if (is(verb, "webhook")) return webhook(ctx, a, text(b));
    if (is(verb, "fail")) return failure(a, b);
    if (is(verb, "wrap")) return tenter_wrap(failure(a, b), "wrapped");
    if (is(verb, "throw")) tenter_panic("%s", a);

    if (is(verb, "try")) {
        const tenter_error *error = run_step(ctx, tenter_at(step, 1));
        if (!error) return NULL;
        result =
            TENTER_OBJECT({"code", tenter_string(error->code)},
                          {"message", tenter_string(error->message)}, {"details", error->details});
    } else if (is(verb, "copy")) {
        result = tenter_get(ctx, a);
        if (!result) result = tenter_string("absent");
    } else if (is(verb, "add")) {
        result = tenter_int(tenter_as_int(tenter_get(ctx, a), 0) + tenter_as_int(b, 0));
    } else if (is(verb, "measure")) {
        result = tenter_int(code_points(text(tenter_get(ctx, a))));
    } else if (is(verb, "random")) {
        result = tenter_string(token());
    } else if (is(verb, "clock")) {
        result = tenter_int(time(NULL));
    } else if (is(verb, "calls")) {
        result = tenter_int(++calls);
    } else if (is(verb, "log")) {
        tenter_log(level(a), "%s", text(b));
    } else if (is(verb, "print")) {
        puts(a);
    } else if (is(verb, "spin")) {
        while (forever) {
        }
    } else if (is(verb, "recurse")) {
        recurse();
    } else if (is(verb, "grow")) {
        while (forever) tenter_alloc(1024, 1024);
    } else {
        TENTER_TRY(call(ctx, step, &result));
    }
    return result ? tenter_set(ctx, text(tenter_at(step, tenter_length(step) - 1)), result) : NULL;
}

static tenter_error *play(tenter_context *ctx, const char *script) {
    if (!script) return NULL;
    const tenter_json *steps = tenter_parse(script);
    if (!steps) return tenter_internal("the script is not JSON");
    for (size_t i = 0; i < tenter_length(steps); i++)
        TENTER_TRY(run_step(ctx, tenter_at(steps, i)));
    return NULL;
}

static tenter_error *before(tenter_context *ctx) {
    return play(ctx, tenter_header(ctx, "x-before"));
}

static tenter_error *after(tenter_context *ctx) { return play(ctx, tenter_header(ctx, "x-after")); }

static tenter_error *handler(tenter_context *ctx) {
    return play(ctx, tenter_header(ctx, "x-handler"));
}

static tenter_error *job(tenter_context *ctx) {
    return play(ctx, tenter_as_string(tenter_input(ctx, "script"), NULL));
}

TENTER_HOOKS(before, after, handler, job);

// What the event loop is made of: the queue of jobs, rejected promises, and the monotonic clock.

#include <time.h>

#include "engine.h"

static JSValue rejection_listener;

static JSValue run_job(JSContext *ctx, JSValueConst self, int argc, JSValueConst *argv) {
    (void)self;
    (void)argc;
    (void)argv;
    JSContext *job_context = NULL;
    int status = JS_ExecutePendingJob(JS_GetRuntime(ctx), &job_context);
    return status < 0 ? JS_EXCEPTION : JS_NewBool(ctx, status > 0);
}

static void on_rejection(JSContext *ctx, JSValueConst promise, JSValueConst reason, bool is_handled,
                         void *opaque) {
    (void)opaque;
    JSValueConst arguments[] = {promise, reason, JS_NewBool(ctx, is_handled)};
    JSValue result = JS_Call(ctx, rejection_listener, JS_UNDEFINED, 3, arguments);

    // The listener fails only when the stack or the memory has run out, and nothing here can throw.
    JS_FreeValue(ctx, JS_IsException(result) ? JS_GetException(ctx) : result);
}

static JSValue track_rejections(JSContext *ctx, JSValueConst self, int argc, JSValueConst *argv) {
    (void)self;
    (void)argc;
    rejection_listener = JS_DupValue(ctx, argv[0]);
    JS_SetHostPromiseRejectionTracker(JS_GetRuntime(ctx), on_rejection, NULL);
    return JS_UNDEFINED;
}

static JSValue read_clock(JSContext *ctx, JSValueConst self, int argc, JSValueConst *argv) {
    (void)self;
    (void)argc;
    (void)argv;
    struct timespec now;
    if (clock_gettime(CLOCK_MONOTONIC, &now) != 0) return JS_ThrowInternalError(ctx, "no clock");
    return JS_NewFloat64(ctx, ((double)now.tv_sec * 1e3) + ((double)now.tv_nsec / 1e6));
}

static JSValue sleep_for(JSContext *ctx, JSValueConst self, int argc, JSValueConst *argv) {
    (void)self;
    (void)argc;
    double milliseconds = 0;
    if (JS_ToFloat64(ctx, &milliseconds, argv[0]) != 0) return JS_EXCEPTION;

    int64_t nanoseconds = (int64_t)(milliseconds * 1e6);
    struct timespec duration = {nanoseconds / 1000000000, (long)(nanoseconds % 1000000000)};
    if (nanosleep(&duration, NULL) != 0) return JS_ThrowInternalError(ctx, "cannot wait");
    return JS_UNDEFINED;
}

void engine_add_events(JSContext *ctx, JSValueConst natives) {
    engine_add_function(ctx, natives, "runJob", run_job, 0);
    engine_add_function(ctx, natives, "trackRejections", track_rejections, 1);
    engine_add_function(ctx, natives, "readClock", read_clock, 0);
    engine_add_function(ctx, natives, "sleep", sleep_for, 1);
}

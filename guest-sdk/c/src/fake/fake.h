#ifndef TENTER_FAKE_INTERNAL_H
#define TENTER_FAKE_INTERNAL_H

#include "../internal.h"
#include "tenter_fake.h"

typedef struct queued_answer {
    const char *call;
    tenter_json *value;
    tenter_error *error;
    struct queued_answer *next;
} queued_answer;

struct tenter_context {
    tenter_json *document;
    queued_answer *answers;
    tenter_json *calls;
};

// Records a call, and takes the answer queued for it. With none, `*answer` stands if it is not
// NULL.
tenter_error *tenter_play(tenter_context *ctx, const char *verb, const char *subject,
                          const tenter_json *arguments, tenter_json **answer);

// Values reach the real host as text, so neither side sees the other's later changes.
static inline tenter_json *through_text(const tenter_json *json) {
    return json ? tenter_literal(tenter_print(json)) : NULL;
}

#endif

// The host as a unit test sees it: a JSON document, and answers that the test supplies. It is there
// on every target but wasm, and what it allocates lives until the process ends.

#ifndef TENTER_FAKE_H
#define TENTER_FAKE_H

#include "tenter.h"

// A context such as TENTER_JSON({"input": {"title": "Tea"}, "user": {"id": "1", "role": "admin"}}).
tenter_context *tenter_fake(const tenter_json *document);

// Queues the answer to one call, which is named by its verb and its subject: "count orders",
// "query reserve_stock", "enqueue send_receipt", or "send URL" with {status, headers, body}.
// A call with no answer queued fails, naming itself.
//
// "digest sha256" and "hmac sha256" take hex. "hash password", "verify password" and "sign token"
// need no answer: a hash is hash:PASSWORD, and a token is token:CLAIMS.
void tenter_fake_answer(tenter_context *ctx, const char *call, const tenter_json *answer);
void tenter_fake_fail(tenter_context *ctx, const char *call, tenter_error *error);

// The calls made so far, as an array of [call, arguments].
tenter_json *tenter_fake_calls(tenter_context *ctx);

#endif

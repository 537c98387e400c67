import assert from "node:assert/strict";
import { test } from "node:test";

import { ConflictError, RateLimitedError, TenterError } from "../src/index.js";
import { fromWit, toWit, type WitError } from "../src/runtime/wit-error.js";

test("every tag has its code and message, and comes back as it was", () => {
  const declared = { code: "GONE", message: "", details: '{"left":9007199254740993}' };
  const cases: [WitError, string, string][] = [
    [{ tag: "bad-request", val: "odd" }, "BAD_REQUEST", "odd"],
    [{ tag: "unauthorized", val: undefined }, "UNAUTHORIZED", "Unauthorized"],
    [{ tag: "forbidden", val: "not yours" }, "FORBIDDEN", "not yours"],
    [{ tag: "not-found", val: undefined }, "NOT_FOUND", "Resource not found"],
    [{ tag: "conflict", val: "taken" }, "CONFLICT", "taken"],
    [
      { tag: "validation", val: [{ field: "a", message: "b", code: "c" }] },
      "VALIDATION_ERROR",
      "Validation failed",
    ],
    [{ tag: "rate-limited", val: 0 }, "RATE_LIMITED", "Rate limit exceeded"],
    [{ tag: "internal", val: "why" }, "INTERNAL_ERROR", "why"],
    [{ tag: "declared", val: declared }, "GONE", ""],
  ];
  for (const [wit, code, message] of cases) {
    const error = fromWit(wit);
    assert.deepEqual([error.code, error.message, toWit(error)], [code, message, wit]);
  }
});

test("Retry-After is whole seconds that do not wrap", () => {
  const sent = [1.2, -1, 2 ** 40, NaN, undefined].map((n) => toWit(new RateLimitedError(n)).val);
  assert.deepEqual(sent, [2, 0, 2 ** 32 - 1, undefined, undefined]);
});

test("an error is found among causes and aggregates", () => {
  const conflict = new ConflictError("taken");
  const cause = new AggregateError([new Error("other"), conflict]);
  assert.equal(TenterError.find(new Error("outer", { cause })), conflict);
});

test("a ring of causes with none in it ends the search", () => {
  const ring = new Error("ring");
  ring.cause = ring;
  assert.equal(TenterError.find(ring), undefined);
});

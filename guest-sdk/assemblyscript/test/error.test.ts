import { FieldError, HookError, Json, Result, WrappedError } from "@tenter/assemblyscript";
import { loadError, storeError } from "@tenter/assemblyscript/assembly/abi/errors";
import { assertEqual, assertJson, test, testThrows } from "@tenter/assemblyscript/testing";

test("an error has a code, a message and details", () => {
  assertJson(HookError.forbidden(), `{"code": "FORBIDDEN", "message": "Forbidden", "details": null}`);
  assertJson(HookError.field("a", "b", "c").details, `[{"field": "a", "code": "b", "message": "c"}]`);
  assertJson(
    HookError.declared("LOW", Json.object().set("left", 0)),
    `{"code": "LOW", "message": "", "details": {"left": 0}}`,
  );
});

test("a wrapped error is found", () => {
  const inner = HookError.conflict("taken");
  assert(HookError.find(new WrappedError("a", new WrappedError("b", inner))) === inner);
});

test("any other error is internal, and tells of its causes", () => {
  const error = HookError.find(new WrappedError("pricing", new RangeError("too dear")));
  assertEqual(error.toString(), "INTERNAL_ERROR: pricing: RangeError: too dear");
});

test("each tag is read back from memory as it was written", () => {
  const errors = [
    HookError.notFound(),
    HookError.unauthorized(""),
    HookError.forbidden("naïve 🚫"),
    HookError.validation([new FieldError("a", "b", "c"), new FieldError("d", "e", "f")]),
    HookError.conflict("taken"),
    HookError.rateLimited(),
    HookError.rateLimited(0),
    HookError.rateLimited(u32.MAX_VALUE),
    HookError.internal("why"),
    HookError.badRequest("no"),
    HookError.declared("LOW"),
    HookError.declared("LOW", Json.object().set("left", 0), "none left"),
  ];
  const at = memory.data(32, 4);
  for (let i = 0; i < errors.length; i++) {
    storeError(at, errors[i]);
    const read = loadError(at);
    assertEqual(read, errors[i]);
    assertEqual(read.retryAfter, errors[i].retryAfter);
    assertEqual(read.standIn, errors[i].standIn);
  }
});

test("a failed result gives its fallback", () => {
  assertEqual(Result.failure<i64>(HookError.notFound()).valueOr(7), 7);
  assertEqual(Result.of("kept").valueOr("other"), "kept");
});

testThrows("the value of a failed result is a crash that tells the error", "CONFLICT: taken", () => {
  assertEqual(Result.failure<string>(HookError.conflict("taken")).value, "");
});

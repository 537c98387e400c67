import { Algorithm, HookError, Json } from "@tenter/assemblyscript";
import { FakeContext, assertEqual, assertJson, test, testThrows } from "@tenter/assemblyscript/testing";

test("only its own password fits a hash", () => {
  const ctx = new FakeContext();
  const hash = ctx.hashPassword("tea").value;

  assertEqual(ctx.verifyPassword("tea", hash).value, true);
  assertEqual(ctx.verifyPassword("Tea", hash).value, false);
  assertEqual(ctx.verifyPassword("tea", null).value, false);
});

test("a token shows its claims, unless the test answers", () => {
  const ctx = new FakeContext().failing("sign token", HookError.forbidden());
  const claims = Json.object().set("sub", 7);

  assertEqual(ctx.signToken(claims, 60).error!.code, "FORBIDDEN");
  assertEqual(ctx.signToken(claims, 60).value, `token:{"sub":7}`);
  assertJson(ctx.calls[1].args, `[{"sub": 7}, 60]`);
});

test("a digest is bytes, hex and base64", () => {
  const ctx = new FakeContext().answering("hmac sha256", `"00ff"`);
  const mac = ctx.hmac(Algorithm.Sha256, "key", String.UTF8.encode("data"));

  assertEqual([mac.hex, mac.base64], ["00ff", "AP8="]);
  assertEqual(ctx.constantTimeEqual(mac.bytes, mac.bytes), true);
  assertEqual(ctx.constantTimeEqual(mac.hex, "00fe"), false);
  assertJson(ctx.calls, `[["hmac sha256", ["key", "data"]]]`);
});

testThrows("a digest with no answer names itself", "no answer for `digest sha1`", () => {
  new FakeContext().digest(Algorithm.Sha1, "abc");
});

test("text that may be null is taken as text", () => {
  const ctx = new FakeContext(`{"headers": {"a": "é"}}`);
  assertEqual(ctx.constantTimeEqual(ctx.header("a"), String.UTF8.encode("é")), true);
});

testThrows("a missing key is not an empty one", "the value is null", () => {
  const ctx = new FakeContext();
  ctx.hmac(Algorithm.Sha256, ctx.header("key"), ctx.bodyBytes);
});

test("a job is queued for later", () => {
  const ctx = new FakeContext().answering("enqueue_at remind", `"j1"`);

  assertEqual(ctx.enqueueAt("remind", Json.object(), "2030-01-01T00:00:00Z").value, "j1");
  assertJson(ctx.calls[0].args, `[{}, "2030-01-01T00:00:00Z"]`);
});

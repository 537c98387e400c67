import assert from "node:assert/strict";
import { test } from "node:test";

import { FakeContext } from "../src/testing/index.js";

test("a hash verifies its own password and no other, and no hash verifies none", () => {
  const { passwords } = new FakeContext();
  const hash = passwords.hash("correct horse");

  assert.equal(passwords.verify("correct horse", hash), true);
  for (const other of [passwords.hash("wrong"), "correct horse", null, undefined]) {
    assert.equal(passwords.verify("correct horse", other), false);
  }
});

test("a token has its claims, and lasts a whole number of seconds", () => {
  const ctx = new FakeContext();

  assert.equal(ctx.tokens.sign({ sub: 2n ** 60n }, 60), 'fake-token:{"sub":1152921504606846976}');
  for (const seconds of [-1, 0.5, NaN, 2 ** 32]) {
    assert.throws(() => ctx.tokens.sign({ sub: 1 }, seconds), RangeError);
  }
  assert.deepEqual(ctx.calls, [["sign token", { sub: 2n ** 60n }, 60]]);
});

test("digests are real, of text or of any bytes", () => {
  const { crypto } = new FakeContext();
  const abc = Uint8Array.of(0, 97, 98, 99).subarray(1);

  for (const data of ["abc", abc, abc.slice().buffer]) {
    assert.equal(crypto.digestHex("sha1", data), "a9993e364706816aba3e25717850c26c9cd0d89d");
  }
  assert.equal(crypto.digest("sha384", "").length, 48);
  assert.equal(
    crypto.hmacHex("sha256", "Jefe", "what do ya want for nothing?"),
    "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843",
  );
});

test("equal compares bytes, and refuses what has none", () => {
  const { crypto } = new FakeContext();

  assert.equal(crypto.equal("é", Uint8Array.of(0xc3, 0xa9)), true);
  assert.equal(crypto.equal("a", "ab"), false);
  assert.throws(() => crypto.equal(undefined as never, undefined as never), TypeError);
});

import assert from "node:assert/strict";
import { test } from "node:test";

import { install } from "./platform-support.js";

test("a UUID is the host's bytes, with the version and the variant set", () => {
  const fills = [0x00, 0xff];
  const { crypto } = install({ fillRandom: (bytes) => void bytes.fill(fills.shift()!) });

  assert.equal(crypto.randomUUID(), "00000000-0000-4000-8000-000000000000");
  assert.equal(crypto.randomUUID(), "ffffffff-ffff-4fff-bfff-ffffffffffff");
});

test("getRandomValues fills the view that it is given, and no more", () => {
  const { crypto } = install({ fillRandom: (bytes) => void bytes.fill(1) });
  const all = new Uint16Array(4);
  const view = all.subarray(1, 3);

  assert.equal(crypto.getRandomValues(view), view);
  assert.deepEqual([...all], [0, 257, 257, 0]);
  assert.notEqual(crypto.getRandomValues(new BigUint64Array(1))[0], 0n);
});

test("getRandomValues refuses what is not integers, and too many", () => {
  const { crypto } = install();

  for (const value of [new Float32Array(1), new DataView(new ArrayBuffer(1)), [1], null]) {
    assert.throws(() => crypto.getRandomValues(value as never), { name: "TypeMismatchError" });
  }
  crypto.getRandomValues(new Uint8Array(65_536));
  assert.throws(() => crypto.getRandomValues(new Uint8Array(65_537)), {
    name: "QuotaExceededError",
  });
});

// `npm test` runs this twice: Node 20 sees a number's source text, as the guest does, only by a flag.

import assert from "node:assert/strict";
import { test } from "node:test";

import { parseJson, stringifyJson } from "../src/index.js";

test("an integer is a bigint only where a number would round it", () => {
  assert.deepEqual(
    parseJson("[9007199254740991, 9007199254740992, -9007199254740993, 18446744073709551615]"),
    [9007199254740991, 9007199254740992n, -9007199254740993n, 18446744073709551615n],
  );
  assert.equal(parseJson("-9223372036854775808"), -(2n ** 63n));
});

test("floats and strings with many digits stay what they are", () => {
  const text = String.raw`[1e300, 12345678901234567890.5, 0.12345678901234567, "\": 9007199254740993"]`;
  assert.deepEqual(parseJson(text), JSON.parse(text));
});

test("a document with bigints comes back as it was", () => {
  const text = `{"__proto__":[9007199254740993,"9007199254740993","1n"],"a":null,"b":-9223372036854775808}`;
  assert.equal(stringifyJson(parseJson(text)), text);
});

test("bad JSON is refused, long numbers or not", () => {
  assert.throws(() => parseJson("{ 9007199254740993: 1}"), SyntaxError);
});

test("what JSON cannot hold throws", () => {
  const ring: unknown[] = [1n];
  ring.push(ring);
  for (const value of [ring, undefined, () => 1]) {
    assert.throws(() => stringifyJson(value), TypeError);
  }
});

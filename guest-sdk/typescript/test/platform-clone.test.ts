import assert from "node:assert/strict";
import { test } from "node:test";

import { install } from "./platform-support.js";
import { spied } from "./support.js";

const ours = install();

class Point {
  x = 1;

  get [Symbol.toStringTag](): string {
    return "Point";
  }
}

test("values are cloned as in Node", () => {
  const values: unknown[] = [
    [undefined, null, -0, NaN, 1n, "\ud800"],
    Object.assign(new Array<number>(4), { 1: 1, extra: 2 }),
    { date: new Date(5), pattern: /a/giu, toString: 1, [Symbol()]: 2 },
    new Map<unknown, unknown>([[{ a: 1 }, new Set([[1], 2])]]),
    [Object(1), Object("a"), Object(false), Object(1n)],
    [new Uint16Array([1, 2, 3]).subarray(1), new DataView(new ArrayBuffer(4), 1, 2)],
    [new Point(), Object.create(null), JSON.parse('{"__proto__":{"a":1}}')],
    Object.defineProperty({}, "computed", { get: () => 1, enumerable: true }),
    Object.assign(new RangeError("far", { cause: { a: 1 } }), { dropped: true }),
  ];

  for (const value of values) {
    const copy = ours.structuredClone(value);
    assert.notEqual(copy, value);
    assert.deepEqual(copy, structuredClone(value));
  }
});

test("cycles and shared parts keep their shape", () => {
  const bytes = new Uint8Array(2);
  const value = { bytes, buffer: bytes.buffer, map: new Map<unknown, unknown>() };
  value.map.set(value, bytes);

  const copy = ours.structuredClone(value);
  assert.equal(copy.map.get(copy), copy.bytes);
  assert.equal(copy.bytes.buffer, copy.buffer);
  assert.notEqual(copy.buffer, value.buffer);
});

test("an error keeps its stack, and a DOMException its name", () => {
  const error = new DOMException("late", "TimeoutError");
  const copy = ours.structuredClone(error);

  assert.deepEqual([copy.name, copy.message, copy.stack], [error.name, "late", error.stack]);
});

test("depth takes no stack", () => {
  let value: unknown[] = [];
  for (let level = 0; level < 50_000; level++) value = [value];

  assert.notEqual(ours.structuredClone(value)[0], value[0]);
});

test("what has no copy is a DataCloneError", () => {
  const values = [Symbol(), () => 1, new WeakMap(), Promise.resolve(), new ours.URL("a:b")];

  for (const value of [...values, [].values(), new ours.URLSearchParams().keys()]) {
    assert.throws(() => ours.structuredClone({ value }), { name: "DataCloneError" });
  }
});

test("a clone of the context's input is plain, and its own", () => {
  const [ctx, host] = spied({ input: { name: "a", tags: ["x"] } });
  const copy = ours.structuredClone(ctx.input);
  assert.deepEqual(structuredClone(copy), { name: "a", tags: ["x"] });

  copy.name = "b";
  (copy.tags as string[]).push("y");
  assert.deepEqual([ctx.input.name, ctx.input.tags, host.writes], ["a", ["x"], []]);
});

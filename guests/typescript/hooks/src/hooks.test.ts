/// <reference types="node" />

import assert from "node:assert/strict";
import { test } from "node:test";

import { FakeContext } from "tenter-sdk/testing";

import { describe, type Note, prepare } from "./hooks.js";

test("a title is tidied and gives the slug", () => {
  const ctx = new FakeContext<Note>({ input: { title: " Buy  Tea " } });
  prepare(ctx);
  assert.deepEqual(ctx.input, { title: "Buy Tea", slug: "buy-tea" });
});

test("a blank title is refused", () => {
  const ctx = new FakeContext<Note>({ input: { title: " " } });
  assert.throws(() => prepare(ctx), { code: "VALIDATION_ERROR" });
});

test("a note is described by its number of words", () => {
  const ctx = new FakeContext<Note>({ data: { title: "Buy more tea" } });
  describe(ctx);
  assert.equal(ctx.responseExtras.words, 3);
});

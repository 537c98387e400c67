import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import { ConflictError, type FieldError, ValidationError } from "../src/index.js";
import { type AnyHook, call } from "../src/runtime/call.js";
import { hooksOf } from "../src/runtime/hooks.js";
import { random } from "../src/runtime/random.js";
import { timers } from "../src/runtime/timers.js";
import { FakeHost } from "../src/testing/host.js";

const CONFLICT = { tag: "err", val: { tag: "conflict", val: "taken" } };

/** What a hook that must trap has logged. */
async function crashOf(hook: AnyHook): Promise<string> {
  const host = new FakeHost({});
  const payload = call(hook, host).catch((trap: { payload: unknown }) => trap.payload);
  await assert.rejects(payload, /the hook crashed/);
  assert.equal(host.logs[0]?.[0], "error");
  return host.logs[0][1];
}

test("an async hook is awaited, and then its changes are written", async () => {
  const host = new FakeHost({ input: { tags: [] } });
  const outcome = await call(async (ctx) => {
    const tags = ctx.input.tags as string[];
    await sleep(1);
    tags.push("late");
  }, host);
  assert.deepEqual([outcome, host.read("/input/tags")], [{ tag: "ok" }, '["late"]']);
});

test("an error refuses the request, whether rejected with or returned", async () => {
  const error = new ConflictError("taken");
  assert.deepEqual(await call(() => Promise.reject(error), new FakeHost({})), CONFLICT);
  assert.deepEqual(await call(() => error, new FakeHost({})), CONFLICT);
});

test("any other exception is logged with its causes, and traps", async () => {
  const error = Object.assign(new RangeError("far", { cause: "why" }), { payload: CONFLICT.val });
  assert.equal(await crashOf(() => error), "Uncaught RangeError: far\nCaused by why");
});

test("a malformed field error says what it lacks", async () => {
  const hook = () => new ValidationError([{ field: "a" } as FieldError]);
  assert.match(await crashOf(hook), /needs `field`, `message` and `code`/);
});

test("an exception in a timer is the hook's", async () => {
  const hook = () => new Promise(() => timers.setTimeout(() => assert.fail("in a timer")));
  assert.match(await crashOf(hook), /in a timer/);
});

test("a timer does not outlive its hook", async () => {
  let fired = false;
  await call(() => timers.setTimeout(() => (fired = true)), new FakeHost({}));
  await sleep(10);
  assert.equal(fired, false);
});

test("each call draws its own randomness", async (t) => {
  const draws = t.mock.method(crypto, "getRandomValues", (pool: Uint32Array) =>
    pool.fill(2 ** 32 - 1),
  );
  const hook = () => assert.deepEqual([random(), random()], [1 - 2 ** -53, 1 - 2 ** -53]);
  await call(hook, new FakeHost({}));
  await call(hook, new FakeHost({}));
  assert.equal(draws.mock.callCount(), 2);
});

test("the named functions of a module are its hooks", () => {
  const hook = () => {};
  assert.deepEqual([...hooksOf({ a: hook, LIMIT: 5, default: hook }).keys()], ["a"]);
  assert.throws(() => hooksOf({ default: hook }), /has no hook/);
  assert.throws(() => hooksOf({ async *a() {} }), /a is a generator/);
});

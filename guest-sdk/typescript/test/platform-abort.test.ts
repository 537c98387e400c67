import assert from "node:assert/strict";
import { test } from "node:test";

import { install, outcome, type Platform } from "./platform-support.js";

const ours = install();

test("listeners hear of an abort once, in Node's order", () => {
  const run = ({ AbortController, AbortSignal }: Platform): unknown[] => {
    const controller = new AbortController();
    const { signal } = controller;
    const dependent = AbortSignal.any([signal, new AbortController().signal]);
    const heard: unknown[] = [signal.aborted, signal.reason];
    const removed = (): unknown => heard.push("removed");

    signal.onabort = (event) => heard.push(event.type, event.target === signal);
    signal.addEventListener("abort", { handleEvent: () => heard.push("object") });
    signal.addEventListener("abort", removed);
    signal.removeEventListener("abort", removed);
    signal.addEventListener("other", removed);
    dependent.addEventListener("abort", () => heard.push(dependent.reason));

    controller.abort(null);
    controller.abort("again");
    return [
      ...heard,
      signal.aborted,
      outcome(() => AbortSignal.any([AbortSignal.abort()]).throwIfAborted()),
      outcome(() => new AbortSignal()),
    ];
  };

  assert.deepEqual(run(ours), run(globalThis));
});

test("a timeout uses the setTimeout that there is when it is called", (context) => {
  context.mock.timers.enable({ apis: ["setTimeout"] });
  const signal = ours.AbortSignal.timeout(50);

  context.mock.timers.tick(49);
  assert.equal(signal.aborted, false);
  context.mock.timers.tick(1);
  assert.throws(() => signal.throwIfAborted(), { name: "TimeoutError" });
});

test("a listener's error is thrown later, and the next listener still runs", (context) => {
  context.mock.timers.enable({ apis: ["setTimeout"] });
  const controller = new ours.AbortController();
  const next = context.mock.fn();

  controller.signal.addEventListener("abort", () => assert.fail("broken"));
  controller.signal.addEventListener("abort", next);
  controller.abort();

  assert.equal(next.mock.callCount(), 1);
  assert.throws(() => context.mock.timers.tick(1), /broken/);
});

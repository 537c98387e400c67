// The event loop. Calls to the host return at once, so only microtasks and timers are waited for.

import { log } from "./host.js";
import { natives } from "./natives.js";
import { describe } from "./stack.js";
import { cancelTimers, runTimer } from "./timers.js";

/** The reason of each rejected promise that has no handler yet. */
const unhandled = new Map<object, unknown>();

natives.trackRejections((promise, reason, isHandled) => {
  if (isHandled) unhandled.delete(promise);
  else unhandled.set(promise, reason);
});

/** Runs the loop until the promise settles. Throws its reason, or what a callback throws first. */
export function settle<T>(promise: PromiseLike<T>): T {
  let outcome: { value: T } | { reason: unknown } | undefined;
  promise.then(
    (value) => (outcome ??= { value }),
    (reason: unknown) => (outcome ??= { reason }),
  );

  while (!outcome) {
    if (!natives.runJob() && !runTimer()) {
      throw new Error("event loop error: an awaited promise can never settle");
    }
  }

  if ("reason" in outcome) throw outcome.reason;
  return outcome.value;
}

/** Leaves nothing for a later call: runs the microtasks that remain, and cancels the timers. */
export function drain(): void {
  while (natives.runJob());
  cancelTimers();

  if (unhandled.size === 0) return;
  const reasons = [...unhandled.values()];
  unhandled.clear();
  for (const reason of reasons) log("warn", `Nothing awaited a promise: ${describe(reason)}`);
}

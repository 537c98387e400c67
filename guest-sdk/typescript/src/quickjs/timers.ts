// Timers, which belong to one call of a hook.

import { now } from "./clock.js";
import { natives } from "./natives.js";

type Callback = (...args: unknown[]) => void;

interface Timer {
  due: number;
  /** Only for a timer that repeats. */
  interval: number | undefined;
  run: () => void;
}

/** In the order in which they were set, which settles a tie. */
const pending = new Map<number, Timer>();
let lastId = 0;

function start(callback: Callback, delay: unknown, args: unknown[], repeats: boolean): number {
  if (typeof callback !== "function") throw new TypeError("a timer takes a function");

  // As on the web, a delay is a 32-bit integer, and none is negative.
  const milliseconds = Math.max(Number(delay) | 0, 0);
  pending.set(++lastId, {
    due: now() + milliseconds,
    interval: repeats ? milliseconds : undefined,
    run: () => callback(...args),
  });
  return lastId;
}

function clear(id: unknown): void {
  pending.delete(Number(id));
}

export const timers = {
  setTimeout: (callback: Callback, delay?: number, ...args: unknown[]): number =>
    start(callback, delay, args, false),
  setInterval: (callback: Callback, delay?: number, ...args: unknown[]): number =>
    start(callback, delay, args, true),
  clearTimeout: clear,
  clearInterval: clear,
};

function earliest(): [id: number, timer: Timer] | undefined {
  let found: [number, Timer] | undefined;
  for (const entry of pending) {
    if (!found || entry[1].due < found[1].due) found = entry;
  }
  return found;
}

/** Waits for the next timer and runs it, throwing what it throws. False if there is none. */
export function runTimer(): boolean {
  const next = earliest();
  if (!next) return false;
  const [id, timer] = next;

  const wait = timer.due - now();
  if (wait > 0) natives.sleep(wait);

  if (timer.interval === undefined) pending.delete(id);
  else timer.due = now() + timer.interval;
  timer.run();
  return true;
}

export function cancelTimers(): void {
  if (pending.size > 0) pending.clear();
}

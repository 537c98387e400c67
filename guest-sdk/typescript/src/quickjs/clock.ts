// `performance`. The machine that builds a module and the one that runs it have unrelated monotonic
// clocks, so time stops at the snapshot, and goes on from there when an instance first reads it.

import { natives } from "./natives.js";

let origin: number | undefined;
let latest = 0;

export function now(): number {
  const reading = natives.readClock();
  origin ??= reading - latest;
  latest = reading - origin;
  return latest;
}

export function stopClock(): void {
  origin = undefined;
}

export const performance = {
  now,

  get timeOrigin(): number {
    return Date.now() - now();
  },
};

// QuickJS makes a built-in function when it is first used, and an object's shape when the first such
// object is made. A fresh instance would do both in every call, so a rehearsal does them before the
// snapshot. What it makes then lies together, on a few pages.

import type { Context } from "../context.js";
import type { Host } from "../host.js";
import { call } from "./call.js";

/** A shape lasts only as long as an object has it. */
const kept: unknown[] = [];

const host: Pick<Host, "read" | "write"> = {
  read: () => '"A text that is long enough to be searched for a large integer"',
  write: () => {},
};

function rehearse(ctx: Context): void {
  const text = String(ctx.input.text);
  ctx.input.text = text.trim().toLowerCase();
  kept.push(ctx, ctx.input.other);
}

export function warmUp(): void {
  call(rehearse, host as Host);
}

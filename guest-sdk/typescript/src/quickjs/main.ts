// The runtime of a module that is built from `source:`. The engine evaluates it first, then calls
// `load` before the snapshot and `run` for each hook. If either throws, the engine logs the text and
// stops. A program's `tenter-sdk` is this module too, so that both have the same classes.

/* eslint-disable @typescript-eslint/only-throw-error -- the engine takes the text to log */

import { useLongNumberSearch } from "../json.js";
import type { AnyHook } from "../runtime/call.js";
import { hooksOf } from "../runtime/hooks.js";
import { call } from "./call.js";
import { stopClock } from "./clock.js";
import type { ErrorList } from "./error-list.js";
import { installGlobals } from "./globals.js";
import { BridgeHost } from "./host.js";
import { drain } from "./loop.js";
import { natives } from "./natives.js";
import { loadProgram } from "./program.js";
import { describe } from "./stack.js";
import { warmUp } from "./warm-up.js";

export * from "../index.js";

let hooks = new Map<string, AnyHook>();

/** Gives the names of the program's hooks. */
export function load(): string[] {
  try {
    useLongNumberSearch(natives.hasLongNumber);
    installGlobals();
    hooks = hooksOf(loadProgram());
    drain();
  } catch (thrown) {
    throw describe(thrown);
  }

  warmUp();
  stopClock();
  return [...hooks.keys()];
}

/** Gives the hook's refusal, if any. */
export function run(name: string): ErrorList | undefined {
  const hook = hooks.get(name);
  if (!hook) return ["internal", `no hook is named ${name}`];

  try {
    const host = new BridgeHost();
    const error = call(hook, host);
    host.close();

    drain();
    return error;
  } catch (thrown) {
    throw describe(thrown);
  }
}

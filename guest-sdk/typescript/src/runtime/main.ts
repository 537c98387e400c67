// The guest's side of the WIT world. The build evaluates this before the author's module, so that
// a library which keeps a reference to a global gets the one set here.

import type { Fields } from "../types.js";
import { call, type Outcome } from "./call.js";
import { hooksOf } from "./hooks.js";
import { WasmHost } from "./host.js";
import { random } from "./random.js";
import { timers } from "./timers.js";

Math.random = random;
Object.assign(globalThis, timers, {
  // The engine's own would trap without a word.
  fetch: () => Promise.reject(new TypeError("a hook has no fetch(): use ctx.send()")),
});

/** The world's exports, for the hooks that `module` exports. */
export function serve(module: Fields) {
  const hooks = hooksOf(module);
  return {
    hooks: (): string[] => [...hooks.keys()],

    async run(this: void, name: string): Promise<Outcome> {
      const hook = hooks.get(name);
      if (!hook) return { tag: "err", val: { tag: "internal", val: `no hook is named ${name}` } };
      const host = new WasmHost();
      try {
        return await call(hook, host);
      } finally {
        host.close();
      }
    },
  };
}

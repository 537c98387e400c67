import type { Fields } from "../types.js";
import type { AnyHook } from "./call.js";

/** The hooks among a module's exports: each function that has a name to be called by. */
export function hooksOf(module: Fields): Map<string, AnyHook> {
  const hooks = new Map<string, AnyHook>();
  for (const [name, value] of Object.entries(module)) {
    if (name === "default" || typeof value !== "function") continue;
    // Calling one runs none of its code, so it would pass every request.
    if (Object.prototype.toString.call(value).includes("Generator")) {
      throw new TypeError(`the hook ${name} is a generator; a hook is a plain or async function`);
    }
    hooks.set(name, value as AnyHook);
  }
  if (hooks.size === 0) {
    throw new TypeError("the module has no hook: write `export function NAME(ctx) { ... }`");
  }
  return hooks;
}

import { Context } from "../context.js";
import { Document } from "../document/document.js";
import { TenterError } from "../errors.js";
import type { Host } from "../host.js";
import { discardRandomness } from "./random.js";
import { cancelTimers, watchingTimers } from "./timers.js";
import { describe } from "./trace.js";
import { toWit, type WitError } from "./wit-error.js";

export type AnyHook = (ctx: Context) => unknown;
export type Outcome = { tag: "ok" } | { tag: "err"; val: WitError };

const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | null | undefined)?.then === "function";

/**
 * The bindings take whatever `run` throws for a WIT error, which they read from its `payload`. An
 * exception from there is one that they do not catch, and the engine aborts.
 */
const TRAP = Object.defineProperty(new Error("trap"), "payload", {
  get() {
    // eslint-disable-next-line @typescript-eslint/only-throw-error -- the engine would add its stack
    throw "the hook crashed";
  },
});

/** Logs what was thrown, and traps. */
function crash(host: Host, thrown: unknown): never {
  try {
    host.log("error", describe(thrown));
  } catch {
    host.log("error", "Uncaught exception that cannot be shown");
  }
  throw TRAP;
}

function refusal(host: Host, thrown: unknown): WitError {
  try {
    const error = TenterError.find(thrown);
    if (error) return toWit(error);
  } catch (malformed) {
    crash(host, new AggregateError([malformed, thrown], "the error cannot be sent to the host"));
  }
  crash(host, thrown);
}

/** One call of a hook, to its end. */
export async function call(hook: AnyHook, host: Host): Promise<Outcome> {
  const document = new Document(host);
  discardRandomness();
  try {
    let result = hook(new Context(host, document));
    if (isThenable(result)) result = await watchingTimers(result);
    // `return` for `throw` is an easy slip, and must not let the request through.
    if (result instanceof Error) throw result;
    document.flush();
    return { tag: "ok" };
  } catch (thrown) {
    return { tag: "err", val: refusal(host, thrown) };
  } finally {
    cancelTimers();
  }
}

import { Context } from "../context.js";
import { Document } from "../document/document.js";
import { TenterError } from "../errors.js";
import type { Host } from "../host.js";
import type { AnyHook } from "../runtime/call.js";
import { toWit } from "../runtime/wit-error.js";
import { type ErrorList, toList } from "./error-list.js";
import { settle } from "./loop.js";

const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | null | undefined)?.then === "function";

/** Throws again what is no refusal. */
function refusal(thrown: unknown): ErrorList {
  const error = TenterError.find(thrown);
  if (!error) throw thrown;

  try {
    return toList(toWit(error));
  } catch (malformed) {
    throw new AggregateError([malformed, thrown], "the error cannot be sent to the host");
  }
}

/** One call of a hook, to its end. Gives its refusal, if any, and throws if it crashes. */
export function call(hook: AnyHook, host: Host): ErrorList | undefined {
  const document = new Document(host);
  try {
    let result = hook(new Context(host, document));
    if (result !== undefined) {
      if (isThenable(result)) result = settle(result);
      // `return` for `throw` is an easy slip, and must not let the request through.
      if (result instanceof Error) throw result;
    }

    document.flush();
    return undefined;
  } catch (thrown) {
    return refusal(thrown);
  }
}

// `structuredClone`. An object is first copied empty and filled later, from a queue, so that neither
// a cycle nor a deep value recurses: the engine's stack holds under a thousand calls.

import { isObject } from "./convert.js";

type ViewClass = new (buffer: unknown, offset: number, length: number) => object;
type Transferable = ArrayBuffer & { transfer(): ArrayBuffer };

const ERRORS = [EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError];

function refusal(what: string): Error {
  return new DOMException(`${what} could not be cloned`, "DataCloneError");
}

/** The name of a built-in class, or `Object`. A proxy of the context is an `Object` too. */
function kindOf(value: object): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

/** Assignment would run a setter, as it would for `__proto__`. */
function define(target: object, key: string, value: unknown, enumerable: boolean): void {
  Object.defineProperty(target, key, { value, enumerable, writable: true, configurable: true });
}

function copyError(error: Error): Error {
  const kind = ERRORS.find(({ name }) => name === error.name) ?? Error;
  const message = Object.hasOwn(error, "message") ? error.message : undefined;
  const copy =
    error instanceof DOMException ? new DOMException(error.message, error.name) : new kind(message);

  define(copy, "stack", error.stack, false);
  return copy;
}

class Cloner {
  /** Each original and its copy. A map is iterated as it grows, so this is also the queue. */
  readonly #copies = new Map<object, object>();

  clone(value: unknown): unknown {
    const result = this.#copyOf(value);
    for (const [original, copy] of this.#copies) this.#fill(original, copy);
    return result;
  }

  #copyOf(value: unknown): unknown {
    if (typeof value === "symbol" || typeof value === "function")
      throw refusal(`a ${typeof value}`);
    if (!isObject(value)) return value;

    let copy = this.#copies.get(value);
    if (!copy) {
      copy = this.#create(value);
      this.#copies.set(value, copy);
    }
    return copy;
  }

  #create(value: object): object {
    if (Array.isArray(value)) return new Array<unknown>(value.length);
    if (Object.getPrototypeOf(value) === Object.prototype) return {};
    if (value instanceof Date) return new Date(value.getTime());
    if (value instanceof RegExp) return new RegExp(value.source, value.flags);
    if (value instanceof Map) return new Map();
    if (value instanceof Set) return new Set();
    if (value instanceof Error) return copyError(value);
    if (value instanceof ArrayBuffer) return value.slice(0);
    if (ArrayBuffer.isView(value)) return this.#createView(value);

    const kind = kindOf(value);
    if (/^(Boolean|Number|String|BigInt)$/.test(kind)) return Object(value.valueOf()) as object;

    // An instance of the author's class becomes a plain object, even if it has a tag of its own.
    // A built-in class has a tag that cannot be assigned, and state that a copy would lack.
    const prototype = (Object.getPrototypeOf(value) ?? {}) as object;
    const tag = Object.getOwnPropertyDescriptor(prototype, Symbol.toStringTag);
    if (tag?.writable === false || kind === "Generator") throw refusal(`a ${kind}`);
    return {};
  }

  #createView(view: ArrayBufferView): object {
    const kind = Reflect.get(globalThis, kindOf(view)) as ViewClass;
    const length = view instanceof DataView ? view.byteLength : (view as Uint8Array).length;
    return new kind(this.#copyOf(view.buffer), view.byteOffset, length);
  }

  #fill(original: object, copy: object): void {
    if (Array.isArray(copy) || Object.getPrototypeOf(copy) === Object.prototype) {
      for (const key of Object.keys(original)) {
        const value = this.#copyOf((original as Record<string, unknown>)[key]);
        if (key in copy) define(copy, key, value, true);
        else (copy as Record<string, unknown>)[key] = value;
      }
    } else if (copy instanceof Map) {
      for (const [key, value] of original as Map<unknown, unknown>) {
        copy.set(this.#copyOf(key), this.#copyOf(value));
      }
    } else if (copy instanceof Set) {
      for (const value of original as Set<unknown>) copy.add(this.#copyOf(value));
    } else if (original instanceof Error && Object.hasOwn(original, "cause")) {
      define(copy, "cause", this.#copyOf(original.cause), false);
    }
  }
}

export function structuredClone<T>(value: T, options?: { transfer?: Iterable<unknown> } | null): T {
  const transfer = [...(options?.transfer ?? [])];
  if (!transfer.every((item) => item instanceof ArrayBuffer)) {
    throw new DOMException("only an ArrayBuffer can be transferred", "DataCloneError");
  }

  const copy = new Cloner().clone(value) as T;
  for (const buffer of transfer) (buffer as Transferable).transfer();
  return copy;
}
